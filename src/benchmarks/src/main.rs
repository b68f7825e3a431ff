//! The measurements behind `docs/performance.md`. Each prints its table. Run `scripts/benchmark`.

mod camera;
mod corridor;
mod course;
mod fallible;
mod forest;
mod law;
mod map;
mod measure;
mod onboard;
mod peer;
mod planner;
mod scaling;
mod scene;
mod simulation;
mod solids;
mod swarm;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

use crate::fallible::Fallible;

/// Measure Sidestep's speed
#[derive(Parser)]
struct Arguments {
    /// All, by default
    benchmarks: Vec<Benchmark>,
    /// A Python that has cbfpy, or the emulator
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// The image that scripts/onboard links
    #[arg(long, default_value = "target/onboard/thumbv7em-none-eabihf/sidestep_law.elf")]
    image: PathBuf,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Benchmark {
    /// The law's step and the pilot's against cbfpy's filter, and against scalar code
    Peer,
    /// The pilot's step in a small and in a large map
    Map,
    /// The pilot's step among 10 solids, among 10,000, and beside a million triangles
    Solids,
    /// Ten minutes of a depth camera's clouds
    Aggregator,
    /// Time and memory from 100,000 to 10,000,000 points
    Scaling,
    /// The simulator against real time
    Sim,
    /// The pilot's step in a forest, against a 500 Hz period
    Forest,
    /// The processor time of 64 simulated vehicles against that of 8
    Swarm,
    /// The route planner's time in a maze, and in one with ten times the floor area
    Planner,
    /// The instructions, time and memory of the law onboard, on an emulated Cortex-M4F
    Onboard,
}

fn main() -> Fallible {
    let Arguments { benchmarks, python, image } = Arguments::parse();
    for benchmark in if benchmarks.is_empty() { Benchmark::value_variants() } else { &benchmarks } {
        println!("\n## {benchmark:?}\n");
        match benchmark {
            Benchmark::Peer => peer::run(&python)?,
            Benchmark::Map => map::run()?,
            Benchmark::Solids => solids::run()?,
            Benchmark::Aggregator => corridor::run(),
            Benchmark::Scaling => scaling::run()?,
            Benchmark::Sim => simulation::run()?,
            Benchmark::Forest => forest::run()?,
            Benchmark::Swarm => swarm::run()?,
            Benchmark::Planner => planner::run()?,
            Benchmark::Onboard => onboard::run(&python, &image)?,
        }
    }
    Ok(())
}
