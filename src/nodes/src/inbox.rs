//! What has arrived on a subscription or a service.

use std::pin::Pin;

use futures::{FutureExt, Stream, StreamExt};

/// Filled by [`crate::Node::spin`].
///
/// `r2r` queues ten messages and then drops the *newest*, whatever the QoS. So the thread that
/// spins empties each inbox after every spin, or a task awaits [`Self::latest`].
pub struct Inbox<T>(Pin<Box<dyn Stream<Item = T> + Send>>);

impl<T> Inbox<T> {
    /// For a stream that [`crate::Node::ros`] gave.
    pub fn new(stream: impl Stream<Item = T> + Send + 'static) -> Self {
        Self(Box::pin(stream))
    }

    /// The oldest that is waiting.
    pub fn take(&mut self) -> Option<T> {
        self.0.next().now_or_never().flatten()
    }

    /// The newest that is waiting. Older ones are dropped.
    pub fn take_latest(&mut self) -> Option<T> {
        std::iter::from_fn(|| self.take()).last()
    }

    /// Waits for the oldest. `None` once the node is gone. Safe to cancel.
    pub async fn recv(&mut self) -> Option<T> {
        self.0.next().await
    }

    /// Waits for one, and drops all but the newest. `None` once the node is gone. Safe to cancel.
    pub async fn latest(&mut self) -> Option<T> {
        let first = self.recv().await?;
        Some(self.take_latest().unwrap_or(first))
    }
}
