//! The parameters that say which scenario a node flies, and as which vehicle.

use std::path::Path;

use sidestep_scenario::Scenario;

use crate::{Failure, Node};

#[derive(Debug, thiserror::Error)]
#[error("the scenario has no vehicle `{wanted}`: set the parameter `vehicle` to one of {names:?}")]
struct NoSuchVehicle {
    wanted: String,
    names: Vec<String>,
}

impl Node {
    /// Declares `scenario` and `overrides`, for a node that serves all of the vehicles.
    pub fn whole_scenario(&mut self) -> Result<Scenario, Failure> {
        let file: String = self.required_parameter("scenario", "The scenario's YAML file.")?;
        let overrides: Vec<String> =
            self.parameter("overrides", Vec::new(), "Changes to the scenario, each key=value.")?;
        Scenario::load(Path::new(&file), &overrides).map_err(Failure::refused)
    }

    /// Declares `scenario`, `overrides` and `vehicle`. Gives the scenario, and this node's index
    /// in its `flights`.
    pub fn scenario(&mut self) -> Result<(Scenario, usize), Failure> {
        let scenario = self.whole_scenario()?;
        let namespace = self.ros.namespace()?;
        let wanted = self.parameter(
            "vehicle",
            namespace.rsplit('/').next().unwrap_or_default().to_owned(),
            "Which of a scenario's several vehicles this is. By default, the namespace's name.",
        )?;
        let names = || scenario.flights.iter().map(|flight| flight.name.clone());
        let index = match names().position(|name| name == wanted) {
            Some(index) => index,
            None if scenario.flights.len() == 1 => 0,
            None => {
                return Err(Failure::refused(NoSuchVehicle { wanted, names: names().collect() }));
            }
        };
        Ok((scenario, index))
    }
}
