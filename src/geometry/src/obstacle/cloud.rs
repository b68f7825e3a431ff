//! A point cloud, thinned and indexed for the control step.

use std::fmt;

use sidestep_control::{Ball, Sharpness, SmoothKernel, SmoothSum, Vector, VectorJet};

use super::block::{Block, FAR};
use super::instructions::Instructions;
use super::smooth_sum::Summation;
use super::thin::{grouped, thin};
use super::tree::{LEAF, Tree, arrange};

/// Points in m, in their body's frame, covered by balls of one radius.
///
/// Building one allocates and takes time; asking one does neither. Points that are not finite are
/// left out.
///
/// ```
/// use sidestep_control::Vector;
/// use sidestep_geometry::Cloud;
/// let line: Vec<Vector> = (0..1000).map(|i| Vector::x() * f64::from(i) / 1000.0).collect();
/// let cloud = Cloud::new(&line, 0.01);
/// assert!(cloud.centers().count() < 100 && cloud.radius() <= 0.01);
/// ```
#[derive(Clone)]
pub struct Cloud {
    centers: Tree,
    radius: f64,
    /// The points before thinning, where they differ from the centres.
    originals: Option<Tree>,
    instructions: Instructions,
}

fn usable(points: &[Vector]) -> impl Iterator<Item = &Vector> + Clone {
    points.iter().filter(|point| point.iter().all(|coordinate| coordinate.abs() < FAR / 4.0))
}

impl Cloud {
    /// The tolerance (m) to thin by for a safety distance (m). It narrows every gap by up to twice
    /// its size.
    pub fn tolerance_for(distance: f64) -> f64 {
        (distance / 10.0).clamp(0.002, 0.01)
    }

    /// Thins `points` to balls of at most `tolerance` (m), and indexes them. Zero keeps every point.
    pub fn new(points: impl AsRef<[Vector]>, tolerance: f64) -> Self {
        let points = usable(points.as_ref());
        if tolerance <= 0.0 || tolerance.is_nan() {
            return Self::from_tree(Tree::new(points.copied().collect()), 0.0);
        }
        let points = grouped(points, tolerance);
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
            originals: (cover.radius > 0.0).then(|| Tree::from_leaves(originals)),
            ..Self::from_tree(Tree::from_leaves(centers), cover.radius)
        }
    }

    /// Indexes the `centers` of balls of `radius` (m) that already cover an obstacle.
    pub fn from_balls(centers: impl AsRef<[Vector]>, radius: f64) -> Self {
        Self::from_tree(Tree::new(usable(centers.as_ref()).copied().collect()), radius.max(0.0))
    }

    /// Neither thins nor indexes: quick to build, but every query scans every point.
    pub fn unindexed(points: impl AsRef<[Vector]>) -> Self {
        Self::from_tree(Tree::flat(usable(points.as_ref())), 0.0)
    }

    /// The same cloud with each ball's radius larger by `margin` (m).
    #[doc(hidden)]
    pub fn inflated(self, margin: f64) -> Self {
        Self { radius: self.radius + margin.max(0.0), ..self }
    }

    fn from_tree(centers: Tree, radius: f64) -> Self {
        Self { centers, radius, originals: None, instructions: Instructions::best() }
    }

    /// The same cloud, asked with other instructions than the widest. The answers do not change.
    #[doc(hidden)]
    pub fn with_instructions(self, instructions: Instructions) -> Self {
        Self { instructions, ..self }
    }

    /// The centres of the covering balls, in m.
    pub fn centers(&self) -> impl Iterator<Item = Vector> {
        self.centers.blocks().iter().flat_map(Block::points)
    }

    /// The radius of the covering balls, in m.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    pub(super) fn nearest(&self, point: &Vector, within: f64) -> Option<Ball> {
        let center = self.centers.nearest(self.instructions, point, within + self.radius)?;
        Some(Ball { center, radius: self.radius })
    }

    /// To the nearest original point or, where only balls were given, to the nearest ball.
    pub(super) fn distance(&self, point: &Vector) -> f64 {
        let (tree, radius) = match &self.originals {
            Some(originals) => (originals, 0.0),
            None => (&self.centers, self.radius),
        };
        let nearest = tree.nearest(self.instructions, point, f64::INFINITY);
        nearest.map_or(f64::INFINITY, |center| Ball { center, radius }.distance(point))
    }

    pub(super) fn smooth_sum(
        &self,
        position: VectorJet<5>,
        sharpness: Sharpness,
    ) -> Option<SmoothSum> {
        let offset = self.nearest(&position.value(), f64::INFINITY)?.center - position.value();
        let kernel = SmoothKernel::new(position, sharpness, offset.norm_squared());
        let summation = Summation { kernel: &kernel, blocks: self.centers.blocks() };
        Some(kernel.finish(&self.instructions.run(summation)))
    }
}

impl PartialEq for Cloud {
    fn eq(&self, other: &Self) -> bool {
        self.radius == other.radius && self.centers == other.centers
    }
}

impl fmt::Debug for Cloud {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Cloud({} balls of {} m)", self.centers().count(), self.radius)
    }
}
