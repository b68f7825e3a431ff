//! A Crazyflie as an SDF model, from the figures of its [`Plant`].

use std::f64::consts::FRAC_1_SQRT_2;

use sidestep_control::{Attitude, Vector};
use sidestep_perception::DepthSensor;
use sidestep_pilot::Airframe;

use super::markup::{visual, xyz};
use crate::motors::TORQUE_SIGNS;
use crate::plant::Plant;

/// A rotor's speed at the airframe's greatest thrust, in rad/s. The value is arbitrary: thrust
/// depends only on the ratio of a speed to it.
const FULL_SPEED: f64 = 2500.0;
/// Gazebo turns a rotor's joint this many times more slowly than the speed that it computes the
/// thrust from.
const SLOWDOWN: f64 = 50.0;
/// Each rotor's share of the mass, and of the inertia.
const ROTOR_SHARE: f64 = 1e-3;
/// A propeller's radius over the arm's length.
const PROPELLER: f64 = 0.5;
/// The thickness of the disc that the propellers sweep, in m.
const THICKNESS: f64 = 0.02;

/// The speed at which a rotor gives `thrust` (N), in rad/s.
pub(super) fn rotor_speed(airframe: &Airframe, thrust: f64) -> f64 {
    FULL_SPEED * (thrust.max(0.0) / airframe.motor_thrust_max).sqrt()
}

/// One vehicle of a world.
pub(super) struct SdfModel<'a> {
    /// The scenario's name for it, which has only letters, digits and underscores.
    pub vehicle: &'a str,
    pub plant: Plant,
    /// The position of its centre of mass, in m.
    pub position: Vector,
    pub camera: Option<DepthSensor>,
}

impl SdfModel<'_> {
    fn name(&self) -> String {
        format!("crazyflie_{}", self.vehicle)
    }

    /// The vehicle's entry in the lockstep plugin's configuration.
    pub fn entry(&self) -> String {
        let name = self.name();
        let points = self.camera.map(|_| format!("<points>/{name}/depth/points</points>"));
        let points = points.unwrap_or_default();
        format!("<vehicle><model>{name}</model><imu>/{name}/imu</imu>{points}</vehicle>\n")
    }

    pub fn sdf(&self) -> String {
        let (name, airframe) = (self.name(), &self.plant.airframe);
        let (position, inertial) =
            (xyz(&self.position), inertial(airframe, 1.0 - 4.0 * ROTOR_SHARE));
        let (shape, camera) = (self.shape(), self.camera().unwrap_or_default());
        let rotors = String::from_iter((0..4).map(|index| self.rotor(index)));
        format!(
            r#"<model name="{name}">
  <pose>{position} 0 0 0</pose>
  <link name="body">
    <inertial>{inertial}</inertial>
    {shape}
    <sensor name="imu" type="imu"><topic>/{name}/imu</topic><always_on>true</always_on></sensor>
    {camera}
  </link>
{rotors}</model>
"#
        )
    }

    /// From the centre to a propeller's tip, in m.
    fn reach(&self) -> f64 {
        self.plant.airframe.arm * (1.0 + PROPELLER)
    }

    /// The collision shapes and the visuals. The vehicle collides as the disc that its propellers
    /// sweep, and stands on a block in place of legs.
    fn shape(&self) -> String {
        let Plant { airframe: Airframe { arm, .. }, rest_height, .. } = self.plant;
        let (span, reach) = (2.0 * arm * FRAC_1_SQRT_2, self.reach());
        // However low the centre stands, the disc is clear of the floor.
        let height = rest_height.max(THICKNESS);
        let (top, middle) = (height - rest_height, height / 2.0 - rest_height);
        let disc =
            format!("<cylinder><radius>{reach}</radius><length>{THICKNESS}</length></cylinder>");
        let block = |x: f64, y: f64, z: f64| format!("<box><size>{x} {y} {z}</size></box>");
        let legs = block(span, span, height);
        let mut shape = format!(
            r#"<collision name="disc"><pose>0 0 {top} 0 0 0</pose><geometry>{disc}</geometry></collision>
    <collision name="legs"><pose>0 0 {middle} 0 0 0</pose><geometry>{legs}</geometry></collision>"#
        );
        const DARK: &str = "0.1 0.1 0.12";
        shape += &visual("board", "0 0 0 0 0 0", &block(0.03, 0.03, 0.012), DARK);
        for (index, signs) in TORQUE_SIGNS.iter().enumerate() {
            let (motor, yaw) = (self.motor(index) / 2.0, signs.x.atan2(-signs.y));
            let parts = [
                ("arm", format!("{} 0 0 {yaw}", xyz(&motor)), block(arm, 0.005, 0.003)),
                ("leg", format!("{} {} {middle} 0 0 0", 2.0 * motor.x, 2.0 * motor.y), {
                    block(0.005, 0.005, height)
                }),
            ];
            for (part, pose, geometry) in parts {
                shape += &visual(&format!("{part}_{index}"), &pose, &geometry, DARK);
            }
        }
        shape
    }

    /// Where a motor is from the centre of mass, in m.
    fn motor(&self, index: usize) -> Vector {
        let (signs, lever) = (TORQUE_SIGNS[index], self.plant.airframe.arm * FRAC_1_SQRT_2);
        Vector::new(-signs.y, signs.x, 0.0) * lever - self.plant.center_of_mass.xy().push(0.0)
    }

    /// Gazebo's rotors do not flap. So their forces act from as far above the body as gives their
    /// drag the moment that flapping does. Their mass and their picture stay where the motors are.
    fn rotor(&self, index: usize) -> String {
        let Plant { airframe, thrust_axis, nose_up, .. } = &self.plant;
        let moment = nose_up * airframe.inertia.xy().mean();
        let raised = if airframe.drag > 0.0 { moment / airframe.drag } else { 0.0 };
        let (roll, pitch, _) = Attitude::rotation_between(&Vector::z(), thrust_axis)
            .unwrap_or_default()
            .euler_angles();
        let place = xyz(&(self.motor(index) + thrust_axis * raised));
        let inertial = inertial(airframe, ROTOR_SHARE);
        let is_front = TORQUE_SIGNS[index].y < 0.0;
        let blade = visual(
            "blade",
            &format!("0 0 {} 0 0 0", THICKNESS / 4.0 - raised),
            &format!("<box><size>{} 0.008 0.001</size></box>", 2.0 * PROPELLER * airframe.arm),
            if is_front { "0.1 0.5 0.9" } else { "0.1 0.1 0.12" },
        );
        let direction = if TORQUE_SIGNS[index].z < 0.0 { "ccw" } else { "cw" };
        let thrust_constant = airframe.motor_thrust_max / FULL_SPEED.powi(2);
        let drag = airframe.drag / (4.0 * rotor_speed(airframe, airframe.weight() / 4.0));
        let Airframe { motor_lag, torque_per_thrust, .. } = airframe;
        let (name, fastest) = (self.name(), 2.0 * FULL_SPEED);
        format!(
            r#"  <link name="rotor_{index}">
    <pose>{place} {roll} {pitch} 0</pose>
    <inertial><pose>0 0 {} 0 0 0</pose>{inertial}</inertial>
    {blade}
  </link>
  <joint name="shaft_{index}" type="revolute">
    <parent>body</parent><child>rotor_{index}</child><axis><xyz>0 0 1</xyz></axis>
  </joint>
  <plugin filename="gz-sim-multicopter-motor-model-system" name="gz::sim::systems::MulticopterMotorModel">
    <robotNamespace>{name}</robotNamespace><commandSubTopic>motors</commandSubTopic>
    <jointName>shaft_{index}</jointName><linkName>rotor_{index}</linkName>
    <actuator_number>{index}</actuator_number><motorType>velocity</motorType>
    <turningDirection>{direction}</turningDirection>
    <timeConstantUp>{motor_lag}</timeConstantUp><timeConstantDown>{motor_lag}</timeConstantDown>
    <maxRotVelocity>{fastest}</maxRotVelocity>
    <motorConstant>{thrust_constant}</motorConstant><momentConstant>{torque_per_thrust}</momentConstant>
    <rotorDragCoefficient>{drag}</rotorDragCoefficient>
    <rollingMomentCoefficient>0</rollingMomentCoefficient>
    <rotorVelocitySlowdownSim>{SLOWDOWN}</rotorVelocitySlowdownSim>
  </plugin>
"#,
            -raised,
        )
    }

    /// Gazebo's pixels are square, so the image is as fine both ways as the finer of the two.
    fn camera(&self) -> Option<String> {
        let DepthSensor { range, field_of_view, resolution, rate } = self.camera?;
        let [wide, high] = field_of_view.map(|angle| (angle / 2.0).tan());
        let density = (resolution[0] as f64 / wide).max(resolution[1] as f64 / high);
        let [columns, rows] = [wide, high].map(|half| (half * density).round().max(2.0));
        let (name, angle) = (self.name(), field_of_view[0]);
        // A depth camera heeds no visibility mask, so its view begins beyond the propellers.
        let nearest = self.reach();
        Some(format!(
            r#"<sensor name="camera" type="depth_camera">
      <topic>/{name}/depth</topic><update_rate>{rate}</update_rate>
      <camera>
        <horizontal_fov>{angle}</horizontal_fov>
        <image><width>{columns}</width><height>{rows}</height><format>R_FLOAT32</format></image>
        <clip><near>{nearest}</near><far>{range}</far></clip>
      </camera>
    </sensor>"#
        ))
    }
}

/// The inertial properties of a link with this `share` of the airframe's mass and inertia.
fn inertial(airframe: &Airframe, share: f64) -> String {
    let (mass, inertia) = (airframe.mass * share, airframe.inertia * share);
    let [x, y, z] = inertia.data.0[0];
    // Gazebo refuses an inertia that no solid can have.
    let z = z.clamp((x - y).abs(), x + y);
    format!("<mass>{mass}</mass><inertia><ixx>{x}</ixx><iyy>{y}</iyy><izz>{z}</izz></inertia>")
}
