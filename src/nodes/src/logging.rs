//! Sends `tracing` events to the console, the ROS log file and `/rosout`.

use std::fmt::{self, Write};
use std::sync::Mutex;
use std::time::Duration;

use r2r::rcl_interfaces::msg::Log;
use r2r::{LogSeverity, Publisher, QosProfile};
use tracing::field::{Field, Visit};
use tracing::{Event, Level, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::Clock;

struct RosLayer {
    logger: String,
    clock: Clock,
    rosout: Option<Mutex<Publisher<Log>>>,
}

pub(crate) fn install(node: &mut r2r::Node, clock: Clock) -> r2r::Result<()> {
    // Humble's rcl feeds /rosout itself. Later ones leave that to the client library, and r2r
    // does not do it.
    let rosout = if r2r::ROS_DISTRO == "humble" {
        None
    } else {
        let qos = QosProfile::default().keep_last(1000).transient_local();
        Some(Mutex::new(node.create_publisher("/rosout", qos.lifespan(Duration::from_secs(10)))?))
    };
    let logger = node.logger().to_owned();
    let subscriber = tracing_subscriber::registry().with(RosLayer { logger, clock, rosout });
    // This fails only for a second node in one process, whose events then go to the first.
    let _ = tracing::subscriber::set_global_default(subscriber);
    Ok(())
}

impl<S: Subscriber> Layer<S> for RosLayer {
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        *metadata.level() <= Level::DEBUG
    }

    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut text = Text::default();
        event.record(&mut text);
        // A NUL, which can come with a user's text, would make r2r panic.
        let text = text.0.replace('\0', "");
        let metadata = event.metadata();
        let (file, line) = (metadata.file().unwrap_or(""), metadata.line().unwrap_or(0));
        let (severity, level) = match *metadata.level() {
            Level::ERROR => (LogSeverity::Error, 40),
            Level::WARN => (LogSeverity::Warn, 30),
            Level::INFO => (LogSeverity::Info, 20),
            _ => (LogSeverity::Debug, 10),
        };
        r2r::log(&text, &self.logger, file, line, severity);
        if *metadata.level() <= Level::INFO
            && let Some(Ok(rosout)) = self.rosout.as_ref().map(Mutex::lock)
        {
            let (stamp, name, file) = (self.clock.now(), self.logger.clone(), file.to_owned());
            let log = Log { stamp, level, name, msg: text, file, function: String::new(), line };
            // The console has the line, and there is nowhere else to report this.
            let _ = rosout.publish(&log);
        }
    }
}

#[derive(Default)]
struct Text(String);

impl Visit for Text {
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        let _ = match field.name() {
            "message" => write!(self.0, "{value:?}"),
            name => write!(self.0, " {name}={value:?}"),
        };
    }
}
