//! x, y, z and the distance from the setpoint against time, for every controller.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use sidestep_control::Vector;

use super::run::{ControllerRun, Steps, StepsEnding};

/// By controller, from Okabe and Ito's palette for colour-blind readers.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
];
const FONT: (&str, u32) = ("sans-serif", 16);
const POINTS_PER_LINE: usize = 1000;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;
/// What a panel shows, of a position and its setpoint.
type Quantity = fn(&Vector, &Vector) -> f64;

const PANELS: [(&str, Quantity); 4] = [
    ("x (m)", |position, _| position.x),
    ("y (m)", |position, _| position.y),
    ("z (m)", |position, _| position.z),
    ("error (m)", |position, setpoint| (position - setpoint).norm()),
];

/// An SVG document.
pub fn draw(runs: &[ControllerRun], steps: &Steps) -> io::Result<String> {
    let mut text = String::new();
    let page = SVGBackend::with_string(&mut text, (900, 840)).into_drawing_area();
    draw_page(page, runs, steps).map_err(io::Error::other)?;
    Ok(text)
}

fn draw_page(page: Area, runs: &[ControllerRun], steps: &Steps) -> Drawn {
    page.fill(&WHITE)?;
    let (legend, panels) = page.split_vertically(36);
    for (run, x) in runs.iter().filter(|run| !run.samples.is_empty()).zip((70..).step_by(160)) {
        let line = COLOURS[run.controller as usize].stroke_width(3);
        legend.draw(&PathElement::new([(x, 20), (x + 24, 20)], line))?;
        legend.draw(&Text::new(run.controller.name(), (x + 30, 14), FONT))?;
    }
    for (area, (label, quantity)) in panels.split_evenly((PANELS.len(), 1)).iter().zip(PANELS) {
        draw_panel(area, label, quantity, runs, steps)?;
    }
    page.present()
}

/// The setpoint is grey, and a cross marks where a controller failed.
fn draw_panel(
    area: &Area,
    label: &str,
    quantity: Quantity,
    runs: &[ControllerRun],
    steps: &Steps,
) -> Drawn {
    let line = |run: &ControllerRun| -> Vec<(f64, f64)> {
        let kept = run.samples.iter().rev().step_by(1 + run.samples.len() / POINTS_PER_LINE);
        kept.map(|at| (at.time, quantity(&at.position, &steps.points[steps.index(at.time)])))
            .collect()
    };
    let lines: Vec<_> = runs.iter().map(line).collect();
    let stairs: Vec<_> = (steps.points.iter().zip(0..))
        .flat_map(|(point, index)| {
            [index, index + 1].map(|edge| (f64::from(edge) * steps.hold, quantity(point, point)))
        })
        .collect();
    let values = || lines.iter().flatten().chain(&stairs).map(|point| point.1);
    let range = values().fold(f64::MAX, f64::min) - 0.05..values().fold(f64::MIN, f64::max) + 0.05;

    let mut chart = ChartBuilder::on(area)
        .margin_right(24)
        .margin_top(8)
        .x_label_area_size(44)
        .margin_left(8)
        .y_label_area_size(64)
        .build_cartesian_2d(0.0..steps.duration(), range)?;
    (chart.configure_mesh().max_light_lines(0).bold_line_style(BLACK.mix(0.08)))
        .label_style(FONT)
        .y_labels(6)
        .x_desc("time (s)")
        .y_desc(label)
        .draw()?;
    chart.draw_series(LineSeries::new(stairs, BLACK.mix(0.45)))?;
    for (run, points) in runs.iter().zip(lines).rev() {
        let style = COLOURS[run.controller as usize].stroke_width(2);
        let end = points.first().filter(|_| matches!(run.ending, StepsEnding::Failed(_)));
        chart.draw_series(end.map(|&end| Cross::new(end, 6, style)))?;
        chart.draw_series(LineSeries::new(points, style))?;
    }
    Ok(())
}
