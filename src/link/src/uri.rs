//! Where a vehicle is, written as Bitcraze's tools write it.

use std::{fmt, str::FromStr};

use crate::LinkError;

/// A checked `radio://`, `usb://` or `udp://` address.
///
/// ```
/// let uri: sidestep_link::Uri = "udp://127.0.0.1:19850".parse().unwrap();
/// assert!(uri.is_simulated());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Uri {
    text: String,
    pub(crate) medium: Medium,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Medium {
    Radio {
        dongle: usize,
        channel: u8,
        address: [u8; 5],
    },
    /// By its serial number, or by its place among the vehicles on cables.
    Usb {
        name: String,
    },
    Udp {
        host: String,
        port: u16,
    },
}

impl Uri {
    /// Whether this is `udp://`. On the other links nothing may start unless the user asks.
    pub fn is_simulated(&self) -> bool {
        matches!(self.medium, Medium::Udp { .. })
    }
}

impl FromStr for Uri {
    type Err = LinkError;

    fn from_str(text: &str) -> Result<Self, LinkError> {
        let medium = match text.split_once("://") {
            Some(("radio", rest)) => radio(rest),
            Some(("udp", rest)) => udp(rest),
            Some(("usb", "")) => Err("the index or the serial number is missing"),
            Some(("usb", name)) => Ok(Medium::Usb { name: name.to_owned() }),
            _ => Err("its scheme is unknown"),
        };
        medium
            .map(|medium| Self { text: text.to_owned(), medium })
            .map_err(|cause| LinkError::BadUri { uri: text.to_owned(), cause })
    }
}

impl fmt::Display for Uri {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

fn radio(text: &str) -> Result<Medium, &'static str> {
    let (dongle, channel, rate, address) = match *text.split('/').collect::<Vec<_>>() {
        [dongle, channel, rate] => (dongle, channel, rate, "E7E7E7E7E7"),
        [dongle, channel, rate, address] => (dongle, channel, rate, address),
        _ => return Err("it needs a dongle, a channel, a rate and an address"),
    };
    let dongle = dongle.parse().map_err(|_| "the dongle is not a number")?;
    let channel =
        channel.parse().ok().filter(|c| *c <= 125).ok_or("the channel is not 0 to 125")?;
    if rate != "2M" {
        return Err("the rate is not 2M");
    }
    match u64::from_str_radix(address, 16).map(u64::to_be_bytes) {
        Ok([0, 0, 0, address @ ..]) => Ok(Medium::Radio { dongle, channel, address }),
        _ => Err("the address is not ten hexadecimal digits"),
    }
}

fn udp(text: &str) -> Result<Medium, &'static str> {
    let (host, port) = text.rsplit_once(':').ok_or("the port is missing")?;
    let port = port.parse().ok().filter(|port| *port > 0).ok_or("the port is not 1 to 65535")?;
    match host.trim_matches(['[', ']']) {
        "" => Err("the host is missing"),
        // CrazySim's examples write this for "this machine".
        "0.0.0.0" => Ok(Medium::Udp { host: "127.0.0.1".to_owned(), port }),
        host => Ok(Medium::Udp { host: host.to_owned(), port }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_radio_address_keeps_its_byte_order() {
        let uri: Uri = "radio://1/80/2M/E7E7E7E701".parse().unwrap();
        let address = [0xE7, 0xE7, 0xE7, 0xE7, 0x01];
        assert_eq!(uri.medium, Medium::Radio { dongle: 1, channel: 80, address });
        assert!(!uri.is_simulated());
    }

    #[test]
    fn a_mistyped_uri_is_refused_with_its_cause() {
        for (text, cause) in [
            ("127.0.0.1:19850", "scheme"),
            ("udp://127.0.0.1", "port"),
            ("udp://:19850", "host"),
            ("usb://", "serial"),
            ("radio://0/126/2M", "channel"),
            ("radio://0/80/250K", "rate"),
            ("radio://0/80/2M/E7E7E7E7E7E7", "address"),
        ] {
            let message = text.parse::<Uri>().unwrap_err().to_string();
            assert!(message.contains(text) && message.contains(cause), "{message}");
        }
    }
}
