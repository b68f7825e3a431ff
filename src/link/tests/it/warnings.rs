//! What a test's own thread has logged as a warning or an error.

use std::cell::RefCell;
use std::fmt::{Debug, Write};

use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber, field::Field};

thread_local!(static LOGGED: RefCell<String> = RefCell::default());

pub struct Warnings;

impl Warnings {
    /// From now on.
    pub fn collect() -> Self {
        // An earlier test may have done it.
        let _ = tracing::subscriber::set_global_default(Self);
        LOGGED.take();
        Self
    }

    /// One on each line.
    pub fn text(&self) -> String {
        LOGGED.with_borrow(String::clone)
    }
}

impl Subscriber for Warnings {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        *metadata.level() <= Level::WARN
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut |_: &Field, value: &dyn Debug| {
            LOGGED.with_borrow_mut(|text| writeln!(text, "{value:?}").unwrap());
        });
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
