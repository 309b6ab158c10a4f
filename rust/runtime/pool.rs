//! One call's worker threads, with cancellation and a progress count.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::{Builder, scope};
use std::time::Duration;

use super::isa::Isa;
use crate::error::{Error, Result};

const WATCH_INTERVAL: Duration = Duration::from_millis(50);
/// A job of fewer nanoseconds than this is over before a second thread could help.
const WORTH_A_THREAD: f64 = 2e5;
/// A job of fewer nanoseconds than this is over before anyone could interrupt it.
const WORTH_WATCHING: f64 = 1e7;

/// What a running kernel shares with the thread that waits for it.
pub struct Run {
    pub isa: Isa,
    pub threads: usize,
    stop: AtomicBool,
    done: AtomicU64,
}

impl Run {
    /// Runs `job`, which takes roughly `nanoseconds` on one core, on up to `threads` workers.
    /// During a long job the calling thread passes the units done to `watch` every 50 ms, and
    /// cancels the job when that returns false.
    ///
    /// Threads live for this call alone, because a pool that outlives a fork hangs the child.
    pub fn execute<T: Send>(
        isa: Isa,
        threads: usize,
        nanoseconds: f64,
        job: impl FnOnce(&Run) -> Result<T> + Send,
        mut watch: impl FnMut(u64) -> bool,
    ) -> Result<T> {
        let threads = threads.min((nanoseconds / WORTH_A_THREAD) as usize).max(1);
        let run = &Run { isa, threads, stop: AtomicBool::new(false), done: AtomicU64::new(0) };
        if nanoseconds < WORTH_WATCHING {
            return job(run);
        }
        let (sender, receiver) = channel::<()>();
        scope(|scope| {
            let signalled = move || {
                let _hangs_up_at_the_end = sender;
                job(run)
            };
            let worker = Builder::new()
                .spawn_scoped(scope, signalled)
                .map_err(|error| Error::Threads(error.to_string()))?;
            while receiver.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if !run.stopped() && !watch(run.done.load(Relaxed)) {
                    run.stop.store(true, Relaxed);
                }
            }
            worker.join().unwrap_or_else(|panic| resume_unwind(panic))
        })
    }

    /// Hands out `tasks` to the workers, each with a state of its own, and returns the states.
    pub fn share<Task, State: Send>(
        &self,
        tasks: impl Iterator<Item = Task> + Send,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Task) + Sync,
    ) -> Result<Vec<State>> {
        let workers = self.threads.min(tasks.size_hint().1.unwrap_or(usize::MAX));
        let tasks = Mutex::new(tasks);
        let next_task = || tasks.lock().ok().filter(|_| !self.stopped())?.next();
        let serve = || {
            let mut state = None;
            while let Some(task) = next_task() {
                work(state.get_or_insert_with(&new_state), task);
            }
            state
        };
        let states: Vec<_> = scope(|scope| {
            // A helper that cannot start leaves its share to the others.
            let helpers: Vec<_> = (1..workers)
                .map_while(|_| Builder::new().spawn_scoped(scope, serve).ok())
                .collect();
            let own = serve();
            let joined = helpers.into_iter().map(|helper| helper.join());
            let theirs = joined.map(|state| state.unwrap_or_else(|panic| resume_unwind(panic)));
            theirs.chain([own]).flatten().collect()
        });
        if self.stopped() { Err(Error::Cancelled) } else { Ok(states) }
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
        Run::execute(isa, threads, f64::INFINITY, job, |_| true).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_watcher_cancels_an_endless_job() {
        let endless = |run: &Run| run.share(std::iter::repeat(()), || (), |_, _| run.advance(1));
        let result = Run::execute(Isa::Scalar, 2, f64::INFINITY, endless, |done| done == 0);
        assert_eq!(result, Err(Error::Cancelled));
    }
}
