//! The changes of a series that are far larger than those around them.

use pulp::Simd;

use super::Panel;
use super::pairs::sum_of_products;
use crate::error::Result;
use crate::runtime::isa::{vectorized, with_simd};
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
/// values before and after, its size in local deviations, 1 if it is soon undone, and 1 if it is
/// the first change or the last. Rows that are missing, or repeat the last value, are passed over.
/// A size under `exact_from` may be overstated.
pub fn find_jumps(panel: Panel, exact_from: f64, run: &Run) -> Result<Vec<[f64; 7]>> {
    let ones = vec![1.0; panel.rows];
    let new_state = || (vec![0.0; panel.rows], Vec::new());
    let states = run.share(0..panel.count(), new_state, |(sizes, found), index| {
        let series = panel.series(index);
        let (count, total) =
            with_simd!(run.isa, simd => vectorized!(simd, measure(simd, series, &ones, sizes)));
        let large = LARGE * total / count as f64;
        for row in rows_above(sizes, large) {
            // The jump itself is no part of the mean that it is measured by.
            let mut deviation = LOWEST_DEVIATION * (total - sizes[row]) / (count - 1) as f64;
            if sizes[row] >= exact_from * deviation {
                deviation = deviation.max(local_deviation(sizes, row));
            }
            let before = *series[..row].iter().rfind(|value| !value.is_nan()).unwrap_or(&f64::NAN);
            let mut later = (row + 1..panel.rows).filter(|&row| sizes[row] > 0.0).take(UNDONE.0);
            let undone = later.any(|later| (series[later] - before).abs() < UNDONE.1 * sizes[row]);
            let is_still = |sizes: &[f64]| sizes.iter().all(|&size| size == 0.0);
            let at_end = is_still(&sizes[..row]) || is_still(&sizes[row + 1..]);
            let (size, [undone, at_end]) =
                (sizes[row] / deviation, [undone, at_end].map(f64::from));
            found.push([index as f64, row as f64, before, series[row], size, undone, at_end]);
        }
    })?;
    let mut found: Vec<_> = states.into_iter().flat_map(|state| state.1).collect();
    found.sort_by_key(|jump| jump[0] as usize);
    Ok(found)
}

/// Writes the size of the change that leads to each row, or zero. Returns their number and total.
#[inline(always)]
fn measure<S: Simd>(simd: S, series: &[f64], ones: &[f64], sizes: &mut [f64]) -> (usize, f64) {
    let mut count = 0;
    for ((size, last), value) in sizes[1..].iter_mut().zip(series).zip(&series[1..]) {
        *size = (value - last).abs();
        count += usize::from(*size > 0.0);
    }
    let total = sum_of_products(simd, sizes, ones);
    if !total.is_nan() {
        return (count, total);
    }
    let mut last = f64::NAN;
    for (size, &value) in sizes.iter_mut().zip(series) {
        *size = (value - last).abs().max(0.0);
        last = if value.is_nan() { last } else { value };
    }
    (sizes.iter().filter(|&&size| size > 0.0).count(), sum_of_products(simd, sizes, ones))
}

/// Few are, so most stretches are passed over at one look.
fn rows_above(sizes: &[f64], limit: f64) -> impl Iterator<Item = usize> {
    const STRETCH: usize = 16;
    let any = move |stretch: &[f64]| stretch.iter().fold(false, |any, &size| any | (size > limit));
    let stretches = sizes.chunks(STRETCH).enumerate().filter(move |(_, stretch)| any(stretch));
    stretches
        .flat_map(|(number, stretch)| (number * STRETCH..).zip(stretch))
        .filter_map(move |(row, &size)| (size > limit).then_some(row))
}

/// From the change at `row` and its neighbours, of which one side makes up what the other lacks.
fn local_deviation(sizes: &[f64], row: usize) -> f64 {
    let moves = |size: &&f64| **size > 0.0;
    let later = sizes[row..].iter().filter(moves);
    let lacking = NEIGHBOURS + 1 - later.clone().take(NEIGHBOURS + 1).count();
    let earlier = sizes[..row].iter().rev().filter(moves).take(NEIGHBOURS + lacking);
    let mut near: Vec<f64> = earlier.chain(later).take(2 * NEIGHBOURS + 1).copied().collect();
    let middle = near.len() / 2;
    PER_MEDIAN * *near.select_nth_unstable_by(middle, f64::total_cmp).1
}
