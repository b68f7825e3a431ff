//! Flies seeded random courses, and counts broken distances, crashes and completed courses.
//! `docs/simulation.md` has the method.

mod checkpoints;
mod commands;
mod cuts;
mod difference;
mod draw;
mod fill;
mod grid;
mod indoors;
mod kind;
mod obstacles;
mod passable;
mod paths;
mod traps;
mod verdict;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use indicatif::ProgressBar;
use rayon::prelude::*;
use sidestep_scenario::Scenario;
use sidestep_sim::{Conditions, Installation, Run};

use crate::commands::Sender;
use crate::cuts::{Cut, CutTotals, is_survived};
use crate::difference::Differences;
use crate::draw::Draw;
use crate::kind::Kind;
use crate::passable::berth;
use crate::paths::RandomPath;
use crate::verdict::{Totals, Verdict};

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

const AIRFRAMES: [&str; 4] = ["cf21", "cf21_plus", "cf21_thrust_upgrade", "cf21_brushless"];

/// Flies seeded random courses on the realistic model. Exits with 1 on a broken distance, a crash,
/// a failsafe in more than 1 of 1,000 flights, or fewer than 99.9 % of the passable courses completed.
#[derive(Clone, Parser)]
struct Arguments {
    /// The seed of the first flight; the others count up from it
    #[arg(long, default_value_t = 0)]
    first_seed: u64,
    /// How many flights
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..))]
    flights: u64,
    /// Flies only the seeds of this kind of course, until there are enough
    #[arg(long)]
    kind: Option<Kind>,
    /// Which form of the law flies
    #[arg(long, default_value = "hardened", value_parser = ["hardened", "published"])]
    law: String,
    /// The command mode [default: rates or torque, by seed]
    #[arg(long, value_parser = ["rates", "torque", "onboard"])]
    command: Option<String>,
    /// Cuts this at a random moment, in wind and among fixed obstacles. Exits with 1 unless every
    /// flight keeps the distance and lands at under 1 m/s
    #[arg(long)]
    cut: Option<Cut>,
    /// Replaces each path by 30 s of velocity commands from this sender
    #[arg(long, conflicts_with_all = ["cut", "gazebo", "dump"])]
    commanded: Option<Sender>,
    /// Changes a value of every scenario
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Flies in Gazebo, and says how far the realistic model is from that
    #[arg(long)]
    gazebo: bool,
    /// Flies nothing, and writes this seed's scenario for `sidestep sim`
    #[arg(long, value_name = "SEED")]
    dump: Option<u64>,
    /// The folder for --dump
    #[arg(long, default_value = "flights/campaign")]
    out: PathBuf,
}

/// Writes the scenario of `seed` into `folder`. The campaign flies what it reads back from there.
fn write_scenario(seed: u64, arguments: &Arguments, folder: &Path) -> Fallible<PathBuf> {
    let mut draw = Draw::new(seed);
    let (vehicle, command) = (draw.one_of(AIRFRAMES), draw.one_of(["rates", "torque"]));
    let speed = draw.between(0.2, if vehicle == "cf21_brushless" { 3.0 } else { 2.0 });
    let distance = draw.between(0.1, 0.3);
    // Not Flow: its position drifts without bound, and nothing is promised of it.
    let positioning = match draw.one_of(["mocap", "mocap_position", "lighthouse", "stated"]) {
        "stated" => format!("{{error: {}}}", draw.between(0.005, 0.04)),
        source => source.to_owned(),
    };
    let mut yaml = format!(
        "# Fly it with: sidestep sim seed_{seed}.yaml --seed {seed} --out DIR\n\
         version: 1\nvehicle: {vehicle}\ncommand: {}\nlaw: {}\npositioning: {positioning}\n",
        arguments.command.as_deref().unwrap_or(command),
        arguments.law,
    );
    let file = folder.join(format!("seed_{seed}.yaml"));
    // The berth and the conditions do not depend on the course.
    let safety = format!("safety: {{distance: {distance}}}\n");
    let hover = format!("{yaml}{safety}path: {{type: setpoints, points: [[0, 0, 1]]}}\n");
    let hover = Scenario::parse(&hover, &file, &[])?;
    let (berth, conditions) = (berth(&hover.flights[0]), Conditions::of_trial(&hover, seed));
    let indoors = match Kind::of(seed) {
        Kind::Open => None,
        Kind::Rooms => Some(grid::rooms(&mut draw, berth, speed)),
        Kind::Maze => Some(grid::maze(&mut draw, berth, speed)),
        Kind::Traps => Some(traps::traps(&mut draw, berth)),
    };
    if let Some(indoors) = indoors {
        yaml += &indoors.yaml(&mut draw, speed, distance);
    } else {
        let path = RandomPath::new(&mut draw, speed, &format!("seed_{seed}.csv"));
        if let Some(table) = &path.table {
            fs::write(file.with_extension("csv"), table)?;
        }
        yaml += &format!("{safety}path:\n{}  speed: {speed}\n", path.yaml);
        let bare = Scenario::parse(&yaml, &file, &[])?;
        yaml += &obstacles::start_and_obstacles(
            &mut draw,
            &bare.flights[0],
            berth,
            conditions.loss,
            arguments.cut.is_none(),
        );
    }
    yaml += &nested(&conditions.overrides());
    fs::write(&file, yaml)?;
    Ok(file)
}

/// Overrides as YAML. Those with a common parent must follow each other.
fn nested(overrides: &[String]) -> String {
    let (mut yaml, mut last) = (String::new(), Vec::new());
    for (path, value) in overrides.iter().filter_map(|set| set.split_once('=')) {
        let keys: Vec<_> = path.split('.').collect();
        let shared = keys.iter().zip(&last).take_while(|(key, last)| key == last).count();
        for (depth, key) in keys.iter().enumerate().skip(shared) {
            yaml += &format!("\n{}{key}:", "  ".repeat(depth));
        }
        yaml += &format!(" {value}");
        last = keys;
    }
    yaml + "\n"
}

/// What is changed of the scenario of `seed`, which is in `file`.
fn overrides(file: &Path, seed: u64, arguments: &Arguments) -> Fallible<Vec<String>> {
    let mut overrides = arguments.set.clone();
    if arguments.commanded.is_some() {
        overrides.splice(0..0, commands::overrides(&Scenario::load(file, &[])?));
    }
    if let Some(cut) = arguments.cut {
        overrides.insert(0, cuts::wind(seed));
        overrides.push(cut.fault(&Scenario::load(file, &overrides)?, seed));
    }
    Ok(overrides)
}

fn fly(arguments: &Arguments, progress: &ProgressBar) -> Fallible<Vec<Verdict>> {
    let folder = tempfile::tempdir()?;
    let gazebo = arguments.gazebo.then(Installation::prepare).transpose()?;
    let flight = |seed| {
        let file = write_scenario(seed, arguments, folder.path())?;
        let scenario = Scenario::load(&file, &overrides(&file, seed, arguments)?)?;
        let kind = Kind::of(seed);
        let verdict = match (&gazebo, arguments.commanded) {
            (None, None) => Verdict::fly(&scenario, kind, seed),
            (None, Some(sender)) => Verdict::of(sender.fly(&scenario, seed), &scenario, kind, seed),
            (Some(gazebo), _) => {
                let own = tempfile::tempdir()?;
                let run = Run::in_gazebo(&scenario, seed, gazebo, own.path())?;
                Verdict::of(run, &scenario, kind, seed)
            }
        };
        progress.inc(1);
        Ok(verdict)
    };
    let seeds = (0..).map(|index| arguments.first_seed.wrapping_add(index));
    let seeds = seeds.filter(|&seed| arguments.kind.is_none_or(|kind| kind == Kind::of(seed)));
    Vec::from_iter(seeds.take(arguments.flights as usize)).into_par_iter().map(flight).collect()
}

fn run(arguments: &Arguments) -> Fallible<bool> {
    if let Some(seed) = arguments.dump {
        fs::create_dir_all(&arguments.out)?;
        let file = write_scenario(seed, arguments, &arguments.out)?;
        let sets = overrides(&file, seed, arguments)?;
        let sets: Vec<_> = sets.iter().map(|set| format!(" --set '{set}'")).collect();
        let (file, out) = (file.display(), file.with_extension(""));
        println!("sidestep sim {file}{} --seed {seed} --out {}", sets.concat(), out.display());
        return Ok(true);
    }
    let progress = ProgressBar::new(arguments.flights);
    let verdicts = fly(arguments, &progress)?;
    progress.finish_and_clear();
    if arguments.cut.is_some() {
        verdicts.iter().filter(|it| !is_survived(it)).for_each(|verdict| println!("{verdict}"));
        println!("{}", CutTotals(&verdicts));
        return Ok(verdicts.iter().all(is_survived));
    }
    for verdict in verdicts.iter().filter(|verdict| !verdict.is_good()) {
        println!("{verdict}");
    }
    let totals = Totals(&verdicts);
    println!("{totals}");
    if arguments.gazebo {
        let ours = fly(&Arguments { gazebo: false, ..arguments.clone() }, &ProgressBar::hidden())?;
        println!("\n{}", Differences { ours: &ours, gazebo: &verdicts });
    }
    Ok(totals.keep_the_promise())
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(kept) => ExitCode::from(u8::from(!kept)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

#[cfg(test)]
mod tests {
    use sidestep_pilot::Limits;

    use super::*;

    #[test]
    fn a_slice_of_the_campaign_keeps_the_promise() {
        let arguments = Arguments::parse_from(["campaign", "--flights", "40"]);
        let verdicts = fly(&arguments, &ProgressBar::hidden()).unwrap();
        verdicts.iter().for_each(|verdict| println!("{verdict}"));
        assert!(Totals(&verdicts).keep_the_promise(), "{}", Totals(&verdicts));
    }

    #[test]
    fn so_does_a_slice_with_the_law_onboard_and_one_whose_links_are_cut() {
        let arguments = Arguments::parse_from(["campaign", "--flights=12", "--command=onboard"]);
        let verdicts = fly(&arguments, &ProgressBar::hidden()).unwrap();
        assert!(Totals(&verdicts).keep_the_promise(), "{}", Totals(&verdicts));
        let cut = Arguments { cut: Some(Cut::Link), ..arguments };
        for verdict in fly(&cut, &ProgressBar::hidden()).unwrap() {
            assert!(verdict.was_cut && is_survived(&verdict), "{verdict}");
        }
    }

    #[test]
    fn so_does_a_slice_that_flies_random_and_hostile_commands() {
        let offboard = Arguments::parse_from(["campaign", "--flights=24", "--commanded=both"]);
        let onboard = Arguments { command: Some("onboard".into()), flights: 8, ..offboard.clone() };
        for arguments in [offboard, onboard] {
            let verdicts = fly(&arguments, &ProgressBar::hidden()).unwrap();
            assert!(Totals(&verdicts).keep_the_promise(), "{}", Totals(&verdicts));
            let met = verdicts.iter().filter(|it| it.score.commands_changed > Some(0.2)).count();
            assert!(met > verdicts.len() / 2, "only {met} flights were pressed against something");
        }
    }

    #[test]
    fn it_does_not_dodge_into_the_dead_end_under_a_moving_cylinder() {
        let yaml = include_str!("dead_end.yaml");
        let scenario = Scenario::parse(yaml, "dead_end.yaml".as_ref(), &[]).unwrap();
        let verdicts = [Verdict::fly(&scenario, Kind::Open, 1_009_433)];
        assert!(Totals(&verdicts).keep_the_promise(), "{}", verdicts[0]);
    }

    /// Flies the course of one seed with the noise of each of `seeds`.
    fn assert_distance_kept(course: u64, overrides: &[&str], seeds: &[u64]) {
        let (arguments, folder) =
            (Arguments::parse_from(["campaign"]), tempfile::tempdir().unwrap());
        let file = write_scenario(course, &arguments, folder.path()).unwrap();
        let overrides: Vec<_> = overrides.iter().map(ToString::to_string).collect();
        let scenario = Scenario::load(&file, &overrides).unwrap();
        let flights = seeds.par_iter().map(|&seed| Verdict::fly(&scenario, Kind::Open, seed));
        flights.for_each(|verdict| assert!(verdict.spare() > 0.0, "{verdict}"));
    }

    #[test]
    fn it_does_not_wait_in_the_wedge_that_two_creeping_obstacles_close_against_a_pole() {
        assert_distance_kept(23_009_636, &["command=rates", "duration=40"], &[6, 7, 8, 9]);
    }

    #[test]
    fn it_does_not_slip_into_a_corner_just_ahead_of_a_moving_cylinder() {
        assert_distance_kept(42_015_734, &["duration=12"], &[42_015_734, 1, 2, 3, 4, 5]);
    }

    #[test]
    fn it_does_not_set_a_pole_off_towards_itself_with_its_back_to_a_wall() {
        assert_distance_kept(43_000_033, &["duration=4"], &[43_000_033, 1, 2, 3]);
    }

    #[test]
    fn a_path_that_is_begun_from_afar_is_not_flown_to_across_a_moving_box() {
        assert_distance_kept(44_026_589, &["duration=6"], &[44_026_589, 1, 2, 3]);
    }

    #[test]
    fn it_does_not_loiter_between_a_moving_wall_and_two_pillars() {
        assert_distance_kept(44_016_665, &["duration=20"], &[44_016_665, 1]);
    }

    fn flight(seed: u64) -> Vec<Verdict> {
        let arguments = Arguments::parse_from(["campaign", "--flights=1"]);
        fly(&Arguments { first_seed: seed, ..arguments }, &ProgressBar::hidden()).unwrap()
    }

    fn assert_completed(seeds: &[u64]) {
        for verdict in seeds.iter().flat_map(|&seed| flight(seed)) {
            assert!(verdict.is_good(), "{verdict}");
        }
    }

    #[test]
    fn a_climb_under_an_obstacle_that_is_about_to_move_does_not_sink_to_the_floor() {
        let verdicts = flight(10_006_599);
        assert!(Totals(&verdicts).keep_the_promise(), "{}", verdicts[0]);
    }

    #[test]
    fn a_path_that_is_closed_for_nearly_half_is_flown_beside_its_narrow_openings() {
        assert_completed(&[5_000_057, 5_000_203, 5_000_895, 5_006_853, 5_007_879]);
    }

    #[test]
    fn it_goes_round_a_gap_that_its_margin_may_close() {
        assert_completed(&[5_005_351, 9_001_090]);
    }

    #[test]
    fn a_burst_of_loss_in_a_tight_turn_round_a_pole_leaves_the_distance_whole() {
        assert_completed(&[7_005_228, 7_007_621]);
    }

    #[test]
    fn neither_a_noisy_hand_over_nor_a_levelling_during_a_gap_is_a_position_fault() {
        assert_completed(&[7_004_055, 7_006_601, 7_004_156]);
    }

    #[test]
    fn the_law_onboard_flies_with_little_thrust_to_spare_and_turns_during_a_gap_in_the_states() {
        let arguments = Arguments::parse_from(["campaign", "--flights=1", "--command=onboard"]);
        for first_seed in [11_004_171, 12_000_458] {
            let arguments = Arguments { first_seed, ..arguments.clone() };
            let verdicts = fly(&arguments, &ProgressBar::hidden()).unwrap();
            assert!(verdicts[0].is_good(), "{}", verdicts[0]);
        }
    }

    fn courses(kind: Kind, count: usize) -> impl Iterator<Item = (u64, Scenario)> {
        let (arguments, folder) =
            (Arguments::parse_from(["campaign"]), tempfile::tempdir().unwrap());
        (0..).filter(move |&seed| Kind::of(seed) == kind).take(count).map(move |seed| {
            let file = write_scenario(seed, &arguments, folder.path()).unwrap();
            (seed, Scenario::load(&file, &[]).unwrap())
        })
    }

    #[test]
    fn no_open_course_leaves_the_stated_ranges() {
        for (_, scenario) in courses(Kind::Open, 100) {
            let flight = &scenario.flights[0];
            let limits = Limits::new(&flight.settings.airframe);
            assert!((1..=8).contains(&scenario.obstacles.len()));
            for body in scenario.bodies() {
                assert!(body.velocity.norm() <= flight.course.speed / 2.0);
                assert!(body.velocity.norm() <= limits.obstacle_speed_max);
                assert!(body.after(0.0).distance(&flight.start) > flight.settings.distance);
            }
        }
    }

    #[test]
    fn a_fenced_course_has_room_to_take_off_and_most_are_passable_but_not_all() {
        for kind in [Kind::Rooms, Kind::Maze, Kind::Traps] {
            let mut passable = 0;
            for (seed, scenario) in courses(kind, 50) {
                let flight = &scenario.flights[0];
                let (start, fence) = (flight.start, flight.settings.fence.unwrap());
                let to_fence = (start - fence.min).inf(&(fence.max - start)).xy().min();
                let to_walls = scenario.bodies().map(|body| body.after(0.0).distance(&start));
                assert!(to_walls.fold(to_fence, f64::min) >= berth(flight) + 0.23, "seed {seed}");
                passable += usize::from(passable::is_passable(&scenario));
            }
            assert!((35..50).contains(&passable), "{passable} of {}", kind.name());
        }
    }
}
