//! Finds the nearest part of an obstacle that reaches into a convex region, which is a ball cut by
//! planes. A region of free space is built by repeating this search, and adding a plane for each
//! part that it finds.

use nalgebra::Matrix3;
use sidestep_control::{Ball, Vector};

use super::bounds::ChildBoxes;
use super::instructions::LANES;
use super::{Placed, Shape, Solid};

/// A plane that bounds the region. The search ignores parts that lie wholly beyond it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cut {
    /// Of unit length, away from the centre.
    pub normal: Vector,
    /// From the centre, in m.
    pub offset: f64,
}

/// A convex part of an obstacle that reaches into the region.
#[derive(Clone, Copy, Debug)]
pub struct Intruder {
    /// Its ball that is nearest to the centre, in m from the centre.
    pub ball: Ball,
    /// Whether the part is only that ball, as a point of a cloud is.
    pub is_point: bool,
}

/// A search for the nearest [`Intruder`] round a centre. Call [`Self::search`] for each obstacle.
pub struct Intrusion<'a> {
    cuts: &'a [Cut],
    /// To the nearest intruder so far, or as far as the search goes, in m.
    pub distance: f64,
    /// The nearest so far.
    pub found: Option<Intruder>,
}

/// The search's centre in the frame of the obstacle, and how much the obstacle is inflated by. In
/// m.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub center: Vector,
    pub growth: f64,
}

impl<'a> Intrusion<'a> {
    /// Within `radius`, in m.
    pub fn new(cuts: &'a [Cut], radius: f64) -> Self {
        Self { cuts, distance: radius, found: None }
    }

    /// Looks at `placed`, grown by `growth`, from `center`. In m, in the world frame.
    pub fn search(&mut self, center: &Vector, placed: &Placed, growth: f64) {
        let view = View { center: center - placed.position, growth };
        match placed.shape {
            Shape::Cloud(cloud) => cloud.intrude(self, view),
            shape => Solid::of(shape, Vector::zeros()).iter().for_each(|it| self.solid(it, view)),
        }
    }

    pub(super) fn solid(&mut self, solid: &Solid, view: View) {
        let offset = solid.nearest(&view.center) - view.center;
        self.offer(offset, view, false, |normal| {
            solid.least_along(normal) - normal.dot(&view.center)
        });
    }

    pub(super) fn point(&mut self, point: &Vector, view: View) {
        let offset = point - view.center;
        self.offer(offset, view, true, |normal| normal.dot(&offset));
    }

    /// Keeps a part if it is the nearest so far and no plane cuts it off. `offset` is its nearest
    /// point, and `least` gives its lowest extent along a direction. Both are in m from the centre.
    #[inline(always)]
    fn offer(
        &mut self,
        offset: Vector,
        view: View,
        is_point: bool,
        least: impl Fn(&Vector) -> f64,
    ) {
        if offset.norm_squared() < (self.distance + view.growth).max(0.0).powi(2)
            && self.cuts.iter().all(|cut| least(&cut.normal) - view.growth < cut.offset)
        {
            self.distance = offset.norm() - view.growth;
            self.found =
                Some(Intruder { ball: Ball { center: offset, radius: view.growth }, is_point });
        }
    }

    /// Calls `open` with the lane of each of a node's boxes that may hold a nearer intruder, nearest
    /// first. The boxes lie along the rows of `axes`.
    pub(super) fn boxes(
        &mut self,
        node: &ChildBoxes,
        axes: &Matrix3<f64>,
        view: View,
        mut open: impl FnMut(&mut Self, usize),
    ) {
        let center = axes * view.center;
        let corners = |lane| node.corners(lane).map(|corner| corner - center);
        let mut order: [_; LANES] = std::array::from_fn(|lane| {
            let [least, most] = corners(lane);
            (least.sup(&-most).sup(&Vector::zeros()).norm() - view.growth, lane)
        });
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (distance, lane) in order {
            if distance >= self.distance {
                break;
            }
            let [least, most] = corners(lane);
            let is_cut_off = |cut: &Cut| {
                let normal = axes * cut.normal;
                let lowest = normal.component_mul(&least).inf(&normal.component_mul(&most));
                lowest.sum() - view.growth >= cut.offset
            };
            if !self.cuts.iter().any(is_cut_off) {
                open(self, lane);
            }
        }
    }
}
