//! What only `command: onboard` does. The other tests fly it as one of their modes.

mod cuts;
mod precision;
mod uplink;

use std::sync::{Arc, Mutex};

use sidestep_scenario::Scenario;
use sidestep_sim::{LawCall, Run};

const ONBOARD: &str = "command=onboard";

/// Flies `scenario`, and gives what `look` has made of all that its first vehicle's law was given.
fn witnessed<T: Send + 'static>(
    scenario: &Scenario,
    seed: u64,
    first: T,
    look: fn(&mut T, LawCall),
) -> T {
    let kept = Arc::new(Mutex::new(first));
    let (mut run, shared) =
        (Run::new(scenario, &(&scenario.simulation).into(), seed), kept.clone());
    run.witness_law(Box::new(move |call| look(&mut shared.lock().unwrap(), call)));
    run.for_each(drop);
    Arc::into_inner(kept).unwrap().into_inner().unwrap()
}
