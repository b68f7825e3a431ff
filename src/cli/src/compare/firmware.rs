//! Flies the steps with one of the firmware's controllers.
//!
//! The PID takes off, lands, and takes the vehicle back from a controller that is losing it. So a
//! controller is judged on the steps alone, and its failure need not end the comparison.

use std::time::Duration;

use sidestep_control::Vector;
use sidestep_link::{FirmwareController, FirmwareFlight, LinkError, Uri};
use sidestep_pilot::{Reason, State};

use super::operator::Operator;
use super::run::{PositionSample, Steps, StepsEnding, is_inside};

/// The speed of the take-off and of the landing, in m/s.
const TRANSIT_SPEED: f64 = 0.3;
/// How long the PID hovers before it hands over, and after it has taken back, in s.
const PAUSE: f64 = 1.5;
/// Below this height, in m, the vehicle is on the floor.
const FLOOR: f64 = 0.03;
/// If no touchdown is seen, the landing ends when its setpoint is this far below the floor, in m.
const OVERRUN: f64 = 0.4;
/// A controller has failed if the vehicle's distance from the setpoint exceeds the step's length by
/// this much, in m.
const STRAY: f64 = 0.5;
const TILT_MAX: f64 = 75f64.to_radians();
/// The lowest battery voltage to fly on, in V under load.
const BATTERY_MIN: f64 = 3.0;
const STATE_PATIENCE: Duration = Duration::from_millis(50);
/// After this many waits in a row, states count as lost.
const MISSES_MAX: u32 = 10;

pub async fn fly(
    uri: &Uri,
    controller: FirmwareController,
    steps: &Steps,
    operator: &Operator,
) -> Result<(Vec<PositionSample>, StepsEnding), LinkError> {
    let mut link = FirmwareFlight::connect(uri).await?;
    let flown = if link.has(controller).await? {
        let first = link.state(Duration::from_secs(1)).await;
        let state = first.ok_or(LinkError::Silent("waiting for its state"))?;
        let yaw = state.attitude.euler_angles().2;
        let flight = StepFlight { link: &mut link, operator, state, yaw, misses: 0 };
        flight.fly(controller, steps).await
    } else {
        (Vec::new(), StepsEnding::Missing)
    };
    if let Err(error) = link.close().await {
        eprintln!("warning: {error}");
    }
    Ok(flown)
}

struct StepFlight<'a> {
    link: &'a mut FirmwareFlight,
    operator: &'a Operator,
    /// The last state received. While states are lost, its time is advanced here so that timeouts
    /// still expire.
    state: State,
    yaw: f64,
    misses: u32,
}

impl StepFlight<'_> {
    async fn fly(
        mut self,
        controller: FirmwareController,
        steps: &Steps,
    ) -> (Vec<PositionSample>, StepsEnding) {
        let mut samples = Vec::new();
        if let Err(ending) = self.preflight(steps).await {
            return (samples, not_flown(ending));
        }
        let ending = match self.take_off(steps).await {
            Ok(()) => {
                self.link.select(controller);
                self.step_through(steps, &mut samples).await.err().unwrap_or(StepsEnding::Completed)
            }
            Err(ending) => not_flown(ending),
        };
        self.link.select(FirmwareController::Pid);
        self.land().await;
        (samples, ending)
    }

    async fn preflight(&mut self, steps: &Steps) -> Result<(), StepsEnding> {
        self.check(steps)?;
        self.link.arm().await.map_err(|error| StepsEnding::Failed(error.to_string()))
    }

    async fn take_off(&mut self, steps: &Steps) -> Result<(), StepsEnding> {
        let (start, first) = (self.state.position, steps.points[0]);
        let above = Vector::new(start.x, start.y, first.z);
        for (from, to) in [(start, above), (above, first)] {
            let (began, duration) = (self.state.time, (to - from).norm() / TRANSIT_SPEED);
            while self.state.time - began < duration {
                self.lead_to(from.lerp(&to, (self.state.time - began) / duration)).await;
                self.check(steps)?;
            }
        }
        let began = self.state.time;
        while self.state.time - began < PAUSE {
            self.lead_to(first).await;
            self.check(steps)?;
        }
        if self.state.position.z < FLOOR { Err(failed(Reason::NoLift)) } else { Ok(()) }
    }

    async fn step_through(
        &mut self,
        steps: &Steps,
        samples: &mut Vec<PositionSample>,
    ) -> Result<(), StepsEnding> {
        let began = self.state.time;
        loop {
            let (time, position) = (self.state.time - began, self.state.position);
            if time >= steps.duration() {
                return Ok(());
            }
            if self.misses == 0 {
                samples.push(PositionSample { time, position });
            }
            let index = steps.index(time);
            let (before, target) = (steps.points[index.saturating_sub(1)], steps.points[index]);
            if position.z < FLOOR {
                return Err(failed("the vehicle hit the floor"));
            }
            if (position - target).norm() > (before - target).norm() + STRAY {
                return Err(failed("the vehicle strayed from its setpoint"));
            }
            self.check(steps)?;
            self.lead_to(target).await;
        }
    }

    async fn land(&mut self) {
        let (above, began) = (self.state.position, self.state.time);
        loop {
            let descent = TRANSIT_SPEED * (self.state.time - began - PAUSE).max(0.0);
            let is_down = self.state.position.z < FLOOR && !self.state.position_lost;
            let is_beyond_help =
                self.tilt() > 90f64.to_radians() && self.state.time > began + PAUSE;
            if is_down
                || is_beyond_help
                || descent > above.z + OVERRUN
                || self.operator.wants_motors_off()
            {
                return;
            }
            self.lead_to(above - descent * Vector::z()).await;
        }
    }

    /// Sends a setpoint, and waits for the next state.
    async fn lead_to(&mut self, target: Vector) {
        self.link.go_to(target, self.yaw).await;
        match self.link.state(STATE_PATIENCE).await {
            Some(state) => (self.state, self.misses) = (state, 0),
            None => {
                self.misses += 1;
                if self.misses > MISSES_MAX {
                    self.state.time += STATE_PATIENCE.as_secs_f64();
                }
            }
        }
    }

    /// The angle between the body's z axis and the vertical, in rad.
    fn tilt(&self) -> f64 {
        (self.state.attitude * Vector::z()).angle(&Vector::z())
    }

    fn check(&self, steps: &Steps) -> Result<(), StepsEnding> {
        if self.operator.wants_landing() {
            return Err(StepsEnding::Interrupted);
        }
        // On the floor, the estimate may be a little below it.
        let position = self.state.position.sup(&Vector::new(f64::MIN, f64::MIN, FLOOR));
        let faults = [
            (self.misses > MISSES_MAX, Reason::LateState),
            (self.state.position_lost, Reason::PositionLost),
            (self.state.battery.is_some_and(|volts| volts < BATTERY_MIN), Reason::LowBattery),
            (self.tilt() > TILT_MAX, Reason::ExcessTilt),
            (!is_inside(steps.fence, &position), Reason::OutsideFence),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |(_, reason)| Err(failed(reason)))
    }
}

fn failed(cause: impl ToString) -> StepsEnding {
    StepsEnding::Failed(cause.to_string())
}

/// What goes wrong before the hand-over is not the controller's failure.
fn not_flown(ending: StepsEnding) -> StepsEnding {
    match ending {
        StepsEnding::Failed(cause) => StepsEnding::NotFlown(cause),
        other => other,
    }
}
