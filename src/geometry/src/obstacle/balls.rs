//! Points, thinned to balls of one radius and indexed for the control step.

use sidestep_control::{Attitude, Ball, Sharpness, SmoothKernel, SmoothSum, Vector, VectorJet};

use super::block::{LEAF, is_near};
use super::instructions::Instructions;
use super::smooth_sum::Summation;
use super::thin::{grouped, thin};
use super::tree::{PointTree, arrange};

#[derive(Clone)]
pub(super) struct Balls {
    pub centers: PointTree,
    /// In m.
    pub radius: f64,
    /// The points before thinning, where they differ from the centres.
    originals: Option<PointTree>,
}

fn usable(points: &[Vector]) -> impl Iterator<Item = &Vector> + Clone {
    points.iter().filter(|point| is_near(point))
}

impl Balls {
    /// See [`super::Cloud::new`].
    pub fn thinned(points: &[Vector], tolerance: f64) -> Self {
        if tolerance <= 0.0 || tolerance.is_nan() {
            return Self::new(points, 0.0);
        }
        let points = grouped(usable(points), tolerance);
        let cover = thin(&points, tolerance);
        let mut balls: Vec<(Vector, usize)> = cover.centers.into_iter().zip(0..).collect();
        arrange(&mut balls, |ball| &ball.0);
        let mut leaves = vec![0; balls.len()];
        balls.iter().enumerate().for_each(|(place, ball)| leaves[ball.1] = (place / LEAF) as u32);
        let centers = balls.iter().enumerate().map(|(place, ball)| (place / LEAF, &ball.0));

        // Each original joins the leaf of its ball, so only the balls are ever sorted.
        let originals =
            cover.owners.iter().map(|&ball| leaves[ball as usize] as usize).zip(&points);
        Self {
            centers: PointTree::from_leaves(centers),
            radius: cover.radius,
            originals: (cover.radius > 0.0).then(|| PointTree::from_leaves(originals)),
        }
    }

    pub fn new(centers: &[Vector], radius: f64) -> Self {
        let centers = PointTree::new(usable(centers).copied().collect());
        Self { centers, radius: radius.max(0.0), originals: None }
    }

    pub fn unindexed(points: &[Vector]) -> Self {
        Self { centers: PointTree::flat(usable(points)), radius: 0.0, originals: None }
    }

    /// The points before thinning.
    pub fn points(&self) -> impl Iterator<Item = Vector> {
        self.originals.as_ref().unwrap_or(&self.centers).points()
    }

    /// The same balls, turned about the origin.
    pub fn turned(&self, rotation: &Attitude) -> Self {
        let turn = |tree: &PointTree| {
            PointTree::new(tree.points().map(|point| rotation * point).collect())
        };
        let originals = self.originals.as_ref().map(turn);
        Self { centers: turn(&self.centers), radius: self.radius, originals }
    }

    #[inline(always)]
    pub fn nearest(&self, instructions: Instructions, point: &Vector, within: f64) -> Option<Ball> {
        let center = self.centers.nearest(instructions, point, within + self.radius)?;
        Some(Ball { center, radius: self.radius })
    }

    /// To the nearest original point or, where only balls were given, to the nearest ball.
    pub fn distance(&self, instructions: Instructions, point: &Vector) -> f64 {
        let (tree, radius) = match &self.originals {
            Some(originals) => (originals, 0.0),
            None => (&self.centers, self.radius),
        };
        let nearest = tree.nearest(instructions, point, f64::INFINITY);
        nearest.map_or(f64::INFINITY, |center| Ball { center, radius }.distance(point))
    }

    pub fn smooth_sum(
        &self,
        instructions: Instructions,
        position: VectorJet<5>,
        sharpness: Sharpness,
    ) -> Option<SmoothSum> {
        let nearest = self.nearest(instructions, &position.value(), f64::INFINITY)?;
        let offset = nearest.center - position.value();
        let kernel = SmoothKernel::new(position, sharpness, offset.norm_squared());
        let summation = Summation { kernel: &kernel, blocks: self.centers.blocks() };
        Some(kernel.finish(&instructions.run(summation)))
    }
}

impl PartialEq for Balls {
    fn eq(&self, other: &Self) -> bool {
        self.radius == other.radius && self.centers == other.centers
    }
}
