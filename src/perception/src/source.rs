//! What the user says of a live source of obstacles.

use sidestep_geometry::Shape;

/// What a source's messages hold.
#[derive(Clone, Debug, PartialEq)]
pub enum SourceKind {
    /// Point clouds.
    Cloud,
    /// Laser scans.
    Scan,
    /// The positions of one moving body of this shape.
    Tracked(Shape),
}

/// A live source of obstacles. A tracked body uses only `topic`, `kind` and `timeout`.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// Where its messages arrive.
    pub topic: String,
    /// What they hold.
    pub kind: SourceKind,
    /// The age of its newest usable message at which the vehicle is blind, in s.
    pub timeout: f64,
    /// Points farther than this from the sensor and from the vehicle are not remembered, in m.
    pub range: f64,
    /// The edge of the cubes that points are remembered in, in m.
    pub voxel: f64,
    /// How long a cube is remembered after it was last seen, in s.
    pub memory: f64,
    /// Points this near to the vehicle's centre are the vehicle itself, in m.
    pub own_radius: f64,
    /// Points below this height are the floor, which the pilot knows of already, in m.
    pub floor: f64,
    /// Whether a Multi-ranger that measures nothing in any direction counts as working.
    pub open_space: bool,
    /// Whether a cloud topic carries whole maps and not a sensor's view. `None` tells by how its
    /// clouds arrive.
    pub map: Option<bool>,
    /// Whether a cloud's lone returns are dropped. `None` drops those of a dense sensor.
    pub drop_lone: Option<bool>,
}

impl Source {
    /// A source with the default settings.
    pub fn new(topic: impl Into<String>, kind: SourceKind) -> Self {
        Self {
            topic: topic.into(),
            kind,
            timeout: 0.5,
            range: 4.0,
            voxel: 0.03,
            memory: 30.0,
            own_radius: 0.08,
            floor: 0.05,
            open_space: false,
            map: None,
            drop_lone: None,
        }
    }
}
