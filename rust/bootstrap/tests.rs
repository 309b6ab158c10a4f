use nalgebra::DMatrix;

use super::*;
use crate::runtime::isa::Isa;
use crate::runtime::pool::Run;
use crate::runtime::random::normals;

fn model(p: usize, lag_order: usize, rank: usize, shocks: Shocks) -> NullModel {
    let rows = 75;
    let random = |index, rows, columns| {
        DMatrix::from_vec(rows, columns, normals(pulp::Scalar, 9, index, rows * columns))
    };
    NullModel {
        rank,
        start: normals(pulp::Scalar, 9, 0, p * lag_order),
        coefficients: random(1, p, p * lag_order) * 0.01,
        drift: random(2, rows, p) * 0.1,
        residuals: random(3, rows, p),
        lagged: p * (lag_order - 1).min(2),
        terms: [0, 2]
            .map(|more| Terms {
                unrestricted: random(4, rows, rank + more),
                restricted: random(5, rows, lag_order - 1 + more),
            })
            .into(),
        weights: Vec::new(),
        shocks,
        seed: 11,
    }
}

fn draws(model: &NullModel, reading: &Reading, isa: Isa, threads: usize) -> Vec<[f64; 4]> {
    let mut draws = vec![[0.0; 4]; 21];
    Run::unwatched(isa, threads, |run| replicate(model, reading, draws.as_flattened_mut(), run));
    draws
}

fn assert_equals_plain(model: &NullModel) {
    for chosen in [None, Some(false), Some(true)] {
        let reading = chosen.map_or(Reading::Rank, |chosen| Reading::Combined { chosen });
        let plain = |terms, index| match chosen {
            None => plain::rank_statistics(model, terms, index).unwrap(),
            Some(chosen) => plain::combined_statistics(model, terms, chosen, index).unwrap(),
        };
        let both = |index| model.terms.iter().flat_map(|terms| plain(terms, index)).collect();
        let expected: Vec<Vec<f64>> = (0..21).map(both).collect();
        for isa in Isa::available() {
            let fast = draws(model, &reading, isa, 1);
            for (found, expected) in fast.iter().zip(&expected) {
                let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-7);
                assert!(close, "{} {chosen:?}: {found:?} {expected:?}", isa.name());
            }
            assert_eq!(draws(model, &reading, isa, 3), fast);
        }
    }
}

#[test]
fn weighted_rows_and_lags_that_differ_by_lane_equal_the_plain_replication() {
    let mut model = model(2, 3, 0, Shocks::Wild);
    model.weights = (0..75).map(|t| 1.0 + (t % 5) as f64 / 4.0).collect();
    // About as strong as BIC asks for, so that some replications take the lag and some do not.
    (model.coefficients[(0, 0)], model.coefficients[(1, 1)]) = (0.33, 0.33);
    assert_equals_plain(&model);
    let read =
        |model: &NullModel, chosen| draws(model, &Reading::Combined { chosen }, Isa::Scalar, 1);
    let chosen = read(&model, true);
    model.lagged = 0;
    let without = read(&model, false).into_iter().zip(chosen);
    assert!((1..21).contains(&without.filter(|(a, b)| (a[0] - b[0]).abs() < 1e-7).count()));
}

#[test]
fn the_lanes_equal_the_plain_replication() {
    for (p, lag_order, rank) in [(1, 1, 0), (2, 1, 1), (3, 2, 0), (6, 3, 2), (7, 4, 6)] {
        for shocks in [Shocks::Resampled, Shocks::Blocks(7), Shocks::Wild, Shocks::Gaussian] {
            assert_equals_plain(&model(p, lag_order, rank, shocks));
        }
    }
}

#[test]
fn ill_conditioned_levels_keep_their_digits() {
    let mut model = model(3, 1, 0, Shocks::Resampled);
    model.coefficients.fill(0.0);
    model.start = vec![1e8, 2e8, 3e8];
    assert_equals_plain(&model);
}

#[test]
fn an_overflowing_replication_is_marked_as_failed() {
    let mut model = model(2, 1, 0, Shocks::Resampled);
    model.coefficients.fill(1e9);
    assert!(
        draws(&model, &Reading::Rank, Isa::available()[0], 2).iter().all(|draw| draw[0].is_nan())
    );
}
