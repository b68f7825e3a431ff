//! The page's text. It can all be read with scripts turned off, since they only draw.

use std::collections::HashMap;

use super::thinning::ThinnedFlight;
use crate::event::LoggedEvent;
use crate::record::Record;
use crate::verdict::{Figure, percent};
use crate::{Event, Summary, VehicleScore};

const SCRIPTS: [&str; 5] = [
    include_str!("page/flight.js"),
    include_str!("page/camera.js"),
    include_str!("page/scene.js"),
    include_str!("page/plots.js"),
    include_str!("page/main.js"),
];

pub fn page(record: &Record, summary: &Summary, flights: &[ThinnedFlight]) -> String {
    let manifest = &record.manifest;
    let seed = manifest.seed.map(|seed| format!(" Seed {seed}.")).unwrap_or_default();
    format!(
        include_str!("page/page.html"),
        style = include_str!("page/style.css"),
        title = escaped(&manifest.title),
        verdict = summary.word().text().to_lowercase(),
        word = summary.word().text(),
        headline = sentence(&summary.headline(summary.state)),
        basis = sentence(&summary.basis()) + &seed,
        figures = summary.figures().iter().map(figure).collect::<String>(),
        omissions = summary.omissions().iter().map(omission).collect::<String>(),
        vehicles = vehicles(summary),
        events = events(record),
        scenario = escaped(&shortened(&record.scenario)),
        version = escaped(&manifest.sidestep),
        data = super::data::json(record, summary, flights),
        script = SCRIPTS.concat(),
    )
}

/// Cuts the middle out of a very long scenario. The end is kept, since it has the settings that
/// follow the list of obstacles.
fn shortened(scenario: &str) -> String {
    const LINES_KEPT: usize = 2500;
    let lines: Vec<_> = scenario.split_inclusive('\n').collect();
    let Some(cut @ 1..) = lines.len().checked_sub(2 * LINES_KEPT) else { return scenario.into() };
    let (head, tail) = (lines[..LINES_KEPT].concat(), lines[LINES_KEPT + cut..].concat());
    format!("{head}# {cut} more lines are in scenario.yaml, beside this page.\n{tail}")
}

/// Escapes text for an HTML element or attribute.
fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(text.to_owned(), |text, (sign, entity)| text.replace(*sign, entity))
}

fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    escaped(&format!("{first}{}.", letters.as_str()))
}

fn figure(Figure { label, value, remark }: &Figure) -> String {
    format!("<div><dt>{label}</dt><dd><b>{value}</b><small>{remark}</small></dd></div>")
}

fn omission(clause: impl AsRef<str>) -> String {
    format!("<li>{}</li>", sentence(clause.as_ref()))
}

fn vehicles(summary: &Summary) -> String {
    if summary.vehicles.len() < 2 {
        return String::new();
    }
    let cell = |value: Option<f64>, scale: f64, decimals: usize| {
        value.map_or("–".into(), |value| format!("{:.decimals$}", value * scale))
    };
    let row = |VehicleScore { name, score }: &VehicleScore| {
        format!(
            "<tr><th>{}<td>{}<td>{}<td>{}<td>{}<td>{}",
            escaped(name),
            sentence(&score.headline(summary.state)),
            cell(score.min_clearance, 1.0, 3),
            percent(score.path_flown),
            cell(score.path_error_rms, 1e3, 1),
            cell(score.mean_speed, 1.0, 2),
        )
    };
    format!(
        "<section><h2>Vehicles</h2><table id=\"vehicles\"><thead><tr><th>Name<th>Outcome\
         <th>Least clearance, m<th>Path flown<th>Path error, mm<th>Speed, m/s<tbody>{}</table></section>",
        summary.vehicles.iter().map(row).collect::<String>()
    )
}

fn events(record: &Record) -> String {
    let mut entries: Vec<_> = record.events.iter().collect();
    entries.sort_by(|one, other| one.time.total_cmp(&other.time));
    // The bridge and the controller may both write down one failsafe.
    entries.dedup_by(|next, one| {
        let is_same = (&one.vehicle, &one.event) == (&next.vehicle, &next.event);
        is_same && one.event != Event::NewPath && next.time - one.time < 1.0
    });
    let (start, several) = (record.start(), record.manifest.vehicles.len() > 1);
    let rows = runs_of_new_paths(entries).into_iter().map(|EventLine { first, count, until }| {
        let time = (first.time - start).max(0.0);
        let who = if several { format!("{}: ", first.vehicle) } else { String::new() };
        let text = escaped(&match count {
            1 => format!("{who}{}", first.event),
            _ => format!("{who}{count} new paths took effect, until {:.2} s", until - start),
        });
        format!("<li><button data-time=\"{time:.3}\">{time:.2} s</button><span>{text}</span>")
    });
    rows.collect()
}

/// One line in the list of events: a single event, or a run of new paths.
struct EventLine<'a> {
    first: &'a LoggedEvent,
    count: usize,
    /// The time of the last, in s.
    until: f64,
}

/// A planner sends several paths a second, and a line for each would bury the other events.
fn runs_of_new_paths(entries: Vec<&LoggedEvent>) -> Vec<EventLine<'_>> {
    /// A longer pause ends a run, in s.
    const PAUSE: f64 = 1.5;
    let mut runs: Vec<EventLine<'_>> = Vec::new();
    // By vehicle, the index of its last run of new paths.
    let mut open = HashMap::new();
    for entry in entries {
        if entry.event == Event::NewPath {
            let last = open.get(&entry.vehicle).map(|&index: &usize| &mut runs[index]);
            if let Some(run) = last.filter(|run| entry.time - run.until < PAUSE) {
                (run.count, run.until) = (run.count + 1, entry.time);
                continue;
            }
            open.insert(&entry.vehicle, runs.len());
        }
        runs.push(EventLine { first: entry, count: 1, until: entry.time });
    }
    runs
}
