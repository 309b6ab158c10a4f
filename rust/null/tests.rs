use nalgebra::DMatrix;

use super::Term::*;
use super::*;
use crate::johansen_statistics::{
    brownian_path, null_eigenvalues, path_eigenvalues, residuals, stack,
};
use crate::runtime::isa::Isa;
use crate::runtime::pool::Run;

fn law(unrestricted: &[Term], restricted: &[Term], drops_last: bool) -> Law {
    Law { unrestricted: unrestricted.to_vec(), restricted: restricted.to_vec(), drops_last }
}

fn classical_laws() -> Vec<Law> {
    vec![
        law(&[], &[], false),
        law(&[], &[Power(0)], false),
        law(&[Power(0)], &[CentredTrend], true),
        law(&[Power(0)], &[CentredTrend], false),
        law(&[Power(0), Power(1)], &[Power(2)], true),
    ]
}

fn plan(laws: Vec<Law>, dims: &[usize], steps: Option<usize>) -> Plan {
    Plan { laws, dims: dims.to_vec(), steps, breaks: Vec::new(), exogenous: 0, seed: 3 }
}

fn draw(
    plan: &Plan,
    output: Output,
    isa: Isa,
    threads: usize,
    first: u64,
    count: usize,
) -> Vec<Vec<f64>> {
    Run::unwatched(isa, threads, |run| {
        let sampler = Sampler::new(plan, output, run)?;
        let mut rows = vec![0.0; count * sampler.width()];
        sampler.draw(first, &mut rows)?;
        Ok(rows.chunks(sampler.width()).map(<[f64]>::to_vec).collect())
    })
}

fn cell(eigenvalues: Vec<f64>) -> Vec<f64> {
    [vec![eigenvalues.iter().sum(), eigenvalues[0]], eigenvalues].concat()
}

fn assert_close(found: &[f64], expected: &[f64], isa: Isa) {
    assert_eq!(found.len(), expected.len());
    for (a, b) in found.iter().zip(expected) {
        assert!((a - b).abs() <= 1e-9 * b.abs().max(1.0), "{}: {a} against {b}", isa.name());
    }
}

#[test]
fn the_grid_equals_the_definition_on_every_instruction_set() {
    for (dims, steps) in [(&[1][..], 32), (&[1, 2, 5], 77), (&[3, 7, 12], 400)] {
        let plan = plan(classical_laws(), dims, Some(steps));
        for isa in Isa::available() {
            for (index, row) in draw(&plan, Output::Everything, isa, 2, 0, 11).iter().enumerate() {
                let increments =
                    grid_increments(plan.seed, index as u64, dims[dims.len() - 1], steps);
                let mut expected = Vec::new();
                for model in 0..5 {
                    for &dim in dims {
                        let leading = increments.rows(0, dim).into_owned();
                        expected.extend(cell(path_eigenvalues(&leading, model).unwrap()));
                    }
                }
                assert_close(row, &expected, isa);
            }
        }
    }
}

#[test]
fn fourier_and_broken_laws_equal_their_plain_projections() {
    let waves = [Sine(1), Cosine(1), Sine(2), Cosine(2)];
    let laws = vec![
        law(&[Power(0)], &[&waves[..], &[Power(1)]].concat(), false),
        law(&waves, &[Power(0)], false),
        law(&[Regime(0), Regime(1)], &[RegimeTrend(0), RegimeTrend(1)], false),
    ];
    let (dim, steps) = (4, 150);
    let plan = Plan { breaks: vec![0.3], ..plan(laws, &[dim], Some(steps)) };
    let rows_of = |terms: &[Term]| {
        DMatrix::from_fn(terms.len(), steps, |i, t| {
            terms[i].at((t + 1) as f64 / steps as f64, usize::from(t >= 45))
        })
    };
    let increments = grid_increments(plan.seed, 0, dim, steps);
    let mut expected = Vec::new();
    for law in &plan.laws {
        let g = stack(&brownian_path(&increments), &rows_of(&law.restricted));
        let g = residuals(&g, &rows_of(&law.unrestricted)).unwrap();
        expected.extend(cell(null_eigenvalues(&g, &increments).unwrap()));
    }
    for isa in Isa::available() {
        assert_close(&draw(&plan, Output::Everything, isa, 1, 0, 1)[0], &expected, isa);
    }
}

#[test]
fn series_draws_agree_across_instruction_sets() {
    let plan = plan(classical_laws(), &[1, 6], None);
    let scalar = draw(&plan, Output::Everything, Isa::Scalar, 1, 0, 19).concat();
    for isa in Isa::available() {
        assert_close(&draw(&plan, Output::Everything, isa, 2, 0, 19).concat(), &scalar, isa);
    }
}

#[test]
fn laws_taken_in_pairs_equal_each_law_by_itself() {
    let dims = [1, 2, 3, 7, 12, 15];
    for (steps, exogenous) in [(None, 0), (None, 2), (Some(90), 0)] {
        let plan = Plan { exogenous, ..plan(classical_laws(), &dims, steps) };
        for isa in Isa::available() {
            let alone = draw(&plan, Output::Everything, isa, 1, 0, 9);
            for (paired, alone) in
                draw(&plan, Output::TraceAndLargest, isa, 1, 0, 9).iter().zip(alone)
            {
                let (mut rest, mut expected) = (&alone[..], Vec::new());
                for dim in dims.repeat(plan.laws.len()) {
                    // The first of all the eigenvalues comes from another solver.
                    expected.extend([rest[0], rest[2]]);
                    rest = &rest[2 + dim..];
                }
                assert_close(paired, &expected, isa);
            }
        }
    }
}

#[test]
fn a_draw_depends_on_neither_threads_nor_its_lane() {
    let plan = plan(classical_laws(), &[2, 9], None);
    for isa in Isa::available() {
        let whole = draw(&plan, Output::Everything, isa, 1, 0, 300);
        assert_eq!(draw(&plan, Output::Everything, isa, 3, 5, 295), whole[5..]);
    }
}

#[test]
fn tallies_count_the_draws_and_merge_exactly() {
    let plan = plan(classical_laws(), &[1, 3], None);
    let isa = Isa::available()[0];
    let tally = |range: std::ops::Range<u64>| {
        Run::unwatched(isa, 2, |run| {
            Sampler::new(&plan, Output::TraceAndLargest, run)?.tally(range)
        })
    };
    let mut merged = tally(0..333);
    merged.iter_mut().zip(&tally(333..1000)).for_each(|(total, part)| total.merge(part));

    let mut expected = vec![Tally::default(); merged.len()];
    for row in draw(&plan, Output::TraceAndLargest, isa, 1, 0, 1000) {
        expected.iter_mut().zip(row).for_each(|(tally, value)| tally.record(value));
    }
    assert_eq!(merged, expected);
}
