//! The nearest point of a whole curve: the nearest chord first, then Newton's method.

use sidestep_control::{Vector, VectorJet};

use super::outline;

const CHORDS_PER_LEAF: usize = 4;

/// A chain of chords, with boxes round ever longer runs of them.
#[derive(Debug)]
pub(super) struct SegmentTree {
    points: Vec<Vector>,
    /// The least and the greatest corner. Node n has the children 2n and 2n + 1; the root is 1.
    boxes: Vec<[Vector; 2]>,
}

#[derive(Clone, Copy)]
struct Candidate {
    distance_squared: f64,
    chord: usize,
    share: f64,
}

impl SegmentTree {
    /// From two or more points.
    pub fn new(points: Vec<Vector>) -> Self {
        let leaves = (points.len() - 1).div_ceil(CHORDS_PER_LEAF).next_power_of_two();
        let union = |[a, b]: [Vector; 2], [c, d]: [Vector; 2]| [a.inf(&c), b.sup(&d)];
        let empty = [Vector::repeat(f64::INFINITY), Vector::repeat(f64::NEG_INFINITY)];
        let mut boxes = vec![empty; 2 * leaves];
        for (chord, ends) in points.windows(2).enumerate() {
            let leaf = &mut boxes[leaves + chord / CHORDS_PER_LEAF];
            *leaf = union(*leaf, [ends[0].inf(&ends[1]), ends[0].sup(&ends[1])]);
        }
        for node in (1..leaves).rev() {
            boxes[node] = union(boxes[2 * node], boxes[2 * node + 1]);
        }
        Self { points, boxes }
    }

    /// The chord nearest to `point`, and the share of it that lies before its nearest point.
    pub fn nearest(&self, point: &Vector) -> (usize, f64) {
        let mut best = Candidate { distance_squared: f64::INFINITY, chord: 0, share: 0.0 };
        if point.iter().all(|coordinate| coordinate.is_finite()) {
            self.search(1, point, &mut best);
        }
        (best.chord, best.share)
    }

    fn search(&self, node: usize, point: &Vector, best: &mut Candidate) {
        if let Some(leaf) = node.checked_sub(self.boxes.len() / 2) {
            let first = leaf * CHORDS_PER_LEAF;
            for chord in first..(first + CHORDS_PER_LEAF).min(self.points.len() - 1) {
                let (share, distance_squared) =
                    project(point, &self.points[chord], &self.points[chord + 1]);
                if distance_squared < best.distance_squared {
                    *best = Candidate { distance_squared, chord, share };
                }
            }
            return;
        }
        let mut children = [2 * node, 2 * node + 1].map(|child| {
            let [least, greatest] = &self.boxes[child];
            ((least - point).sup(&(point - greatest)).sup(&Vector::zeros()).norm_squared(), child)
        });
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (distance_squared, child) in children {
            if distance_squared < best.distance_squared {
                self.search(child, point, best);
            }
        }
    }
}

/// The share of a chord that lies before its nearest point to `point`, and the squared distance.
pub(super) fn project(point: &Vector, from: &Vector, to: &Vector) -> (f64, f64) {
    let (chord, offset) = (to - from, point - from);
    let share = (offset.dot(&chord) / (chord.norm_squared() + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (share, (offset - chord * share).norm_squared())
}

/// The best s and distance that `refine` makes of the two nearest branches of a coarse outline.
/// Two, since coarse chords cannot tell which is nearer where a path crosses itself.
pub(super) fn scan(
    mut outline: impl Iterator<Item = Vector>,
    point: &Vector,
    refine: impl Fn(usize, f64) -> (f64, f64),
) -> Option<(f64, f64)> {
    let none = Candidate { distance_squared: f64::INFINITY, chord: 0, share: 0.0 };
    let [mut first, mut second] = [none; 2];
    let mut from = outline.next()?;
    for (chord, to) in outline.enumerate() {
        let (share, distance_squared) = project(point, &from, &to);
        let candidate = Candidate { distance_squared, chord, share };
        let same_branch = chord <= first.chord + 1;
        if distance_squared < first.distance_squared {
            second = if same_branch { second } else { first };
            first = candidate;
        } else if distance_squared < second.distance_squared && !same_branch {
            second = candidate;
        }
        from = to;
    }
    let reach = first.distance_squared.sqrt() + 4.0 * outline::COARSE;
    [first, second]
        .into_iter()
        .filter(|candidate| candidate.distance_squared.sqrt() < reach)
        .map(|candidate| refine(candidate.chord, candidate.share))
        .min_by(|a, b| a.1.total_cmp(&b.1))
}

/// Slides `s` downhill in distance to `point`, by at most `stride` at a time. Returns s and the
/// distance, in m.
pub(super) fn descend(
    series: impl Fn(f64) -> VectorJet<3>,
    point: &Vector,
    mut s: f64,
    mut stride: f64,
) -> (f64, f64) {
    const ITERATIONS_MAX: usize = 8;
    const SETTLED: f64 = 1e-9; // m along the curve
    let mut here = series(s).derivatives();
    for _ in 0..ITERATIONS_MAX {
        let [position, tangent, bend] = here;
        let offset = position - point;
        let convexity = (tangent.norm_squared() + offset.dot(&bend)).max(f64::MIN_POSITIVE);
        let step = (-offset.dot(&tangent) / convexity).max(-stride).min(stride);
        if (tangent * step).norm() < SETTLED {
            break;
        }
        let there = series(s + step).derivatives();
        if (there[0] - point).norm_squared() < offset.norm_squared() {
            (s, here) = (s + step, there);
        } else {
            stride = 0.25 * step.abs();
        }
    }
    (s, (here[0] - point).norm())
}
