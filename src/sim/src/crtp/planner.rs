//! The high-level commander: take off, go to and land, each along a straight line.

use std::f64::consts::{PI, TAU};

use sidestep_control::Vector;

use super::packet::{Fields, errno};
use crate::onboard::setpoint::Setpoint;
use crate::{TICK, TrueState};

#[derive(Clone, Copy, Default)]
struct PositionAndYaw {
    /// In m.
    position: Vector,
    /// In rad.
    yaw: f64,
}

struct CommandedMove {
    from: PositionAndYaw,
    to: PositionAndYaw,
    start_tick: u64,
    /// In s.
    duration: f64,
    lands: bool,
}

impl CommandedMove {
    /// The share of the duration that has passed.
    fn elapsed(&self, tick: u64) -> f64 {
        ((tick - self.start_tick) as f64 * TICK / self.duration.max(TICK)).min(1.0)
    }

    fn pose(&self, tick: u64) -> PositionAndYaw {
        let u = self.elapsed(tick);
        // At rest at both ends, up to the jerk.
        let share = u.powi(4) * (35.0 + u * (-84.0 + u * (70.0 - 20.0 * u)));
        let turn = (self.to.yaw - self.from.yaw + PI).rem_euclid(TAU) - PI;
        PositionAndYaw {
            position: self.from.position.lerp(&self.to.position, share),
            yaw: self.from.yaw + turn * share,
        }
    }
}

#[derive(Default)]
pub(super) struct HighLevelCommander {
    leg: Option<CommandedMove>,
    /// Whether streamed setpoints have priority. That lasts until the client says that its stream
    /// has stopped.
    pub outranked: bool,
}

impl HighLevelCommander {
    pub fn give_way(&mut self) {
        *self = Self { leg: None, outranked: true };
    }

    /// The setpoint at `tick`, unless streamed setpoints have priority. With no move to fly it
    /// turns the motors off, which also keeps the watchdog fed.
    pub fn setpoint(&mut self, tick: u64) -> Option<Setpoint> {
        self.leg.take_if(|leg| leg.lands && leg.elapsed(tick) == 1.0);
        let setpoint = self.leg.as_ref().map(|leg| {
            let PositionAndYaw { position, yaw } = leg.pose(tick);
            Setpoint::position(position, yaw.to_degrees())
        });
        (!self.outranked).then(|| setpoint.unwrap_or_default())
    }

    pub fn serve(&mut self, tick: u64, estimate: &TrueState, request: &[u8]) -> Vec<u8> {
        let here =
            PositionAndYaw { position: estimate.position, yaw: estimate.attitude.euler_angles().2 };
        let from = self.leg.as_ref().map_or(here, |leg| leg.pose(tick));
        let result = self.obey(tick, from, &mut Fields(request));
        let mut reply = request.to_vec();
        reply.resize(3, 0);
        reply.push(if result.is_some() { 0 } else { errno::UNKNOWN_COMMAND });
        reply
    }

    fn obey(
        &mut self,
        start_tick: u64,
        from: PositionAndYaw,
        fields: &mut Fields<'_>,
    ) -> Option<()> {
        const STOP: u8 = 3;
        const GO_TO: u8 = 4;
        const TAKE_OFF: u8 = 7;
        const LAND: u8 = 8;
        const GO_TO_2: u8 = 12;
        let [command, _group] = fields.bytes()?;
        let to = match command {
            STOP => {
                self.leg = None;
                return Some(());
            }
            TAKE_OFF | LAND => {
                let (height, yaw, keeps_yaw) = (fields.float()?, fields.float()?, fields.flag()?);
                PositionAndYaw {
                    position: from.position.xy().push(height),
                    yaw: if keeps_yaw { from.yaw } else { yaw },
                }
            }
            GO_TO | GO_TO_2 => {
                let relative = fields.flag()?;
                if command == GO_TO_2 {
                    let _linear = fields.flag()?;
                }
                let origin = if relative { from } else { PositionAndYaw::default() };
                PositionAndYaw {
                    position: origin.position + fields.floats()?,
                    yaw: origin.yaw + fields.float()?,
                }
            }
            _ => return None,
        };
        let duration = fields.float()?;
        self.leg = Some(CommandedMove { from, to, start_tick, duration, lands: command == LAND });
        Some(())
    }
}
