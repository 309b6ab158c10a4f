use nalgebra::DVector;

use super::*;
use crate::residual::direct;
use crate::runtime::isa::Isa;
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
        let settings = Settings { max_lag, lag_rule, min_rows: 30 };
        let scale = Scale { max_lag, by_rows: &[[1.0, 0.0]; ROWS + 1] };
        for isa in Isa::available() {
            let run = |threads, top| {
                Run::unwatched(isa, threads, |run| screen(panel, settings, &scale, top, run))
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
