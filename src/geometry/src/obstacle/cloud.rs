//! An obstacle of many parts: points, or exact solids.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use sidestep_control::{Attitude, Ball, Sharpness, SmoothSum, Vector, VectorJet};

use super::balls::Balls;
use super::instructions::Instructions;
use super::intrusion::{Intrusion, View};
use super::solids::{Solid, Solids};

/// The spacing of the balls that cover a small set of solids, in m.
const COVER_SPACING: f64 = 0.005;

/// Points in m, in their body's frame, covered by balls of one radius.
///
/// A scenario's meshes, maps and turned solids are clouds too. Distances to those are exact, and
/// the balls that cover their surface are made only when they are first asked for.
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
    content: CloudContent,
    instructions: Instructions,
    identity: u64,
}

fn new_identity() -> u64 {
    static MADE: AtomicU64 = AtomicU64::new(0);
    MADE.fetch_add(1, Ordering::Relaxed)
}

#[derive(Clone)]
enum CloudContent {
    Points(Balls),
    /// Exact solids, with the balls that cover their surface. Those are made on first use.
    Solids(Solids, OnceLock<Box<Balls>>),
}

impl Cloud {
    /// The tolerance (m) to thin by for a safety distance (m). It narrows every gap by up to twice
    /// its size.
    pub fn tolerance_for(distance: f64) -> f64 {
        (distance / 10.0).clamp(0.002, 0.01)
    }

    /// Thins `points` to balls of at most `tolerance` (m), and indexes them. Zero keeps every point.
    pub fn new(points: impl AsRef<[Vector]>, tolerance: f64) -> Self {
        Self::of(CloudContent::Points(Balls::thinned(points.as_ref(), tolerance)))
    }

    /// Indexes the `centers` of balls of `radius` (m) that already cover an obstacle.
    pub fn from_balls(centers: impl AsRef<[Vector]>, radius: f64) -> Self {
        Self::of(CloudContent::Points(Balls::new(centers.as_ref(), radius)))
    }

    /// Neither thins nor indexes: quick to build, but every query scans every point.
    pub fn unindexed(points: impl AsRef<[Vector]>) -> Self {
        Self::of(CloudContent::Points(Balls::unindexed(points.as_ref())))
    }

    /// A mesh. Only its faces are obstacles, from both sides, so a vehicle can fly inside the mesh
    /// of a room.
    #[doc(hidden)]
    pub fn of_triangles(triangles: Vec<[Vector; 3]>) -> Self {
        Self::of_solids(triangles.into_iter().map(Solid::Triangle))
    }

    /// Solid boxes, each by its least and its greatest corner, all then turned about the origin.
    #[doc(hidden)]
    pub fn of_boxes(corners: Vec<[Vector; 2]>, rotation: Attitude) -> Self {
        Self::of_solids(corners.into_iter().map(|[least, most]| Solid::Box {
            center: rotation * ((least + most) / 2.0),
            size: (most - least).abs(),
            rotation,
        }))
    }

    /// Any solids. Those that are not finite are left out.
    #[doc(hidden)]
    pub fn of_solids(solids: impl IntoIterator<Item = Solid>) -> Self {
        Self::of_index(Solids::of(solids))
    }

    pub(super) fn of_index(solids: Solids) -> Self {
        Self::of(CloudContent::Solids(solids, OnceLock::new()))
    }

    fn of(content: CloudContent) -> Self {
        Self { content, instructions: Instructions::best(), identity: new_identity() }
    }

    /// The same cloud with each ball's radius, or each solid, larger by `margin` (m).
    #[doc(hidden)]
    pub fn inflated(mut self, margin: f64) -> Self {
        match &mut self.content {
            CloudContent::Points(balls) => balls.radius += margin.max(0.0),
            CloudContent::Solids(solids, cover) => {
                solids.margin += margin.max(0.0);
                cover.take();
            }
        }
        Self { identity: new_identity(), ..self }
    }

    /// A number that only its copies share. It shows at once whether a cloud has been replaced.
    #[doc(hidden)]
    pub fn identity(&self) -> u64 {
        self.identity
    }

    /// The same cloud, queried with other vector instructions than the widest. The answers do not
    /// change.
    #[doc(hidden)]
    pub fn with_instructions(self, instructions: Instructions) -> Self {
        Self { instructions, ..self }
    }

    /// The centres of the covering balls, in m.
    pub fn centers(&self) -> impl Iterator<Item = Vector> {
        self.balls().centers.points()
    }

    /// The points before thinning, in m. Of solids, it gives [`Self::centers`].
    #[doc(hidden)]
    pub fn points(&self) -> impl Iterator<Item = Vector> {
        self.balls().points()
    }

    /// The radius of the covering balls, in m.
    pub fn radius(&self) -> f64 {
        self.balls().radius
    }

    /// Whether it holds points, and not exact solids.
    #[doc(hidden)]
    pub fn is_points(&self) -> bool {
        self.exact().is_none_or(Solids::is_points)
    }

    /// Its exact solids, in no particular order. A cloud of points has none.
    #[doc(hidden)]
    pub fn solids(&self) -> impl Iterator<Item = Solid> {
        self.exact().into_iter().flat_map(Solids::solids)
    }

    /// The most that any of [`Self::solids`] is inflated by, in m.
    #[doc(hidden)]
    pub fn growth(&self) -> f64 {
        self.exact().map_or(0.0, Solids::growth)
    }

    /// Its balls, if it is made of those alone.
    #[doc(hidden)]
    pub fn loose_balls(&self) -> Option<impl Iterator<Item = Ball>> {
        let CloudContent::Points(Balls { centers, radius, .. }) = &self.content else {
            return None;
        };
        Some(centers.points().map(|center| Ball { center, radius: *radius }))
    }

    /// The solid, if it is just one, such as a turned box.
    #[doc(hidden)]
    pub fn lone_solid(&self) -> Option<Solid> {
        self.exact()?.lone_solid()
    }

    /// How far (m) a ray runs from `origin` along the unit `direction` until it meets one of
    /// [`Self::solids`], if that is less than `reach` (m).
    #[doc(hidden)]
    pub fn hit(&self, origin: &Vector, direction: &Vector, reach: f64) -> Option<f64> {
        self.exact()?.hit(self.instructions, origin, direction, reach)
    }

    fn exact(&self) -> Option<&Solids> {
        match &self.content {
            CloudContent::Points(_) => None,
            CloudContent::Solids(solids, _) => Some(solids),
        }
    }

    fn balls(&self) -> &Balls {
        match &self.content {
            CloudContent::Points(balls) => balls,
            CloudContent::Solids(solids, cover) => cover.get_or_init(|| {
                let (centers, radius) = solids.sample(COVER_SPACING);
                Box::new(Balls::new(&centers, radius))
            }),
        }
    }

    pub(super) fn sample(&self, spacing: f64) -> Vec<Vector> {
        self.exact().map_or_else(|| self.centers().collect(), |solids| solids.sample(spacing).0)
    }

    pub(super) fn turned(&self, rotation: &Attitude) -> Self {
        let content = match &self.content {
            CloudContent::Points(balls) => CloudContent::Points(balls.turned(rotation)),
            CloudContent::Solids(solids, _) => {
                CloudContent::Solids(solids.turned(rotation), OnceLock::new())
            }
        };
        Self { content, instructions: self.instructions, identity: new_identity() }
    }

    pub(super) fn bounds(&self) -> Option<[Vector; 2]> {
        match &self.content {
            CloudContent::Points(balls) => balls.centers.bounds().grown(balls.radius),
            CloudContent::Solids(solids, _) => solids.bounds(),
        }
    }

    pub(super) fn nearest(&self, point: &Vector, within: f64) -> Option<Ball> {
        match &self.content {
            CloudContent::Points(balls) => balls.nearest(self.instructions, point, within),
            CloudContent::Solids(solids, _) => solids.nearest(self.instructions, point, within),
        }
    }

    pub(super) fn intrude(&self, intrusion: &mut Intrusion, view: View) {
        match &self.content {
            CloudContent::Points(balls) => {
                balls
                    .centers
                    .intrude(intrusion, View { growth: view.growth + balls.radius, ..view });
            }
            CloudContent::Solids(solids, _) => solids.intrude(intrusion, view),
        }
    }

    pub(super) fn clearance(&self, point: &Vector, within: f64) -> Option<f64> {
        match self.exact() {
            Some(solids) => solids.clearance(self.instructions, point, within),
            None => self.nearest(point, within).map(|ball| ball.distance(point)),
        }
    }

    pub(super) fn distance(&self, point: &Vector) -> f64 {
        match &self.content {
            CloudContent::Points(balls) => balls.distance(self.instructions, point),
            CloudContent::Solids(solids, _) => solids.distance(self.instructions, point),
        }
    }

    /// The cloud's part of the published law's sum. Solids have none: making the balls that cover
    /// them would allocate.
    pub(super) fn smooth_sum(
        &self,
        position: VectorJet<5>,
        sharpness: Sharpness,
    ) -> Option<SmoothSum> {
        match &self.content {
            CloudContent::Points(balls) => balls.smooth_sum(self.instructions, position, sharpness),
            CloudContent::Solids(solids, _) => solids.smooth_sum(position, sharpness),
        }
    }
}

impl PartialEq for Cloud {
    fn eq(&self, other: &Self) -> bool {
        match (&self.content, &other.content) {
            (CloudContent::Points(one), CloudContent::Points(other)) => one == other,
            (CloudContent::Solids(one, _), CloudContent::Solids(other, _)) => one == other,
            _ => false,
        }
    }
}

impl fmt::Debug for Cloud {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exact() {
            Some(solids) => write!(formatter, "Cloud({} parts)", solids.items().len()),
            None => {
                write!(formatter, "Cloud({} balls of {} m)", self.centers().count(), self.radius())
            }
        }
    }
}
