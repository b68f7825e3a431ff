//! Starting the timed paths of a team together.

use crate::{Phase, Reason};

/// What one vehicle with a timed path last said of its flight.
#[derive(Clone, Copy, Debug, Default)]
pub struct Teammate {
    /// See [`crate::Status::phase`].
    pub phase: Phase,
    /// See [`crate::Status::reason`].
    pub reason: Option<Reason>,
    /// See [`crate::Status::path_time`].
    pub path_time: f64,
}

/// For how long the `team` has flown its timed paths, in s, or `None` while one is still on its way
/// to its start. One that has given up is not waited for. The `team` includes the vehicle that asks.
pub fn team_time(team: impl IntoIterator<Item = Teammate>) -> Option<f64> {
    let (mut time, mut all_ready) = (None::<f64>, true);
    for Teammate { phase, reason, path_time } in team {
        let has_left = matches!(phase, Phase::Land | Phase::Done);
        if phase == Phase::Follow || (path_time > 0.0 && !has_left) {
            time = Some(time.unwrap_or(0.0).max(path_time));
        }
        all_ready &= has_left || reason == Some(Reason::WaitingForTeam);
    }
    time.or(all_ready.then_some(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_team_starts_when_all_are_ready_and_a_latecomer_takes_its_clock() {
        let mate = |phase, reason, path_time| Teammate { phase, reason, path_time };
        let ready = mate(Phase::Join, Some(Reason::WaitingForTeam), 0.0);
        let beside = |other| team_time([ready, other]);
        assert_eq!(beside(Teammate::default()), None);
        assert_eq!(beside(mate(Phase::Join, None, 0.0)), None);
        assert_eq!(beside(mate(Phase::Hold, Some(Reason::Requested), 0.0)), None);
        assert_eq!(beside(ready), Some(0.0));
        assert_eq!(beside(mate(Phase::Done, Some(Reason::NoLift), 0.0)), Some(0.0));
        assert_eq!(beside(mate(Phase::Follow, None, 2.0)), Some(2.0));
        assert_eq!(beside(mate(Phase::Hold, Some(Reason::Blind), 2.0)), Some(2.0));
    }
}
