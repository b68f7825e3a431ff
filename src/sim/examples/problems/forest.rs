//! A random forest that a Brushless is to cross.

use sidestep_control::Vector;

use crate::draw::{Draw, list};
use crate::problem::Problem;

// In m. The fence is as wide and as high as the forest, so the only way is through it.
const LENGTH: f64 = 20.0;
const WIDTH: f64 = 8.0;
const HEIGHT: f64 = 2.5;
/// Trees to the square metre.
const DENSITY: f64 = 0.8;
/// From 1 m before the forest to 1 m behind it, in s.
const TIME_MAX: f64 = 20.0;

/// The trees stand anywhere but in each other.
pub fn draw(seed: u64) -> Problem {
    let mut draw = Draw::new(seed);
    let [start, goal] =
        [-1.0, LENGTH + 1.0].map(|x| list(&Vector::new(x, draw.between(2.0, WIDTH - 2.0), 1.2)));
    let mut trees: Vec<(Vector, f64)> = Vec::new();
    while (trees.len() as f64) < (DENSITY * LENGTH * WIDTH).round() {
        let center = Vector::new(draw.between(0.0, LENGTH), draw.between(0.0, WIDTH), HEIGHT / 2.0);
        let radius = draw.between(0.08, 0.12);
        if trees.iter().all(|(other, its_radius)| (other - center).norm() > radius + its_radius) {
            trees.push((center, radius));
        }
    }
    let mut yaml = format!(
        "vehicle: cf21_brushless\nstart: {start}\n\
         path: {{type: setpoints, points: [{goal}], speed: 3}}\n\
         safety: {{fence: {{min: [-2, 0, 0], max: [{}, {WIDTH}, {HEIGHT}]}}}}\nobstacles:\n",
        LENGTH + 2.0
    );
    yaml.extend(trees.iter().map(|(center, radius)| {
        let center = list(center);
        format!("  - {{type: cylinder, center: {center}, radius: {radius}, height: {HEIGHT}}}\n")
    }));
    Problem::random("forest", seed, &yaml, TIME_MAX)
}

#[cfg(test)]
mod tests {
    use sidestep_scenario::Scenario;

    use super::*;

    #[test]
    fn a_forest_has_its_density_and_no_way_over_or_round() {
        let problem = draw(0);
        let scenario = Scenario::parse(&problem.yaml, &problem.file, &[]).unwrap();
        let fence = scenario.flights[0].settings.fence.unwrap();
        let area = 20.0 * (fence.max.y - fence.min.y);
        assert_eq!(scenario.obstacles.len() as f64 / area, 0.8);
        for tree in scenario.bodies() {
            assert!((fence.min.y..=fence.max.y).contains(&tree.position.y));
            let ends = [0.0, fence.max.z].map(|z| tree.position.xy().push(z));
            assert!(ends.iter().all(|end| tree.after(0.0).distance(end) <= 0.0));
        }
    }
}
