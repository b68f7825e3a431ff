//! What is sent to a vehicle that runs the law itself: the next stretch of the route, the free space
//! round it, what moves, and the way to the floor. `docs/onboard.md` has the rules.

mod cells;
mod escape;
mod free_cell;
mod movers;
mod outlook;
mod repeats;
mod tuning;

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use sidestep_control::Vector;
use sidestep_onboard::protocol::{Content, Frame, Packet, Setup, Stretch};

use self::cells::Cells;
use self::escape::Escapes;
use self::movers::Movers;
pub(crate) use self::outlook::Outlook;
use self::outlook::single;
use self::tuning::{STRETCH_GAP, UPDATE_RATE};
use crate::{Command, Settings};

/// The most packets that answer one state.
const MOST_FRAMES: usize = 4;

/// The most steps of [`Stretch::LEAD_STEP`] that a packet can hold.
const MOST_LEAD_STEPS: f64 = 127.0;

/// The packets that answer one state, in the order in which they are to be sent.
pub type Frames = ArrayVec<Frame, MOST_FRAMES>;

pub(crate) struct Uplink {
    pub frames: Frames,
    setup: Setup,
    /// How often the vehicle has been told to rest.
    rests: usize,
    cells: Cells,
    movers: Movers,
    escapes: Escapes,
    /// When the last stretch was sent, in s on the vehicle's clock.
    commanded: f64,
    /// How many other packets may be sent: a token bucket that fills at [`UPDATE_RATE`].
    tokens: f64,
    /// When that was last filled, in s on the vehicle's clock.
    filled: f64,
}

impl Uplink {
    pub fn new(settings: &Settings) -> Self {
        let setup = Setup {
            distance: settings.distance as f32,
            error: settings.positioning.error as f32,
            height_doubt: settings.positioning.height_doubt() as f32,
            variance: settings.positioning.variance as f32,
            bounds: settings.bounds().each_ref().map(single),
            ..Setup::new(settings.airframe.craft(), settings.gains.tuning())
        };
        Self::with(setup, 0)
    }

    fn with(setup: Setup, rests: usize) -> Self {
        Self {
            frames: Frames::new(),
            setup,
            rests,
            cells: Cells::default(),
            movers: Movers::default(),
            escapes: Escapes::default(),
            commanded: f64::MIN,
            tokens: 0.0,
            filled: f64::MIN,
        }
    }

    /// Whether a moving obstacle is within reach that the vehicle cannot be told of.
    pub fn is_overfull(&self) -> bool {
        self.movers.is_overfull
    }

    fn send(&mut self, time: f64, content: Content) {
        let _ = self.frames.try_push(Packet { stamp: Packet::stamp_of(time), content }.encode());
    }

    /// Tells the vehicle to stand by with its motors off, and sends a part of the setup. The
    /// vehicle then forgets its surroundings. `time` is that of the state, in s.
    pub fn rest(&mut self, time: f64) {
        if self.commanded > f64::MIN {
            *self = Self::with(self.setup, self.rests);
        }
        self.rests = self.rests.wrapping_add(1);
        self.send(time, Content::Rest(self.setup.part(self.rests)));
    }

    /// Tells the vehicle to follow the thrust and the rates of `command`.
    pub fn steer(&mut self, time: f64, command: &Command) {
        self.send(time, Content::Steer(command.thrust as f32, single(&command.body_rates)));
    }

    /// Sends the updates of the surroundings that are due, and the next stretch of the route.
    pub fn lead(&mut self, outlook: &Outlook) {
        let time = outlook.state.time;
        self.cells.update(outlook);
        self.movers.update(outlook);
        self.escapes.update(outlook);

        let most = (MOST_FRAMES - 1) as f64;
        let mut tokens = (self.tokens + (time - self.filled) * UPDATE_RATE).min(most);
        while tokens >= 1.0
            && let Some(content) = self.most_overdue(time, outlook.steps)
        {
            tokens -= 1.0;
            self.send(time, content);
        }
        (self.tokens, self.filled) = (tokens, time);
        // The stretch goes last, since the vehicle does not fly it without the movers that it names.
        if time - self.commanded >= STRETCH_GAP {
            self.commanded = time;
            self.send(time, Content::Stretch(stretch(outlook, self.movers.slots())));
        }
    }

    fn most_overdue(&mut self, time: f64, steps: f64) -> Option<Content> {
        let (cell, mover) = (self.cells.due(), self.movers.due());
        let first = [cell, mover, self.escapes.due()].into_iter().fold(f64::INFINITY, f64::min);
        match first {
            _ if first > time => None,
            _ if first == cell => self.cells.take(time).map(Content::Cell),
            _ if first == mover => self.movers.take(time).map(Content::Mover),
            _ => Some(Content::Escape(self.escapes.take(time), steps as f32)),
        }
    }
}

/// The forerunner's motion as a packet. `movers` has a bit for each slot that is in use.
fn stretch(
    Outlook { belief, snap, heading, space, ground, is_touching_down, .. }: &Outlook,
    movers: u8,
) -> Stretch {
    let step = f64::from(Stretch::LEAD_STEP);
    let lead = (belief.lead / step).round().clamp(0.0, MOST_LEAD_STEPS) * step;
    let [position, velocity, acceleration, jerk] = belief.position.derivatives();
    let (motion, shift) = ([position, velocity, acceleration, jerk, *snap], lead - belief.lead);
    let at_lead =
        |order: usize| motion[order] + motion.get(order + 1).unwrap_or(&Vector::zeros()) * shift;
    Stretch {
        lead: lead as f32,
        derivatives: std::array::from_fn(|order| single(&at_lead(order))),
        yaw: [(heading.value() + PI).rem_euclid(TAU) - PI, heading.0[1]].map(|term| term as f32),
        is_touchdown: *is_touching_down,
        floor: if *is_touching_down { *ground } else { space.world.bounds[0].z } as f32,
        movers,
    }
}

#[cfg(test)]
mod tests;
