//! The one loop over replications, and the processes that it draws from. A test supplies its
//! statistic, and gives NaN for a replication that has none.

mod process;

use pulp::Simd;

pub use process::{NullProcess, Source};

use crate::error::{Result, require_memory};
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;

/// Replications handed to a thread at once; a multiple of every lane count.
const BATCH: usize = 8;

/// The results of a run: a row of `width` values for each replication.
pub struct Draws<'a> {
    pub values: &'a mut [f64],
    pub width: usize,
}

/// Shares the replications among the threads, a vector at a time. `fill` gets its thread's state,
/// the number of the replication in the first lane, and a row for each lane that is in use.
pub fn in_lanes<S: Simd, State: Send>(
    draws: Draws,
    run: &Run,
    new_state: impl Fn() -> State + Sync,
    fill: impl Fn(&mut State, u64, &mut [f64]) -> Result<()> + Sync,
) -> Result<()> {
    let Draws { values, width } = draws;
    let tasks = values.chunks_mut(BATCH * width).zip((0..).step_by(BATCH));
    let serve = |(state, outcome): &mut (State, Result<()>), (batch, first): (&mut [f64], u64)| {
        let groups = batch.chunks_mut(S::F64_LANES * width);
        for (rows, first) in groups.zip((first..).step_by(S::F64_LANES)) {
            if outcome.is_ok() {
                *outcome = fill(state, first, rows);
                run.advance(rows.len() / width);
            }
        }
    };
    let states = run.share(tasks, || (new_state(), Ok(())), serve)?;
    states.into_iter().try_for_each(|(_, outcome)| outcome)
}

/// `in_lanes` on samples of `process`, which `statistic` gets one series after the other.
pub fn on_samples<S: Simd, State: Send>(
    simd: S,
    (process, seed): (&NullProcess, u64),
    draws: Draws,
    run: &Run,
    new_state: impl Fn() -> State + Sync,
    statistic: impl Fn(&mut State, &mut [Lanes<S>], &mut [f64]) -> Result<()> + Sync,
) -> Result<()> {
    process.validate()?;
    require_memory((process.room() + 4 * process.shape().0) * S::F64_LANES * run.threads)?;
    let with_room = || (new_state(), Lanes::zeros(simd, process.room()));
    in_lanes::<S, _>(draws, run, with_room, |(state, room), first, rows| {
        statistic(state, process.draw(seed, first, room), rows)
    })
}
