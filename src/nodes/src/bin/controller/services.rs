//! `start`, `hold`, `land` and `stop`.

use std::fmt::Display;

use r2r::ServiceRequest;
use r2r::std_srvs::srv::Trigger;
use sidestep_nodes::{Failure, Inbox, Node};
use sidestep_pilot::Request;

pub struct Services([(Request, Inbox<ServiceRequest<Trigger::Service>>); 4]);

impl Services {
    pub fn new(node: &mut Node) -> Result<Self, Failure> {
        Ok(Self([
            (Request::Stop, node.serve("stop")?),
            (Request::Land, node.serve("land")?),
            (Request::Hold, node.serve("hold")?),
            (Request::Start, node.serve("start")?),
        ]))
    }

    /// Passes each waiting call's request to `obey`, and responds with the result.
    pub fn answer<E: Display>(&mut self, mut obey: impl FnMut(Request) -> Result<(), E>) {
        for (request, calls) in &mut self.0 {
            while let Some(call) = calls.take() {
                let refusal = obey(*request).err().map(|refusal| refusal.to_string());
                let (success, message) = (refusal.is_none(), refusal.unwrap_or_default());
                // The request stands even if the caller is no longer there to get the response.
                let _ = call.respond(Trigger::Response { success, message });
            }
        }
    }
}
