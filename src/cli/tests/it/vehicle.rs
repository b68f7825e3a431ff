//! `sidestep vehicle`. `tests/test_cflib.py` flies it.

use std::net::UdpSocket;

use crate::{config, sidestep};

#[test]
fn what_it_cannot_serve_exits_with_2_and_says_why() {
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    let cases: [(&[&str], &str); 8] = [
        (&[], "cannot listen on UDP port"),
        (&["--real-time-factor", "0"], "between 0.01 and 100"),
        (&["--scenario", "pair.yaml", "--vehicle", "cf3"], "it has cf1, cf2"),
        (&["--set", "vehicle=cf12"], "cf21"),
        (&["--fault", "uplink-cut"], "5:uplink-cut"),
        (&["--fault", "1:battery=nan"], "not a number"),
        (&["--fault", "1:kick=1,2"], "no fault"),
        (&["--fault=-1:dead-motors"], "cannot be negative"),
    ];
    for (options, cause) in cases {
        let run = sidestep(&config(), &[&["vehicle", "--port", &port], options].concat());
        assert!(run.code == Some(2) && run.stderr.contains(cause), "{run:#?}");
    }
}
