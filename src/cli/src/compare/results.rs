//! The table, and the files of a comparison.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde_json::json;

use super::metrics::{Response, responses};
use super::plot;
use super::run::{ControllerRun, Steps, StepsEnding};

pub const PLOT: &str = "comparison.svg";
const FIGURES: &str = "comparison.json";
const SAMPLES: &str = "comparison.csv";

#[derive(Debug, thiserror::Error)]
pub enum ResultsError {
    #[error("{0} holds a comparison already: choose another --out, or pass --force")]
    Taken(PathBuf),
    #[error("cannot write {0}: {1}")]
    Write(PathBuf, io::Error),
}

/// Finds out before the flights whether their results can be kept.
pub fn check_free(folder: &Path, force: bool) -> Result<(), ResultsError> {
    if !force && [PLOT, FIGURES, SAMPLES].iter().any(|name| folder.join(name).exists()) {
        return Err(ResultsError::Taken(folder.to_owned()));
    }
    fs::create_dir_all(folder).map_err(|error| ResultsError::Write(folder.to_owned(), error))
}

pub fn write(folder: &Path, runs: &[ControllerRun], steps: &Steps) -> Result<(), ResultsError> {
    let files = [
        (SAMPLES, Ok(samples(runs, steps))),
        (FIGURES, Ok(figures(runs, steps))),
        (PLOT, plot::draw(runs, steps)),
    ];
    files.into_iter().try_for_each(|(name, text)| {
        let file = folder.join(name);
        text.and_then(|text| fs::write(&file, text))
            .map_err(|error| ResultsError::Write(file, error))
    })
}

fn samples(runs: &[ControllerRun], steps: &Steps) -> String {
    let mut text = "controller,t,x,y,z,setpoint_x,setpoint_y,setpoint_z\n".to_owned();
    for run in runs {
        for sample in &run.samples {
            let setpoint = &steps.points[steps.index(sample.time)];
            text += run.controller.name();
            for number in [sample.time].iter().chain(&sample.position).chain(setpoint) {
                let _ = write!(text, ",{number:.3}");
            }
            text.push('\n');
        }
    }
    text
}

fn figures(runs: &[ControllerRun], steps: &Steps) -> String {
    let controller = |run: &ControllerRun| {
        let outcome = match run.ending {
            StepsEnding::Completed => "completed",
            StepsEnding::Missing => "missing",
            StepsEnding::Failed(_) => "failed",
            StepsEnding::NotFlown(_) => "not_flown",
            StepsEnding::Interrupted => "interrupted",
        };
        json!({
            "name": run.controller.name(),
            "outcome": outcome,
            "description": run.ending.to_string(),
            "steps": responses(run, steps),
        })
    };
    let controllers: Vec<_> = runs.iter().map(controller).collect();
    format!("{:#}\n", json!({ "version": 1, "controllers": controllers }))
}

/// Overshoot, settling time and final error are those of each controller's worst step.
pub fn table(runs: &[ControllerRun], steps: &Steps) -> String {
    let line = |cells: [&str; 7]| {
        let [name, count, overshoot, settling, last, rms, result] = cells;
        format!("{name:<12}{count:>7}{overshoot:>11}{settling:>11}{last:>13}{rms:>11}  {result}\n")
    };
    let mut text = line([
        "Controller",
        "Steps",
        "Overshoot",
        "Settling",
        "Final error",
        "RMS error",
        "Result",
    ]);
    for run in runs {
        let responses = responses(run, steps);
        let count = format!("{} of {}", responses.len(), steps.count());
        let [overshoot, settling, last, rms] = cells(&responses);
        let (name, result) = (run.controller.name(), run.ending.to_string());
        text += &line([name, &count, &overshoot, &settling, &last, &rms, &result]);
    }
    text
}

fn cells(responses: &[Response]) -> [String; 4] {
    if responses.is_empty() {
        return ["-"; 4].map(String::from);
    }
    let millimetres = |metres: f64| format!("{:.0} mm", metres * 1e3);
    let worst = |figure: fn(&Response) -> f64| responses.iter().map(figure).fold(0.0, f64::max);
    let settling = worst(|response| response.settling_time.unwrap_or(f64::INFINITY));
    let squares: f64 = responses.iter().map(|response| response.rms_error.powi(2)).sum();
    [
        millimetres(worst(|response| response.overshoot)),
        if settling.is_finite() { format!("{settling:.2} s") } else { "unsettled".to_owned() },
        millimetres(worst(|response| response.final_error)),
        millimetres((squares / responses.len() as f64).sqrt()),
    ]
}
