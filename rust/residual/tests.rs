use nalgebra::DMatrix;

use super::sample::Sample;
use super::*;
use crate::calibration::{NullProcess, Source};
use crate::runtime::isa::Isa;
use crate::runtime::pool::Run;
use crate::runtime::random::normals;

fn walks(seed: u64, n: usize, series: usize) -> DMatrix<f64> {
    let steps = normals(pulp::Scalar, seed, 0, n * series);
    DMatrix::from_fn(n, series, |t, i| steps[i * n..][..=t].iter().sum())
}

/// Compares the profiles too, so that candidates other than the winners are checked.
fn assert_equals_direct(data: &DMatrix<f64>, options: Options) {
    let (n, sample) = (data.nrows(), Sample::new(data, options).unwrap());
    let candidates = options.candidates(n).unwrap();
    let mut expected = [vec![[f64::INFINITY; 3]; n + 1], vec![[f64::INFINITY; 3]; n + 1]];
    for first in candidates.first.clone() {
        for last in first + candidates.gap..=*candidates.last.end() {
            let values = direct::evaluate(&sample, Candidate { first, last }).statistics;
            for (profile, rows) in expected.iter_mut().zip([first, last]) {
                profile[rows] = [0, 1, 2].map(|i| profile[rows][i].min(values[i]));
            }
        }
    }
    for isa in Isa::available() {
        let outcome = Run::unwatched(isa, 1, |run| search(data, options, run));
        for (a, b) in outcome.profiles.concat().concat().iter().zip(expected.concat().concat()) {
            assert!(*a == b || (a - b).abs() < 1e-6, "{} {options:?}: {a} against {b}", isa.name());
        }
        for (statistic, winner) in outcome.winners.iter().enumerate() {
            let lowest =
                expected[1].iter().map(|values| values[statistic]).fold(f64::INFINITY, f64::min);
            assert!((winner.value - lowest).abs() < 1e-9);
        }
        assert_eq!(Run::unwatched(isa, 3, |run| search(data, options, run)), outcome);
    }
}

const MODELS: [Model; 3] = [Model::Level, Model::LevelAndTrend, Model::Regime];

fn usual(model: Model) -> Options {
    let (lag_rule, variance) = (LagRule::LastSignificant, LongRunVariance::ShortRun);
    Options { model, breaks: 2, trim: 0.15, max_lag: 8, lag_rule, variance }
}

#[test]
fn the_fast_search_equals_the_direct_one() {
    let mut variances = vec![LongRunVariance::ShortRun];
    for kernel in [Kernel::Bartlett, Kernel::QuadraticSpectral] {
        use LongRunVariance::*;
        variances.extend([Fixed(kernel, 4.0), Prewhitened(kernel), Capped(kernel)]);
    }
    let rules = [LagRule::Akaike, LagRule::Schwarz, LagRule::LastSignificant, LagRule::Fixed];
    for case in 0..42 {
        let options = Options {
            breaks: 2 - case % 2,
            max_lag: [8, 0, 3, 8, 11][case % 5],
            lag_rule: rules[case / 3 % 4],
            variance: variances[case % 7],
            ..usual(MODELS[case % 3])
        };
        assert_equals_direct(&walks(case as u64, 48 + case, 2 + case / 2 % 4), options);
    }
}

#[test]
fn pegged_and_step_regressors_are_handled() {
    for model in MODELS {
        let mut data = walks(1, 70, 3);
        data.view_mut((0, 1), (35, 1)).fill(2.5);
        assert_equals_direct(&data, usual(model));
        data.view_mut((35, 1), (35, 1)).fill(3.0);
        assert_equals_direct(&data, usual(model));
    }
}

#[test]
fn an_almost_exact_fit_keeps_its_digits() {
    for model in MODELS {
        let (mut data, noise) = (walks(2, 70, 2), normals(pulp::Scalar, 3, 0, 70));
        for t in 0..70 {
            let shift = 50.0 * f64::from(t >= 25) - 80.0 * f64::from(t >= 48);
            data[(t, 0)] = data[(t, 1)] + shift + 1e-7 * noise[t];
        }
        assert_equals_direct(&data, usual(model));
    }
}

#[test]
fn replications_without_a_break_equal_the_direct_test() {
    let terms = DMatrix::repeat(60, 1, 60f64.sqrt().recip());
    let source = Source::Wild {
        coefficients: DMatrix::repeat(3, 6, 0.1),
        residuals: DMatrix::from_vec(60, 3, normals(pulp::Scalar, 5, 0, 180)),
        means: vec![0.0, 0.3, 0.0],
    };
    let process = NullProcess { source, integrated: true };
    let mut room = crate::runtime::lanes::Lanes::zeros(pulp::Scalar, process.room());
    for (lag_rule, variance) in [
        (LagRule::Akaike, LongRunVariance::Fixed(Kernel::Bartlett, 4.0)),
        (LagRule::Fixed, LongRunVariance::Prewhitened(Kernel::QuadraticSpectral)),
    ] {
        let options = Options { breaks: 0, lag_rule, variance, ..usual(Model::Level) };
        for isa in Isa::available() {
            let (test, mut draws) = (Test::Stable(options, terms.clone()), [[0.0; 3]; 11]);
            Run::unwatched(isa, 2, |run| {
                simulate(&process, &[], &test, 1, draws.as_flattened_mut(), run)
            });
            for (index, draw) in (0..).zip(draws) {
                let sample = process.sample(process.draw(1, index, &mut room), 0);
                let u = stable::fit(&sample, &terms, options).unwrap().residuals;
                let expected = super::direct::evaluate_residuals(u.as_slice(), &options).statistics;
                assert!((0..3).all(|i| (draw[i] - expected[i]).abs() < 1e-8), "{}", isa.name());
            }
        }
    }
}
