//! The vehicle, its safety distance, the field that leads it and its phase.

use r2r::visualization_msgs::msg::Marker;
use sidestep_control::Vector;
use sidestep_nodes::convert::{self, Xyz};
use sidestep_nodes::msg;
use sidestep_pilot::State;
use sidestep_scenario::Flight;

use crate::marker::{self, Color, MarkerType};

const WHITE: Color = [0.95, 0.95, 0.95, 1.0];
const RED: Color = [0.9, 0.2, 0.2, 1.0];
const CYAN: Color = [0.2, 0.9, 0.9, 1.0];
/// A propeller's diameter, and its hub's offset along x and along y, in m.
const PROPELLER: f64 = 0.045;
const HUB: f64 = 0.0325;
/// The arrow reaches where the field would take the vehicle in this many s.
const ARROW_TIME: f64 = 0.7;
/// A shorter arrow, in m, is not drawn.
const ARROW_MIN: f64 = 0.03;

pub fn markers(flight: &Flight, state: &State, status: Option<&msg::Status>) -> Vec<Marker> {
    let mut markers = airframe(state);
    let Some(status) = status else { return markers };
    let (position, distance) = (state.position, flight.settings.distance);

    let (size, color) = (Vector::repeat(2.0 * distance), tint(status.clearance, distance));
    markers.push(marker::solid("safety_distance", MarkerType::Sphere, &position, size, color));

    let reach = status.field.vector() * ARROW_TIME;
    markers.push(if reach.norm() > ARROW_MIN {
        let arrow =
            marker::through("field", MarkerType::Arrow, [position, position + reach], 0.0, CYAN);
        Marker { scale: convert::vector3(&Vector::new(0.008, 0.02, ARROW_MIN)), ..arrow }
    } else {
        marker::deletion("field", 0)
    });

    // One word to a line, because RViz draws a space far too wide.
    let text =
        format!("{}\n{}\n{}", flight.name, status.phase, status.reason).trim_end().to_owned();
    let above = position + (distance + 0.1) * Vector::z();
    let label =
        marker::solid("phase", MarkerType::TextViewFacing, &above, 0.06 * Vector::z(), WHITE);
    markers.push(Marker { text, ..label });
    markers
}

/// Four discs. The front ones are red.
fn airframe(state: &State) -> Vec<Marker> {
    let hubs = [(HUB, HUB), (HUB, -HUB), (-HUB, HUB), (-HUB, -HUB)];
    let disc = |((x, y), id)| {
        let hub = state.position + state.attitude * Vector::new(x, y, 0.0);
        let (size, color) =
            (Vector::new(PROPELLER, PROPELLER, 0.005), if x > 0.0 { RED } else { WHITE });
        let level = marker::solid("vehicle", MarkerType::Cylinder, &hub, size, color);
        Marker { id, pose: convert::pose(&hub, &state.attitude), ..level }
    };
    hubs.into_iter().zip(0..).map(disc).collect()
}

/// Red at the safety `distance`, yellow at twice that and green from three times that on.
fn tint(clearance: f64, distance: f64) -> Color {
    let room = (clearance / distance - 1.0).clamp(0.0, 2.0) as f32;
    [(2.0 - room).min(1.0), room.min(1.0), 0.1, 0.3]
}

#[cfg(test)]
mod tests {
    use super::tint;

    #[test]
    fn the_ball_goes_from_green_through_yellow_to_red() {
        let red_and_green = |clearance| tint(clearance, 0.25)[..2].to_vec();
        assert_eq!(red_and_green(f64::INFINITY), [0.0, 1.0]);
        assert_eq!(red_and_green(0.5), [1.0, 1.0]);
        assert_eq!(red_and_green(0.25), [1.0, 0.0]);
        assert_eq!(red_and_green(-0.1), [1.0, 0.0]);
    }
}
