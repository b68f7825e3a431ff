//! What the law costs on the Crazyflie's processor: simulated flights, replayed through the very
//! image on an emulated Cortex-M4F.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use sidestep_onboard::{PERIOD, Reading};
use sidestep_scenario::Scenario;
use sidestep_sim::{LawCall, Run};

use crate::fallible::Fallible;
use crate::measure::quantile;
use crate::{forest, scene};

/// In Hz.
const CLOCK: f64 = 168e6;
/// The most of the period that a step may take.
const SHARE_MAX: f64 = 0.25;

/// A corridor that leaves little room, with seven balls drifting along it and blows that throw the
/// vehicle at its walls. It makes the filter's constraints conflict, and then the link is cut.
fn ambush() -> String {
    let mut yaml = "path: {type: waypoints, points: [[0, 0, 1], [1, 0, 1], [7, 0, 1]], speed: 1}\n\
        safety: {fence: {min: [-1, -1, 0], max: [8, 1, 1.4]}}\n\
        simulation: {wind: [0, 1, 0], gusts: 0.2, loss: 0.2, faults: ['5:kick=0,0.5,0', \
        '6.5:kick=0.5,-0.5,0.3', '8:kick=0,0.5,-0.3', '9:uplink-cut', '10:kick=0,-0.5,0']}\n\
        obstacles:\n"
        .to_owned();
    for side in [-0.35, 0.35] {
        yaml += &format!("  - {{type: box, center: [4, {side}, 1], size: [6.5, 0.1, 2]}}\n");
    }
    for ball in 0..7 {
        let center = [2.0 + 0.5 * f64::from(ball), [0.2, -0.2][ball as usize % 2], 0.9];
        yaml += &format!(
            "  - {{type: sphere, center: {center:?}, radius: 0.05, velocity: [-0.1, 0, 0]}}\n"
        );
    }
    yaml
}

fn flights() -> Fallible<Vec<(&'static str, Scenario)>> {
    let shipped = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config");
    let sets = |more: &[&str]| {
        Vec::from_iter(["command=onboard"].iter().chain(more).map(|it| it.to_string()))
    };
    let load = |file: &str, more: &[&str]| Scenario::load(&shipped.join(file), &sets(more));
    // Only the simulator starts in the air.
    let parse = |yaml: &str, start| Scenario::parse(yaml, "flight.yaml".as_ref(), &sets(&[start]));
    Ok(vec![
        ("The obstacle course, in wind", load("lemniscate_obstacle.yaml", &["duration=12"])?),
        ("A forest at 3 m/s", parse(&forest::yaml(&mut scene::random()), "start=[-1, 4, 0]")?),
        ("One of eight that swap places", load("swap.yaml", &[])?),
        (
            "A corridor with seven movers, blows and a cut link",
            parse(&ambush(), "start=[0, 0, 0]")?,
        ),
    ])
}

/// All that went into the law and came out, with each float as its bits.
fn trace(scenario: &Scenario) -> Value {
    let steps = Arc::new(Mutex::new(Vec::<Value>::new()));
    let (mut run, kept) = (Run::new(scenario, &(&scenario.simulation).into(), 0), steps.clone());
    let bits = |floats: &[&[f32]]| Vec::from_iter(floats.concat().iter().map(|it| it.to_bits()));
    run.witness_law(Box::new(move |call| {
        let mut steps = kept.lock().expect("only one thread flies");
        match call {
            LawCall::Step(reading, command, report) => {
                let Reading { position, velocity, attitude, rates, age, variance, elapsed, .. } = reading;
                let mut words = bits(&[position, velocity, attitude, rates, &[*age, *variance, *elapsed]]);
                words.push(reading.is_obeyed.into());
                let command = bits(&[&[command.thrust], &command.torque, &command.rates]);
                steps.push(json!({"reading": words, "command": command, "report": report.encode(), "packets": []}));
            }
            LawCall::Receive(bytes, now) => {
                let packets = steps.last_mut().and_then(|step| step["packets"].as_array_mut());
                packets.expect("packets follow a step").push(json!([bytes, now]));
            }
            LawCall::Problem(_) => {}
        }
    }));
    run.for_each(drop);
    std::mem::take(&mut *steps.lock().expect("only one thread flies")).into()
}

pub fn run(python: &Path, image: &Path) -> Fallible {
    let flights = flights()?;
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, Value::from_iter(flights.iter().map(|it| trace(&it.1))).to_string())?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/cortex_m4.py");
    let mut emulator = Command::new(python);
    let output =
        emulator.arg(script).arg(image).arg(file.path()).stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(
            "the emulator failed: scripts/benchmark installs it, and builds the image".into()
        );
    }
    let found: Value = serde_json::from_slice(&output.stdout)?;
    let costs: Vec<Vec<[f64; 2]>> = serde_json::from_value(found["flights"].clone())?;

    println!(
        "| Flight | Steps | Instructions, median | At worst | Of the period, median | At worst |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut worst = 0.0_f64;
    for ((name, _), costs) in flights.iter().zip(costs) {
        let spread = |column: usize| {
            let mut values: Vec<_> = costs.iter().map(|it| it[column]).collect();
            [0.5, 1.0].map(|share| quantile(&mut values, share))
        };
        let ([median, most], [usual_share, largest_share]) =
            (spread(0), spread(1).map(|it| it / CLOCK / f64::from(PERIOD)));
        let [usual, largest] = [usual_share, largest_share].map(|share| share * 1e2);
        println!(
            "| {name} | {} | {median} | {most} | {usual:.1} % | {largest:.1} % |",
            costs.len()
        );
        worst = worst.max(largest_share);
    }
    let [stack, ram, flash] = ["stack", "ram", "flash"].map(|name| &found[name]);
    println!("\nBytes of stack: {stack}. Of other RAM: {ram}. Of flash: {flash}.");
    println!("Every command and report was the simulator's, to the last bit.");
    if worst >= SHARE_MAX {
        return Err(format!("a step takes over {SHARE_MAX} of the period").into());
    }
    Ok(())
}
