//! Pieces of SDF that the world, the vehicles and the window all write.

use sidestep_control::Vector;

pub(super) fn xyz(vector: &Vector) -> String {
    format!("{} {} {}", vector.x, vector.y, vector.z)
}

pub(super) fn visual(name: &str, pose: &str, geometry: &str, colour: &str) -> String {
    format!(
        "\n    <visual name=\"{name}\"><pose>{pose}</pose><geometry>{geometry}</geometry>\
         <material><ambient>{colour} 1</ambient><diffuse>{colour} 1</diffuse></material></visual>"
    )
}
