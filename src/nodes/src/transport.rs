//! Keeps a node off Fast DDS's shared-memory transport.
//!
//! Before its first message to another process, that transport checks the receiver's port. It may
//! sleep for 0.33 s at a time to do so, and meanwhile the node sends nothing at all:
//! <https://github.com/eProsima/Fast-DDS/issues/6535>. UDP has no such check.
//!
//! Only a profile file can choose the transport. ROS adds shared memory back whenever it keeps
//! discovery on this machine, so the profile takes that job over as well.

use std::ffi::{CStr, c_char};
use std::io::{self, Write};
use std::path::Path;
use std::{env, fs};

use tempfile::NamedTempFile;

use crate::Failure;

const LOCALHOST_ONLY: &str = "ROS_LOCALHOST_ONLY";
const DISCOVERY_RANGE: &str = "ROS_AUTOMATIC_DISCOVERY_RANGE";
/// The variables that name a profile file, in Fast DDS 2 and 3.
const PROFILE_VARIABLES: [&str; 2] =
    ["FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"];
/// The variable and the value that leave a node the transports that ROS gives it.
pub(crate) const SHARED_MEMORY: (&str, &str) = ("FASTDDS_BUILTIN_TRANSPORTS", "DEFAULT");
/// Whoever has set one of these variables, or has one of these files, configures DDS for themselves.
const USER_VARIABLES: [&str; 3] = [SHARED_MEMORY.0, "ROS_DISCOVERY_SERVER", "ROS_STATIC_PEERS"];
const USER_FILES: [&str; 2] = ["DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"];

/// How far the user lets discovery reach.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Discovery {
    Subnet,
    /// Jazzy's way to stay on this machine: no multicast, and announcements to local ports.
    LocalPeers,
    /// Humble's way: no interface but the loopback.
    Loopback,
}

impl Discovery {
    /// `None` for a range that the profile does not reproduce.
    fn new(distribution: &str, localhost_only: bool, range: &str) -> Option<Self> {
        match (distribution, localhost_only, range) {
            ("humble", true, _) => Some(Self::Loopback),
            ("humble", false, _) | (_, false, "" | "SUBNET") => Some(Self::Subnet),
            (_, true, _) | (_, false, "LOCALHOST") => Some(Self::LocalPeers),
            _ => None,
        }
    }

    fn profile(self) -> String {
        let (limit, builtin) = match self {
            Self::Subnet => ("", ""),
            Self::Loopback => {
                ("<interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>", "")
            }
            Self::LocalPeers => (
                "<maxInitialPeersRange>32</maxInitialPeersRange>",
                "<builtin>
                  <metatrafficUnicastLocatorList><locator><udpv4/></locator></metatrafficUnicastLocatorList>
                  <initialPeersList><locator><udpv4><address>127.0.0.1</address></udpv4></locator></initialPeersList>
                </builtin>",
            ),
        };
        format!(include_str!("transport.xml"), limit = limit, builtin = builtin)
    }
}

/// A profile that Fast DDS will read when the first node is made.
pub(crate) struct UdpProfile {
    _file: NamedTempFile,
}

impl UdpProfile {
    /// Gives `None`, and changes nothing, with another middleware or a user's own configuration.
    ///
    /// # Safety
    ///
    /// It changes the environment, so no other thread may use that meanwhile.
    pub(crate) unsafe fn install() -> io::Result<Option<Self>> {
        let variable =
            |name: &str| env::var_os(name).unwrap_or_default().to_string_lossy().into_owned();
        let is_configured =
            PROFILE_VARIABLES.iter().chain(&USER_VARIABLES).any(|name| !variable(name).is_empty())
                || USER_FILES.iter().any(|name| Path::new(name).exists());
        let localhost_only = variable(LOCALHOST_ONLY) == "1";
        let discovery = Discovery::new(r2r::ROS_DISTRO, localhost_only, &variable(DISCOVERY_RANGE));
        let Some(discovery) = discovery.filter(|_| !is_configured && is_fast_dds()) else {
            return Ok(None);
        };
        let mut file = NamedTempFile::with_prefix("sidestep-dds-")?;
        file.write_all(discovery.profile().as_bytes())?;
        // SAFETY: the caller's promise.
        unsafe {
            PROFILE_VARIABLES.iter().for_each(|name| env::set_var(name, file.path()));
            env::remove_var(LOCALHOST_ONLY);
            env::set_var(DISCOVERY_RANGE, "SYSTEM_DEFAULT");
        }
        Ok(Some(Self { _file: file }))
    }

    /// Call it once the node is made. Fast DDS goes on without a profile that it cannot read, and
    /// the whole subnet could then command the vehicle.
    pub(crate) fn confirm(self) -> Result<(), Failure> {
        let mapped = fs::read_to_string("/proc/self/maps").unwrap_or_default();
        if mapped.contains("/dev/shm/fast") {
            return Err(Failure::refused(format!(
                "Fast DDS has not taken Sidestep's profile; name one of your own in {}",
                PROFILE_VARIABLES[0]
            )));
        }
        Ok(())
    }
}

fn is_fast_dds() -> bool {
    unsafe extern "C" {
        safe fn rmw_get_implementation_identifier() -> *const c_char;
    }
    let name = rmw_get_implementation_identifier();
    // SAFETY: it is a static C string, or null if no middleware can be loaded.
    !name.is_null() && unsafe { CStr::from_ptr(name) }.to_bytes().starts_with(b"rmw_fastrtps")
}

#[cfg(test)]
mod tests {
    use super::Discovery::{self, *};

    #[test]
    fn discovery_reaches_no_further_than_the_distribution_would_let_it() {
        for (distribution, localhost_only, range, expected) in [
            ("humble", true, "", Some(Loopback)),
            ("humble", false, "LOCALHOST", Some(Subnet)),
            ("jazzy", true, "SUBNET", Some(LocalPeers)),
            ("jazzy", false, "LOCALHOST", Some(LocalPeers)),
            ("jazzy", false, "", Some(Subnet)),
            ("jazzy", false, "OFF", None),
            ("jazzy", false, "localhost", None),
        ] {
            assert_eq!(Discovery::new(distribution, localhost_only, range), expected);
        }
    }
}
