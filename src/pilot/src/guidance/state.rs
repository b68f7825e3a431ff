//! Guidance's state machine. `docs/control.md` has its diagram.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GuidanceState {
    /// On the path, or at the goal.
    Following,
    /// On a route from the planner.
    Detouring,
    /// On a route that is faster than the set speed, to get out of something's way.
    Evading,
    /// Hovering off the path, until there is a route or the traffic has passed.
    Waiting,
    /// Hovering, since no way leads on.
    Blocked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GuidanceEvent {
    /// The vehicle has reached the start of a new route.
    Departed,
    /// The vehicle has reached the start of a new evasive route.
    Evaded,
    /// The vehicle is back on the path, or at the goal.
    Rejoined,
    /// The vehicle is far from the path or the goal, or its route has ended at a stop for traffic.
    Stranded,
    /// The planner has found no route, or the vehicle has made no progress for too long.
    GaveUp,
    /// The mission asks for something else.
    Restarted,
}

impl GuidanceState {
    pub fn after(self, event: GuidanceEvent) -> Self {
        match (self, event) {
            (Self::Blocked, GuidanceEvent::Restarted) => Self::Waiting,
            (Self::Blocked, _) | (_, GuidanceEvent::GaveUp) => Self::Blocked,
            // A route is flown on until the new leg has one of its own.
            (_, GuidanceEvent::Restarted) => self,
            (_, GuidanceEvent::Departed) => Self::Detouring,
            (_, GuidanceEvent::Evaded) => Self::Evading,
            (_, GuidanceEvent::Rejoined) => Self::Following,
            (_, GuidanceEvent::Stranded) => Self::Waiting,
        }
    }

    pub fn is_on_route(self) -> bool {
        matches!(self, Self::Detouring | Self::Evading)
    }
}

#[cfg(test)]
mod tests {
    use super::GuidanceEvent::*;
    use super::GuidanceState::*;

    #[test]
    fn each_mode_answers_each_event_as_the_diagram_says() {
        let events = [Departed, Evaded, Rejoined, Stranded, GaveUp, Restarted];
        for (state, after) in [
            (Following, [Detouring, Evading, Following, Waiting, Blocked, Following]),
            (Detouring, [Detouring, Evading, Following, Waiting, Blocked, Detouring]),
            (Evading, [Detouring, Evading, Following, Waiting, Blocked, Evading]),
            (Waiting, [Detouring, Evading, Following, Waiting, Blocked, Waiting]),
            (Blocked, [Blocked, Blocked, Blocked, Blocked, Blocked, Waiting]),
        ] {
            assert_eq!(events.map(|event| state.after(event)), after, "{state:?}");
        }
    }
}
