//! The index of a cloud: a tree of bounding boxes, eight to a node, over leaves of columns.

use nalgebra::Matrix3;
use pulp::{Simd, WithSimd};
use sidestep_control::Vector;

use super::block::{self, FAR, LEAF, PointBlock};
use super::bounds::{Bounds, ChildBoxes};
use super::instructions::{Instructions, LANES};
use super::intrusion::{Intrusion, View};
use super::screen::{Screen, ScreenPass};

/// Levels of nodes that `u32::MAX` leaves would need.
const DEPTH_MAX: usize = 11;

/// Points in leaves. Child k of node i is node, or leaf, 8 i + k of the level below.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PointTree {
    blocks: Vec<PointBlock>,
    /// The first block of each leaf, then the number of blocks.
    starts: Vec<u32>,
    /// The levels of nodes, from the root down. Empty where every leaf is scanned.
    levels: Vec<Vec<ChildBoxes>>,
    /// Stands in for `levels` in a tree that has several leaves and no index.
    screen: Option<Box<Screen>>,
    bounds: Bounds,
}

/// Reorders `items` so that each run of [`LEAF`] · 2ᵏ of them is a cell of a k-d tree.
pub(super) fn arrange<T>(items: &mut [T], point: impl Fn(&T) -> &Vector + Copy) {
    /// The axis to split is judged on about this many points.
    const SAMPLE: usize = 64;
    if items.len() > LEAF {
        let sample = items.iter().step_by(items.len() / SAMPLE).map(point);
        let bounds = sample.fold(Bounds::EMPTY, Bounds::with);
        let axis = (bounds.max - bounds.min).imax();
        let split = items.len().div_ceil(LEAF).next_power_of_two() / 2 * LEAF;
        items.select_nth_unstable_by(split, |a, b| point(a)[axis].total_cmp(&point(b)[axis]));
        let (low, high) = items.split_at_mut(split);
        arrange(low, point);
        arrange(high, point);
    }
}

impl PointTree {
    /// Indexes points that each come with the number of their leaf. No leaf may stay empty.
    pub fn from_leaves<'a>(points: impl Iterator<Item = (usize, &'a Vector)> + Clone) -> Self {
        let mut counts = Vec::<usize>::new();
        for (leaf, _) in points.clone() {
            counts.resize(counts.len().max(leaf + 1), 0);
            counts[leaf] += 1;
        }
        let mut starts = vec![0];
        for (leaf, count) in counts.iter().enumerate() {
            starts.push(starts[leaf] + count.div_ceil(LANES) as u32);
        }
        let mut blocks = vec![PointBlock::EMPTY; starts[counts.len()] as usize];
        let mut next: Vec<usize> = starts.iter().map(|&start| start as usize * LANES).collect();
        let mut boxes = vec![Bounds::EMPTY; counts.len()];
        for (leaf, point) in points {
            blocks[next[leaf] / LANES].set(next[leaf] % LANES, point);
            next[leaf] += 1;
            boxes[leaf] = boxes[leaf].with(point);
        }
        let mut levels = Vec::new();
        while boxes.len() > 1 {
            levels.insert(0, boxes.chunks(LANES).map(ChildBoxes::new).collect());
            let merge = |all: Bounds, one: &Bounds| all.with(&one.min).with(&one.max);
            boxes = boxes.chunks(LANES).map(|run| run.iter().fold(Bounds::EMPTY, merge)).collect();
        }
        Self { blocks, starts, levels, screen: None, bounds: boxes.pop().unwrap_or(Bounds::EMPTY) }
    }

    /// Indexes `points`.
    pub fn new(mut points: Vec<Vector>) -> Self {
        arrange(&mut points, |point| point);
        Self::from_leaves(points.iter().enumerate().map(|(i, point)| (i / LEAF, point)))
    }

    /// Stores `points` in their order, so that every query scans them all.
    pub fn flat<'a>(points: impl Iterator<Item = &'a Vector>) -> Self {
        let mut blocks = Vec::with_capacity(points.size_hint().1.unwrap_or(0).div_ceil(LANES));
        let mut bounds = Bounds::EMPTY;
        for (index, point) in points.enumerate() {
            bounds = bounds.with(point);
            if index % LANES == 0 {
                blocks.push(PointBlock::EMPTY);
            }
            blocks[index / LANES].set(index % LANES, point);
        }
        let end = blocks.len() as u32;
        let starts = (0..end).step_by(LEAF / LANES).chain([end]).collect();
        let screen = (blocks.len() > LEAF / LANES).then(|| Box::new(Screen::new(&blocks, &bounds)));
        Self { blocks, starts, levels: Vec::new(), screen, bounds }
    }

    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    pub fn points(&self) -> impl Iterator<Item = Vector> {
        self.blocks.iter().flat_map(PointBlock::points)
    }

    pub fn blocks(&self) -> &[PointBlock] {
        &self.blocks
    }

    #[inline(always)]
    fn leaf(&self, leaf: usize) -> &[PointBlock] {
        &self.blocks[self.starts[leaf] as usize..self.starts[leaf + 1] as usize]
    }

    /// Searches the points for a nearer intruder than `intrusion` has found.
    pub fn intrude(&self, intrusion: &mut Intrusion, view: View) {
        match self.levels.is_empty() {
            true => self.points().for_each(|point| intrusion.point(&point, view)),
            false => self.intrude_from(0, 0, intrusion, view),
        }
    }

    /// The same for the points below one node, or one leaf, of the level at `depth`.
    fn intrude_from(&self, depth: usize, index: usize, intrusion: &mut Intrusion, view: View) {
        let Some(level) = self.levels.get(depth) else {
            let points = self.leaf(index).iter().flat_map(PointBlock::points);
            return points.for_each(|point| intrusion.point(&point, view));
        };
        intrusion.boxes(&level[index], &Matrix3::identity(), view, |intrusion, lane| {
            self.intrude_from(depth + 1, index * LANES + lane, intrusion, view);
        });
    }

    /// The point nearest to `query`, if one is at most `reach` (m) away.
    #[inline(always)]
    pub fn nearest(
        &self,
        instructions: Instructions,
        query: &Vector,
        reach: f64,
    ) -> Option<Vector> {
        // Unused lanes lie beyond any reach, and a query that is not a number finds nothing.
        let valid = reach >= 0.0 && block::is_near(query);
        let limit = reach.min(FAR / 2.0).powi(2).next_up();
        valid.then(|| instructions.run(NearestSearch { tree: self, query, limit, leaf: None }))?
    }
}

/// A query, with the best leaf so far and the squared distance that another must beat.
struct NearestSearch<'a> {
    tree: &'a PointTree,
    query: &'a Vector,
    limit: f64,
    leaf: Option<usize>,
}

impl NearestSearch<'_> {
    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, leaf: usize) {
        let square = block::least_square(simd, self.tree.leaf(leaf), self.query);
        if square < self.limit {
            (self.limit, self.leaf) = (square, Some(leaf));
        }
    }

    /// Scans only the leaves that `pass` does not rule out. That is mostly one, or none.
    #[inline(always)]
    fn sift<S: Simd>(&mut self, simd: S, pass: &ScreenPass<'_>) {
        let (leaf, floor, others) = pass.lowest(simd);
        if floor >= self.limit {
            return;
        }
        self.scan(simd, leaf);
        if others <= self.limit {
            // From the first leaf again, since of equally near points the first is the answer.
            if self.leaf.take().is_some() {
                self.limit = self.limit.next_up();
            }
            for leaf in 0..self.tree.starts.len() - 1 {
                if pass.floor(simd, leaf) < self.limit {
                    self.scan(simd, leaf);
                }
            }
        }
    }

    /// Depth first, nearest child first.
    #[inline(always)]
    fn descend<S: Simd>(&mut self, simd: S, root: &ChildBoxes) {
        let levels = &self.tree.levels;
        let mut waiting = [[0; LANES]; DEPTH_MAX];
        let mut keys = root.keys(simd, self.query);
        let (mut depth, mut node) = (0, 0);
        loop {
            let mut key = u64::MAX;
            for candidate in keys {
                key = key.min(candidate);
            }
            if key & !(LANES as u64 - 1) >= self.limit.to_bits() {
                let Some(parent) = usize::checked_sub(depth, 1) else { return };
                (depth, node, keys) = (parent, node / LANES, waiting[parent]);
                continue;
            }
            for candidate in &mut keys {
                *candidate = if *candidate == key { u64::MAX } else { *candidate };
            }
            let child = node * LANES + key as usize % LANES;
            if let Some(level) = levels.get(depth + 1) {
                waiting[depth] = keys;
                (depth, node, keys) = (depth + 1, child, level[child].keys(simd, self.query));
            } else {
                self.scan(simd, child);
            }
        }
    }
}

impl WithSimd for NearestSearch<'_> {
    type Output = Option<Vector>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Option<Vector> {
        if let Some(top) = self.tree.levels.first() {
            self.descend(simd, &top[0]);
        } else if let Some(screen) = &self.tree.screen
            && let Some(pass) = screen.pass(self.query)
        {
            self.sift(simd, &pass);
        } else {
            for leaf in 0..self.tree.starts.len() - 1 {
                self.scan(simd, leaf);
            }
        }
        block::find(simd, self.tree.leaf(self.leaf?), self.query, self.limit)
    }
}
