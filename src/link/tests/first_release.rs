//! A program written against release 0.1.0, with only what `cargo doc` showed of it. It only has
//! to build: a signature does not say that a future is `Send`, and `tokio::spawn` needs it to be.
//!
//! Never edit this file. If it stops building, so have users' programs.

// Later releases may deprecate what this uses, and later compilers may have new lints.
#![allow(warnings, clippy::all)]

use sidestep_link::{Bridge, LinkError, Options, Uri};
use sidestep_pilot::{Actuation, Airframe, Command};

async fn answer_one_state(uri: Uri) -> Result<(), LinkError> {
    let options = Options::new(Airframe::CF21, Actuation::Rates, 100.0);
    let mut bridge = Bridge::connect(&uri, options).await?;
    let state = bridge.state().await;
    bridge.command(&Command { answers: state.time, ..Command::default() });
    bridge.close().await?;
    Bridge::connect_unless(&uri, options, std::future::ready(())).await?;
    Ok(())
}

fn what_is_copied_and_shared(uri: Uri) {
    fn plain<T: Copy + PartialEq + Send + Sync>() {}
    fn spawned(_: impl Future + Send + 'static) {}
    plain::<Options>();
    spawned(answer_one_state(uri));
}
