//! What a world needs only for Gazebo's window: a view of the course, light, and the paths.

use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{CourseShape, Stations};
use sidestep_scenario::{Flight, Scenario};

use super::markup::{visual, xyz};

/// A path is drawn as this many rods.
const RODS: usize = 120;
const PATH_COLOUR: &str = "0.1 0.6 0.3";

fn corners(flight: &Flight) -> Vec<Vector> {
    match &flight.course.shape {
        CourseShape::Curve(path) => Stations::along(&path.outline(0.0), Some(RODS)).points,
        CourseShape::Setpoints { points, .. } => points.iter().take(RODS).copied().collect(),
    }
}

fn rod(name: &str, ends: &[Vector]) -> String {
    let along = ends[1] - ends[0];
    let turn = Attitude::rotation_between(&Vector::z(), &along).unwrap_or_default();
    let (roll, pitch, yaw) = turn.euler_angles();
    let pose = format!("{} {roll} {pitch} {yaw}", xyz(&(ends[0] + along / 2.0)));
    let length = along.norm().max(0.001);
    let geometry = format!("<cylinder><radius>0.003</radius><length>{length}</length></cylinder>");
    visual(name, &pose, &geometry, PATH_COLOUR)
}

/// The pose from which all of `points` are in view, from the south-west and above.
fn view_of(points: &[Vector]) -> String {
    const PITCH: f64 = 0.7; // rad
    const YAW: f64 = 1.0; // rad
    let corner = |pick: fn(&Vector, &Vector) -> Vector| {
        points.iter().fold(points[0], |corner, point| pick(&corner, point))
    };
    let middle = (corner(Vector::inf) + corner(Vector::sup)) / 2.0;
    let radius = points.iter().map(|point| (point - middle).norm()).fold(0.5, f64::max);
    let looking = Attitude::from_euler_angles(0.0, PITCH, YAW) * Vector::x();
    format!("{} 0 {PITCH} {YAW}", xyz(&(middle - looking * 2.0 * radius)))
}

/// The SDF for the window, the light and, if `draws_paths`, the paths. Leave the paths out where a
/// depth camera would take them for obstacles.
pub(super) fn furniture(scenario: &Scenario, draws_paths: bool) -> String {
    let (mut points, mut rods) = (Vec::new(), String::new());
    for flight in &scenario.flights {
        let corners = corners(flight);
        for (index, ends) in corners.windows(2).enumerate().filter(|_| draws_paths) {
            rods += &rod(&format!("{}_{index}", flight.name), ends);
        }
        points.extend(corners.into_iter().chain([flight.start]));
    }
    let view = view_of(&points);
    let hidden = r#"<gz-gui><property key="state" type="string">floating</property><property key="showTitleBar" type="bool">false</property><property key="resizable" type="bool">false</property><property key="width" type="double">5</property><property key="height" type="double">5</property></gz-gui>"#;
    let helpers = ["GzSceneManager", "InteractiveViewControl", "CameraTracking"]
        .map(|name| format!("<plugin filename=\"{name}\" name=\"{name}\">{hidden}</plugin>\n"))
        .concat();
    format!(
        r#"<gui fullscreen="0">
<plugin filename="MinimalScene" name="3D View">
  <gz-gui><property key="state" type="string">docked</property><property key="showTitleBar" type="bool">false</property></gz-gui>
  <engine>ogre2</engine><scene>scene</scene><camera_pose>{view}</camera_pose>
  <camera_clip><near>0.02</near><far>500</far></camera_clip>
  <ambient_light>0.5 0.5 0.5</ambient_light><background_color>0.8 0.85 0.9</background_color>
</plugin>
{helpers}<plugin filename="WorldStats" name="World stats">
  <gz-gui>
    <property key="state" type="string">floating</property><property key="showTitleBar" type="bool">false</property>
    <property key="width" type="double">290</property><property key="height" type="double">110</property><property key="z" type="double">1</property>
  </gz-gui>
  <sim_time>true</sim_time><real_time>true</real_time><real_time_factor>true</real_time_factor>
</plugin>
</gui>
<light name="sun" type="directional">
  <cast_shadows>true</cast_shadows><diffuse>0.8 0.8 0.8 1</diffuse><direction>0.2 0.3 -1</direction>
</light>
<model name="paths"><static>true</static><link name="paths">{rods}
</link></model>
"#
    )
}
