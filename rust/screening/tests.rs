use nalgebra::DVector;

use super::*;
use crate::calibration::{NullProcess, Source};
use crate::linalg::basis::Basis;
use crate::residual::direct;
use crate::runtime::isa::Isa;
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;
use crate::runtime::random::normals;

const ROWS: usize = 300;

fn plain(y: &[f64], x: &[f64], settings: Settings) -> f64 {
    let shared = y.iter().zip(x).filter(|(y, x)| !(*y + *x).is_nan());
    let (y, x): (Vec<f64>, Vec<f64>) = shared.unzip();
    let [y, x] = [y, x].map(DVector::from_vec).map(|series| series.add_scalar(-series.mean()));
    let u = &y - &x * (y.dot(&x) / x.dot(&x));
    direct::adf(u.as_slice(), settings.max_lag, settings.lag_rule).0
}

#[test]
fn every_pair_equals_the_plain_regression() {
    let mut values = normals(pulp::Scalar, 3, 0, 30 * ROWS);
    for (index, series) in values.chunks_mut(ROWS).enumerate() {
        (1..ROWS).for_each(|t| series[t] += series[t - 1]);
        match index {
            11..20 => series[..50].fill(f64::NAN),
            20..25 => series[ROWS - 3 * index..].fill(f64::NAN),
            25 => series[100..120].fill(f64::NAN),
            _ => {}
        }
    }
    (0..ROWS).for_each(|t| values[t] = values[ROWS + t] + 1e-5 * values[t]);
    let panel = Panel { values: &values, rows: ROWS };
    for (max_lag, lag_rule) in [(0, LagRule::Fixed), (1, LagRule::Fixed), (8, LagRule::Akaike)] {
        let settings = Settings { max_lag, lag_rule, min_rows: 30, both_ways: false };
        let scale = Scale { max_lag, by_rows: &[[1.0, 0.0]; ROWS + 1] };
        for isa in Isa::available() {
            let run = |threads, top| {
                Run::unwatched(isa, threads, |run| {
                    screen(
                        panel,
                        &[Role { group: Some(0), wanted: true }; 30],
                        settings,
                        &scale,
                        top,
                        run,
                    )
                })
                .strongest
            };
            let all = run(1, usize::MAX);
            assert_eq!((all.len(), &run(3, 7)[..]), (30 * 29 / 2, &all[..7]));
            for (_, pair) in all {
                let [y, x] = [pair.y, pair.x].map(|index| panel.series(index as usize));
                let expected = plain(y, x, settings).min(plain(x, y, settings));
                assert!((pair.stat - expected).abs() < 1e-8, "{}: {pair:?} {expected}", isa.name());
            }
        }
    }
}

#[test]
fn every_basket_equals_the_plain_regression() {
    let mut values = normals(pulp::Scalar, 4, 0, 19 * ROWS);
    for series in values.chunks_mut(ROWS) {
        (1..ROWS).for_each(|t| series[t] += series[t - 1]);
    }
    // This basket's quadratic forms lose their digits.
    (0..ROWS).for_each(|t| values[t] = values[ROWS + t] - values[5 * ROWS + t] + 1e-4 * values[t]);
    let panel = Panel { values: &values, rows: ROWS };
    let settings =
        Settings { max_lag: 8, lag_rule: LagRule::Akaike, min_rows: 30, both_ways: false };
    let bases: Vec<u32> = (1..19).flat_map(|member| [0, member]).collect();
    let search = Search { bases: &bases, size: 2, ascending: true, top: 999 };
    let column = |index: u32| DVector::from_column_slice(panel.series(index as usize));
    for isa in Isa::available() {
        let found = Run::unwatched(isa, 2, |run| search_baskets(panel, &search, settings, run));
        assert_eq!((found.tested, found.strongest.len()), (153, 153));
        for basket in found.strongest {
            let columns =
                [DVector::repeat(ROWS, 1.0), column(basket.base + 1), column(basket.added)];
            let u = Basis::from_iter(columns).residual(column(0));
            let expected = direct::adf(u.as_slice(), 8, LagRule::Akaike).0;
            assert!((basket.stat - expected).abs() < 1e-7, "{}: {basket:?}", isa.name());
        }
    }
}

#[test]
fn a_replication_equals_the_plain_regression() {
    let source = Source::Gaussian { rows: ROWS - 1, series: 2, stride: 1 };
    let process = NullProcess { source, integrated: true };
    for (max_lag, lag_rule) in [(1, LagRule::Fixed), (8, LagRule::Akaike), (12, LagRule::Akaike)] {
        let settings = Settings { max_lag, lag_rule, min_rows: 30, both_ways: false };
        for isa in Isa::available() {
            let mut draws = [0.0; 11];
            Run::unwatched(isa, 2, |run| null_draws(&process, settings, 7, &mut draws, run));
            for (draw, index) in draws.into_iter().zip(0..) {
                let mut room = Lanes::zeros(pulp::Scalar, process.room());
                let sample = process.sample(process.draw(7, index, &mut room), 0);
                let (y, x) = sample.as_slice().split_at(ROWS - 1);
                let expected = plain(y, x, settings).min(plain(x, y, settings));
                assert!((draw - expected).abs() < 1e-6, "{}: {draw} {expected}", isa.name());
            }
        }
    }
}

#[test]
fn the_score_is_the_root_of_the_likelihood_ratio() {
    for stat in (-900..300).map(|step| f64::from(step) / 100.0) {
        let expected = (996.0 * (stat * stat / 996.0).ln_1p()).sqrt().copysign(stat);
        assert!((Scale::root(stat, 1000, 1) - expected).abs() <= 1e-10 * stat.abs(), "{stat}");
    }
}
