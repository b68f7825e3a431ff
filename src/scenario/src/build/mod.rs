//! From checked values to the types that fly. Defaults that depend on other keys are written back
//! into the values, so that the resolved YAML has them.

mod commanded;
mod flight;
mod map;
mod obstacle;
mod pad;
mod path;
pub mod path_file;
mod placement;
mod simulation;
mod source;
mod start;
mod surface;
mod world;

use std::path::Path;
use std::sync::Arc;

use crate::error::Problem;
use crate::files::Files;
use crate::reading::FileTally;
use crate::schema::{Data, Value};
use crate::{Flight, Scenario};

pub fn scenario(mut values: Value, file: &Path) -> Result<Scenario, Problem> {
    if values["name"].given().is_none() {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let name = Some(stem.trim()).filter(|stem| !stem.is_empty()).unwrap_or("scenario");
        values["name"].data = Data::Text(name.into());
    }
    let mut files = Files::beside(file);
    let simulation = simulation::simulation(&values["simulation"]);
    let estimate_errors = simulation::estimate_errors(&mut values["simulation"], &mut files)?;
    let faults = simulation::faults(&values["simulation"]["faults"], simulation.model)?;
    let mut flights = flight::flights(&mut values, simulation.model, &mut files)?;
    simulation::check_motors(&values["simulation"], &simulation, &flights)?;
    let sources = source::sources(&values["sources"])?;
    let distance = values["safety"]["distance"].number();
    let (mut obstacles, mut tallies, mut total) = (Vec::new(), Vec::new(), FileTally::default());
    for values in values["obstacles"].items_mut() {
        let (obstacle, tally) = obstacle::obstacle(values, distance, &mut files)?;
        total.add(&tally).map_err(|cause| values["file"].problem(cause))?;
        obstacles.push(obstacle);
        tallies.push(tally);
    }
    let pads: Arc<[_]> = pad::pads(&values["obstacles"])?.into();
    let camera = simulation.sensor.filter(|_| obstacles.iter().any(|obstacle| obstacle.sensed));
    let sensor_range = source::least_range(&sources, camera);
    let has_only_scanners = camera.is_none() && source::are_scanners(&sources);
    for Flight { settings, .. } in &mut flights {
        settings.has_only_scanners = has_only_scanners;
        (settings.pads, settings.sensor_range) = (pads.clone(), sensor_range);
    }
    start::settle(&mut values, &mut flights, &obstacles, &simulation);
    flights.iter_mut().for_each(commanded::place);
    let state_rate = values["state_rate"].number();
    let (file, files) = (file.to_owned(), files.named);
    Ok(Scenario {
        flights,
        obstacles,
        sources,
        simulation,
        estimate_errors,
        faults,
        state_rate,
        file,
        files,
        tallies,
        values,
    })
}
