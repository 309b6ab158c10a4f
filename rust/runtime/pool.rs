//! One call's work on a rayon pool, with cancellation and a progress count.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::isa::Isa;
use crate::error::{Error, Result};

const WATCH_INTERVAL: Duration = Duration::from_millis(50);
/// A job of fewer nanoseconds than this is over before a second thread could help.
const WORTH_SHARING: f64 = 4e5;
/// A job of fewer nanoseconds than this is over before anyone could interrupt it.
const WORTH_WATCHING: f64 = 1e7;

/// The last call's pool. A call takes it out, so that it never waits behind another's long job.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

struct Pool {
    workers: ThreadPool,
    /// A forked child inherits the pool without its threads, and would wait for them for ever.
    process: u32,
}

impl Pool {
    /// The idle pool if it fits, or else a new one.
    fn take(threads: usize) -> Result<Pool> {
        // Waiting for the lock could hang a child that was forked while another thread held it.
        match IDLE.try_lock().ok().and_then(|mut idle| idle.take()) {
            // Dropping it would take locks that its vanished threads may hold.
            Some(inherited) if inherited.process != std::process::id() => {
                std::mem::forget(inherited)
            }
            Some(pool) if pool.workers.current_num_threads() == threads => return Ok(pool),
            _ => {}
        }
        Pool::start(threads)
    }

    /// A pool of `threads`, or of fewer if the system will not give so many.
    fn start(threads: usize) -> Result<Pool> {
        match ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(workers) => Ok(Pool { workers, process: std::process::id() }),
            Err(_) if threads > 1 => Pool::start(threads / 2),
            Err(error) => Err(Error::Threads(error.to_string())),
        }
    }

    fn put_back(self) {
        if let Ok(mut idle) = IDLE.try_lock() {
            idle.get_or_insert(self);
        }
    }
}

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
    pub fn execute<T: Send>(
        isa: Isa,
        threads: usize,
        nanoseconds: f64,
        job: impl FnOnce(&Run) -> Result<T> + Send,
        mut watch: impl FnMut(u64) -> bool,
    ) -> Result<T> {
        let short = nanoseconds < WORTH_WATCHING;
        if nanoseconds < WORTH_SHARING || (short && threads <= 1) {
            return job(&Run::new(isa, 1));
        }
        let pool = Pool::take(threads.max(1))?;
        let run = &Run::new(isa, pool.workers.current_num_threads());
        let (sender, receiver) = channel();
        let outcome = pool.workers.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(job(run))));
            loop {
                match receiver.recv_timeout(WATCH_INTERVAL) {
                    Ok(outcome) => return outcome,
                    // The job has panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Err(Error::Cancelled),
                    Err(RecvTimeoutError::Timeout) => {
                        if !run.stopped() && !watch(run.done.load(Relaxed)) {
                            run.stop.store(true, Relaxed);
                        }
                    }
                }
            }
        });
        pool.put_back();
        outcome
    }

    fn new(isa: Isa, threads: usize) -> Run {
        Run { isa, threads, stop: AtomicBool::new(false), done: AtomicU64::new(0) }
    }

    /// Hands out `tasks` to the workers, each with a state of its own, and returns the states.
    pub fn share<Task: Send, State: Send>(
        &self,
        tasks: impl Iterator<Item = Task> + Send,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Task) + Sync,
    ) -> Result<Vec<State>> {
        let alone = self.threads == 1 || tasks.size_hint().1.is_some_and(|count| count <= 1);
        let tasks = tasks.take_while(|_| !self.stopped());
        // A state can be large, so it is boxed rather than moved from task to task.
        let serve = |state: Option<Box<State>>, task| {
            let mut state = state.unwrap_or_else(|| Box::new(new_state()));
            work(&mut state, task);
            Some(state)
        };
        let states: Vec<_> = if alone {
            vec![tasks.fold(None, serve)]
        } else {
            tasks.par_bridge().fold(|| None, serve).collect()
        };
        let states = states.into_iter().flatten().map(|state| *state).collect();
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

    #[test]
    fn a_small_job_stays_on_the_callers_thread() {
        let note = |seen: &mut Vec<_>, _| seen.push(std::thread::current().id());
        let job = |run: &Run| run.share(0..9, Vec::new, note);
        let seen = Run::execute(Isa::Scalar, 4, 1e5, job, |_| true).unwrap();
        assert_eq!(seen, [vec![std::thread::current().id(); 9]]);
    }

    #[test]
    fn each_task_is_done_once_with_no_more_states_than_threads() {
        for threads in [1, 2, 5] {
            let states =
                Run::unwatched(Isa::Scalar, threads, |run| run.share(0..9999, Vec::new, Vec::push));
            assert!(states.len() <= threads);
            let mut done = states.concat();
            done.sort();
            assert!(done.into_iter().eq(0..9999));
        }
    }

    #[test]
    #[should_panic(expected = "from a task")]
    fn a_panic_reaches_the_caller() {
        Run::unwatched(Isa::Scalar, 2, |run| run.share(0..9, || (), |_, _| panic!("from a task")));
    }
}
