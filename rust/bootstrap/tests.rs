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

fn draws(model: &NullModel, isa: Isa, threads: usize) -> Vec<[f64; 4]> {
    let mut draws = vec![[0.0; 4]; 21];
    Run::unwatched(isa, threads, |run| {
        replicate(model, &Reading::Rank, draws.as_flattened_mut(), run)
    });
    draws
}

fn assert_equals_plain(model: &NullModel) {
    for isa in Isa::available() {
        let fast = draws(model, isa, 1);
        for (index, found) in fast.iter().enumerate() {
            let plain = |terms| plain::rank_statistics(model, terms, index as u64).unwrap();
            let expected: Vec<f64> = model.terms.iter().flat_map(plain).collect();
            for i in 0..4 {
                assert!(
                    (found[i] - expected[i]).abs() < 1e-7,
                    "{}: {found:?} {expected:?}",
                    isa.name()
                );
            }
        }
        assert_eq!(draws(model, isa, 3), fast);
    }
}

#[test]
fn the_lanes_equal_the_plain_replication() {
    for (p, lag_order, rank) in [(1, 1, 0), (2, 1, 1), (3, 2, 0), (6, 3, 2), (7, 4, 6)] {
        for shocks in [Shocks::Resampled, Shocks::Wild, Shocks::Gaussian] {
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
    assert!(draws(&model, Isa::available()[0], 2).iter().all(|draw| draw[0].is_nan()));
}
