//! The changes of a series that are far larger than those around them.

use super::Panel;
use crate::error::Result;
use crate::runtime::pool::Run;

/// A change of more than this many mean absolute changes is listed.
const LARGE: f64 = 4.0;
/// The changes on either side that give the local volatility.
const NEIGHBOURS: usize = 30;
/// A normal deviation over its median absolute value.
const PER_MEDIAN: f64 = 1.4826;
/// In mean absolute changes. A quiet spell must not make an ordinary move a jump.
const LOWEST_DEVIATION: f64 = 0.8;
/// A jump is undone if, within so many changes, the series is back within this share of it.
const UNDONE: (usize, f64) = (5, 0.25);

/// A row for each large change, by series and time: the series, the row after the change, the
/// values before and after, its size in local deviations, and 1 if it is soon undone. Rows that are
/// missing, or repeat the last value, are passed over. A size under `exact_from` may be overstated.
pub fn find_jumps(panel: Panel, exact_from: f64, run: &Run) -> Result<Vec<[f64; 6]>> {
    let new_state = || (vec![0; panel.rows], vec![0.0; panel.rows], Vec::new());
    let states = run.share(0..panel.count(), new_state, |(rows, sizes, found), index| {
        let series = panel.series(index);
        let Some(&first) = series.iter().find(|value| !value.is_nan()) else { return };
        let (count, total) = list_changes(series, first, rows, sizes);
        let (rows, sizes, large) = (&rows[..count], &sizes[..count], LARGE * total / count as f64);
        for (at, _) in sizes.iter().enumerate().filter(|&(_, &size)| size > large) {
            // The jump itself is no part of the mean that it is measured by.
            let mut deviation = LOWEST_DEVIATION * (total - sizes[at]) / (count - 1) as f64;
            if sizes[at] >= exact_from * deviation {
                deviation = deviation.max(local_deviation(sizes, at));
            }
            let before = if at == 0 { first } else { series[rows[at - 1]] };
            let is_back = |&row: &usize| (series[row] - before).abs() < UNDONE.1 * sizes[at];
            let undone = rows[at + 1..].iter().take(UNDONE.0).any(is_back);
            let (row, size) = (rows[at], sizes[at] / deviation);
            found.push([index as f64, row as f64, before, series[row], size, undone.into()]);
        }
    })?;
    let mut found: Vec<_> = states.into_iter().flat_map(|state| state.2).collect();
    found.sort_by_key(|jump| jump[0] as usize);
    Ok(found)
}

/// Writes the row and the size of each change. Returns their number and their total.
fn list_changes(series: &[f64], first: f64, rows: &mut [usize], sizes: &mut [f64]) -> (usize, f64) {
    let (mut last, mut count, mut total) = (first, 0, 0.0);
    for (row, &value) in series.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        // Prices repeat at random, so a branch on that would be mispredicted.
        let size = (value - last).abs();
        (rows[count], sizes[count], last) = (row, size, value);
        (count, total) = (count + usize::from(size > 0.0), total + size);
    }
    (count, total)
}

fn local_deviation(sizes: &[f64], at: usize) -> f64 {
    let count = sizes.len().min(2 * NEIGHBOURS + 1);
    let mut near =
        sizes[at.saturating_sub(NEIGHBOURS).min(sizes.len() - count)..][..count].to_vec();
    PER_MEDIAN * *near.select_nth_unstable_by(count / 2, f64::total_cmp).1
}
