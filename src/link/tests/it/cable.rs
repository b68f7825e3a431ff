//! Vehicles on USB cables.

use std::time::Duration;

use sidestep_link::Bridge;
use tokio::time::timeout;

use crate::flight::{options, scenario};
use crate::mock_usb::{MockUsb, PACKET_RATE};

const SERIALS: [&str; 2] = ["3A0029000D51", "204E35863235"];

#[tokio::test(start_paused = true)]
async fn a_cable_is_named_by_its_index_as_in_cflib_or_by_its_serial_number() {
    let (usb, scenario) = (MockUsb::new(PACKET_RATE), scenario(&[]));
    let connect = async |uri: &str| {
        Bridge::connect_through(&usb.process(), &uri.parse().unwrap(), options(&scenario)).await
    };
    let error = connect("usb://0").await.err().unwrap();
    assert!(error.is_refusal() && error.to_string().contains("none is on a USB cable"), "{error}");

    let benches =
        [usb.by_cable(&scenario, SERIALS[0]).await, usb.by_cable(&scenario, SERIALS[1]).await];
    for (uri, index) in [("usb://0", 0), ("usb://1", 1), ("usb://204e35863235", 1)] {
        let bridge = connect(uri).await.unwrap();
        assert_eq!(benches[index].parameter("flightmode.stabModeRoll"), 0.0);
        bridge.close().await.unwrap();
    }
    let error = connect("usb://2").await.err().unwrap().to_string();
    assert!(error.contains("usb://1 (usb://204E35863235)") && !error.contains("udev"), "{error}");
}

#[tokio::test(start_paused = true)]
async fn a_cable_that_is_plugged_in_again_gives_states_again() {
    let (usb, scenario) = (MockUsb::new(PACKET_RATE), scenario(&[]));
    let bench = usb.by_cable(&scenario, SERIALS[0]).await;
    let mut bridge = bench.connect(options(&scenario)).await.unwrap();
    usb.hardware().is_unplugged = true;
    bench.wait(2.0).await;
    assert!(bridge.diagnostics().silent);
    usb.hardware().is_unplugged = false;
    let now = bench.now().time;
    let fresh = async { while bridge.state().await.time < now {} };
    timeout(Duration::from_secs(1), fresh).await.unwrap();
}
