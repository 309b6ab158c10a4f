//! One call's worker threads, with cancellation and a progress count.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::isa::Isa;
use crate::error::{Error, Result};

const WATCH_INTERVAL: Duration = Duration::from_millis(50);

/// What a running kernel shares with the thread that waits for it.
pub struct Run {
    pub isa: Isa,
    stop: AtomicBool,
    done: AtomicU64,
}

impl Run {
    /// Runs `job` on `threads` workers. Meanwhile the calling thread passes the units done to
    /// `watch` every 50 ms, and cancels the job when that returns false.
    ///
    /// The pool lives for this call alone, because a pool that outlives a fork hangs the child.
    pub fn execute<T: Send>(
        isa: Isa,
        threads: usize,
        job: impl FnOnce(&Run) -> Result<T> + Send,
        mut watch: impl FnMut(u64) -> bool,
    ) -> Result<T> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|error| Error::Threads(error.to_string()))?;
        let run = &Run { isa, stop: AtomicBool::new(false), done: AtomicU64::new(0) };
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(job(run))));
            loop {
                match receiver.recv_timeout(WATCH_INTERVAL) {
                    Ok(result) => return result,
                    // The job panicked; the scope resumes that panic as it closes.
                    Err(RecvTimeoutError::Disconnected) => return Err(Error::Cancelled),
                    Err(RecvTimeoutError::Timeout) => {
                        if !run.stopped() && !watch(run.done.load(Relaxed)) {
                            run.stop.store(true, Relaxed);
                        }
                    }
                }
            }
        })
    }

    /// Hands out `tasks` to the workers, each with a state of its own, and returns the states.
    pub fn share<Task, State: Send>(
        &self,
        tasks: impl Iterator<Item = Task> + Send,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Task) + Sync,
    ) -> Result<Vec<State>> {
        let tasks = Mutex::new(tasks);
        let next_task = || tasks.lock().ok().filter(|_| !self.stopped())?.next();
        let states = rayon::broadcast(|_| {
            let mut state = None;
            while let Some(task) = next_task() {
                work(state.get_or_insert_with(&new_state), task);
            }
            state
        });
        if self.stopped() {
            return Err(Error::Cancelled);
        }
        Ok(states.into_iter().flatten().collect())
    }

    #[inline]
    pub fn stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }

    pub fn advance(&self, units: usize) {
        self.done.fetch_add(units as u64, Relaxed);
    }

    #[cfg(test)]
    pub fn unwatched<T: Send>(
        isa: Isa,
        threads: usize,
        job: impl FnOnce(&Run) -> Result<T> + Send,
    ) -> T {
        Run::execute(isa, threads, job, |_| true).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_watcher_cancels_an_endless_job() {
        let endless = |run: &Run| run.share(std::iter::repeat(()), || (), |_, _| run.advance(1));
        let result = Run::execute(Isa::Scalar, 2, endless, |done| done == 0);
        assert_eq!(result, Err(Error::Cancelled));
    }
}
