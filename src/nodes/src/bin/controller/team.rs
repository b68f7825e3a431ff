//! The other vehicles that start their timed paths together with this one.

use sidestep_nodes::{Clock, Failure, Inbox, Node, convert, msg, qos};
use sidestep_pilot::{Phase, Reason, Status, Teammate, team_time};
use sidestep_scenario::Scenario;

use crate::peers::topic_of;

/// A status is never older than this while its controller runs, in s. A stamp that says otherwise
/// is from another clock.
const AGE_MAX: f64 = 0.1;

struct Member {
    statuses: Inbox<msg::Status>,
    last: Teammate,
    /// The stamp of `last`, in s on the ROS clock.
    stamp: f64,
}

pub struct Team {
    others: Vec<Member>,
    clock: Clock,
}

impl Team {
    pub fn new(node: &mut Node, scenario: &Scenario, vehicle: usize) -> Result<Self, Failure> {
        let (team, mut others) = (scenario.team(), Vec::new());
        for &other in team.iter().filter(|&&other| other != vehicle && team.contains(&vehicle)) {
            let topic = topic_of(node, &scenario.flights[other].name, "status")?;
            let statuses = node.subscribe(&topic, qos::LATCHED)?;
            others.push(Member { statuses, last: Teammate::default(), stamp: 0.0 });
        }
        Ok(Self { others, clock: node.clock() })
    }

    /// Reads what has arrived, and gives the [`team_time`] for a vehicle with its `own` status.
    pub fn time(&mut self, own: &Status) -> Option<f64> {
        if self.others.is_empty() {
            return Some(0.0);
        }
        let now = self.clock.seconds();
        let others = self.others.iter_mut().map(|member| {
            if let Some(status) = member.statuses.take_latest() {
                member.last = Teammate {
                    phase: Phase::from_name(&status.phase).unwrap_or_default(),
                    reason: Reason::from_name(&status.reason),
                    path_time: status.path_time,
                };
                member.stamp = convert::seconds_or(&status.header.stamp, now);
            }
            let Teammate { phase, path_time, .. } = member.last;
            let age =
                if phase == Phase::Follow { (now - member.stamp).clamp(0.0, AGE_MAX) } else { 0.0 };
            Teammate { path_time: path_time + age, ..member.last }
        });
        let own = Teammate { phase: own.phase, reason: own.reason, path_time: own.path_time };
        team_time(others.chain([own]))
    }
}
