//! Gazebo Harmonic as the physics of a simulated Crazyflie. `docs/gazebo.md` describes it.
//!
//! Nothing here links to Gazebo. It runs as a process of its own, with one small system of ours,
//! `lockstep.cc`, which is compiled against it when it is first needed.

mod airframe;
mod engine;
mod error;
mod installation;
mod launch;
mod markup;
mod plugin;
mod server;
mod window;
mod world;

pub(crate) use self::engine::Engine;
pub use self::error::GazeboError;
pub use self::installation::Installation;
pub use self::launch::Launch;
pub use self::server::{CameraCloud, Gazebo, GazeboReport};

/// Where the vehicles connect, in the folder of a [`Launch`].
const SOCKET: &str = "gazebo.sock";

/// Reads `N` numbers as `lockstep.cc` sends them.
fn receive<const N: usize>(mut from: impl std::io::Read) -> std::io::Result<[f64; N]> {
    let mut bytes = [[0; 8]; N];
    from.read_exact(bytes.as_flattened_mut())?;
    Ok(bytes.map(f64::from_ne_bytes))
}
