//! The plain twins are in tests/panel. Here, every lane count must give the scalar results.

use super::*;
use crate::runtime::isa::Isa;
use crate::runtime::random::normals;

const DATES: usize = 40;
const UNITS: usize = 5;

#[test]
fn every_lane_count_gives_the_same_draws() {
    let kinds = [Kind::Cointegration, Kind::Causality, Kind::UnitRoot, Kind::AugmentedUnitRoot];
    for (kind, series) in kinds.into_iter().zip([3, 2, 1, 1]) {
        let paths = normals(pulp::Scalar, 1, 0, UNITS * series * DATES);
        let shocks = normals(pulp::Scalar, 2, 0, UNITS * DATES);
        let process = Process {
            paths: &paths,
            shocks: &shocks,
            coefficients: &[1.0; UNITS],
            spans: (0..UNITS).map(|first| Span { first, rows: DATES - 2 * first }).collect(),
            series,
            moving: 1,
            dates: DATES,
            order: 1,
        };
        let test = Test {
            kind,
            terms: 1,
            lags: (1, 2),
            leads: (0, 1),
            bandwidth: 3,
            newey_west: true,
            original: false,
            autocorrelations: 2,
        };
        let draws = |isa| {
            let mut values = vec![0.0; 11 * test.width(UNITS)];
            Run::unwatched(isa, 1, |run| simulate(&process, &test, 7, &mut values, run));
            values
        };
        let scalar = draws(Isa::Scalar);
        for isa in Isa::available() {
            for (found, wanted) in draws(isa).iter().zip(&scalar) {
                assert!((found - wanted).abs() < 1e-8 * (1.0 + wanted.abs()), "{kind:?} {isa:?}");
            }
        }
    }
}
