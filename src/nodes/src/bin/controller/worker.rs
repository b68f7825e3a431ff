//! Work that must not delay a control step.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

/// A thread that turns inputs into outputs. When it falls behind, it skips to the newest input.
pub struct Worker<In, Out> {
    jobs: Sender<Job<In>>,
    outputs: Receiver<Out>,
}

enum Job<In> {
    Work(In),
    Free(Box<dyn Send>),
}

impl<In: Send + 'static, Out: Send + 'static> Worker<In, Out> {
    pub fn spawn(mut work: impl FnMut(In) -> Out + Send + 'static) -> Self {
        let (jobs, queue) = mpsc::channel();
        let (results, outputs) = mpsc::channel();
        thread::spawn(move || {
            while let Ok(first) = queue.recv() {
                let mut newest = None;
                for job in std::iter::once(first).chain(queue.try_iter()) {
                    match job {
                        Job::Work(input) => newest = Some(input),
                        Job::Free(garbage) => drop(garbage),
                    }
                }
                if newest.is_some_and(|input| results.send(work(input)).is_err()) {
                    break;
                }
            }
        });
        Self { jobs, outputs }
    }

    /// Queues an input. If the thread has died, no output comes, which the caller treats as
    /// silence.
    pub fn give(&self, input: In) {
        let _ = self.jobs.send(Job::Work(input));
    }

    /// Drops `garbage` on the worker's thread: freeing a large cloud takes time too.
    pub fn free(&self, garbage: impl Send + 'static) {
        let _ = self.jobs.send(Job::Free(Box::new(garbage)));
    }

    /// The oldest finished output.
    pub fn take(&self) -> Option<Out> {
        self.outputs.try_recv().ok()
    }
}
