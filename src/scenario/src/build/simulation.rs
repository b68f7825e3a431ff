//! The simulated world.

use std::sync::Arc;

use sidestep_perception::DepthSensor;

use crate::error::Problem;
use crate::files::{self, Files};
use crate::schema::{AIRFRAMES, Value};
use crate::{DrawnErrors, ErrorLog, Flight, Model, Simulation, TimedFault, TrueVehicle};

pub fn simulation(values: &Value) -> Simulation {
    let sensor = |values: &Value| DepthSensor {
        range: values["range"].number(),
        field_of_view: values["field_of_view"].numbers(),
        resolution: values["resolution"].numbers().map(|count| count as usize),
        rate: values["rate"].number(),
    };
    let drawn_errors = |values: &Value| DrawnErrors {
        position: values["position"].number(),
        velocity_bias: values["velocity_bias"].vector(),
        velocity_wander: values["velocity_wander"].number(),
        tilt_bias: values["tilt_bias"].numbers(),
    };
    Simulation {
        model: if values["model"].text() == "ideal" { Model::Ideal } else { Model::Realistic },
        delay: values["delay"].number(),
        loss: values["loss"].number(),
        thrust_scale: values["thrust_scale"].number(),
        wind: values["wind"].vector(),
        gusts: values["gusts"].number(),
        mass_scale: values["mass_scale"].number(),
        rest_height: values["rest_height"].number(),
        vehicle: values["vehicle"].given().map(true_vehicle).unwrap_or_default(),
        drawn_errors: values["drawn_errors"].given().map(drawn_errors),
        sensor: values["sensor"].given().map(sensor),
    }
}

fn true_vehicle(values: &Value) -> TrueVehicle {
    let number = |key| values[key].given().map(Value::number);
    TrueVehicle {
        base: AIRFRAMES
            .iter()
            .find(|(name, _)| *name == values["base"].text())
            .map(|&(_, base)| base),
        mass: number("mass"),
        inertia: values["inertia"].given().map(Value::vector),
        arm: number("arm"),
        motor_thrust_min: number("motor_thrust_min"),
        motor_thrust_max: number("motor_thrust_max"),
        torque_per_thrust: number("torque_per_thrust"),
        motor_lag: number("motor_lag"),
        drag: number("drag"),
        center_of_mass: values["center_of_mass"].given().map(Value::vector),
    }
}

pub fn faults(values: &Value, model: Model) -> Result<Vec<TimedFault>, Problem> {
    if model == Model::Ideal && !values.items().is_empty() {
        let problem = values.problem("the ideal model has nothing that could fail");
        return Err(problem.fix("set `simulation.model` to `realistic`"));
    }
    let fault = |item: &Value| item.text().parse().map_err(|cause: String| item.problem(cause));
    values.items().iter().map(fault).collect()
}

pub fn check_motors(
    values: &Value,
    simulation: &Simulation,
    flights: &[Flight],
) -> Result<(), Problem> {
    let mut truths =
        flights.iter().map(|flight| simulation.vehicle.over(&flight.settings.airframe));
    if truths.any(|truth| truth.motor_thrust_min >= truth.motor_thrust_max) {
        let cause = "the true `motor_thrust_min` must be less than `motor_thrust_max`";
        return Err(values["vehicle"].problem(cause));
    }
    Ok(())
}

pub fn estimate_errors(
    values: &mut Value,
    files: &mut Files,
) -> Result<Option<Arc<ErrorLog>>, Problem> {
    if values["estimate_errors"].given().is_none() {
        return Ok(None);
    }
    if let Some(drawn) = values["drawn_errors"].given() {
        let problem = drawn.problem("`drawn_errors` cannot stand beside `estimate_errors`");
        return Err(problem.fix("each takes the place of the estimator's errors: keep one"));
    }
    let file = files.find(&mut values["estimate_errors"])?;
    let refuse = |cause: &dyn std::fmt::Display| {
        values["estimate_errors"].problem(format!("cannot read `{}`: {cause}", file.display()))
    };
    let text = files::read_text(&file).map_err(|error| refuse(&error))?;
    Ok(Some(ErrorLog::parse(&text).map_err(|error| refuse(&error))?.into()))
}
