//! Runs replications across threads and collects them as draws or as tallies.

use std::ops::Range;

use pulp::Simd;

use super::grid::Grid;
use super::integrals::Integrals;
use super::projection::{Addition, NullMatrix, Projection};
use super::series::Series;
use super::tally::{Counter, Tally};
use super::terms::{Law, Term};
use crate::error::{Result, require};
use crate::linalg::eigen::EigenSolver;
use crate::linalg::largest::LargestRoots;
use crate::linalg::matrix::dot;
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;
use crate::runtime::random::LaneStreams;

/// Every law at every dimension. A *cell* is one pair, ordered by law and then by dimension.
#[derive(Debug, Clone)]
pub struct Plan {
    pub laws: Vec<Law>,
    pub dims: Vec<usize>,
    /// Grid steps, or `None` for the series sampler.
    pub steps: Option<usize>,
    /// Break fractions, ascending.
    pub breaks: Vec<f64>,
    /// Further coordinates of B that enter G but not dB.
    pub exogenous: usize,
    pub seed: u64,
}

/// What each cell yields for each replication.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Output {
    Trace,
    TraceAndLargest,
    /// The trace, the largest eigenvalue and then all eigenvalues, descending.
    Everything,
}

impl Output {
    fn width(self, dim: usize) -> usize {
        match self {
            Output::Trace => 1,
            Output::TraceAndLargest => 2,
            Output::Everything => 2 + dim,
        }
    }
}

impl Plan {
    /// Roughly how long `count` replications take on one core.
    pub fn nanoseconds(&self, count: u64) -> f64 {
        let size = self.size() as f64;
        let steps = self.steps.map_or(16.0 * size.max(4.0), |steps| steps as f64);
        let path = steps * (self.breaks.len() + 1) as f64 * size * (size + 8.0);
        let cells = (self.laws.len() * self.dims.len()) as f64 * size.powi(3);
        (0.15 * path + 0.03 * cells) * count.max(8) as f64
    }

    /// The coordinates of B.
    fn dim(&self) -> usize {
        self.dims.last().unwrap_or(&0) + self.exogenous
    }

    /// The coordinates and terms of the largest law.
    fn size(&self) -> usize {
        self.dim() + self.laws.iter().map(|law| law.terms().count()).max().unwrap_or(0)
    }

    /// Values in one replication's row.
    pub fn width(&self, output: Output) -> usize {
        self.laws.len() * self.dims.iter().map(|&dim| output.width(dim)).sum::<usize>()
    }
}

enum Scheme {
    Grid(Grid),
    Series(Series),
}

/// The work on a path for one law, and for the next too if that only adds a function to it.
struct Pass {
    law: usize,
    projection: Projection,
    addition: Option<Addition>,
}

impl Pass {
    /// A pair's matrices are never formed, so it yields no eigenvalue but the largest.
    fn for_each_law(projections: Vec<Projection>, output: Output) -> Vec<Pass> {
        let (mut passes, mut laws) = (Vec::new(), projections.into_iter().enumerate().peekable());
        while let Some((law, projection)) = laws.next() {
            let next = laws.peek().filter(|_| output == Output::TraceAndLargest);
            let addition = next.and_then(|(_, next)| projection.addition_of(next));
            laws.next_if(|_| addition.is_some());
            passes.push(Pass { law, projection, addition });
        }
        passes
    }
}

pub struct Sampler<'a> {
    plan: &'a Plan,
    run: &'a Run,
    output: Output,
    scheme: Scheme,
    passes: Vec<Pass>,
    dim: usize,
    terms: usize,
    /// Replications handed to a thread at once; a multiple of every lane count.
    batch: usize,
}

struct Worker<S: Simd> {
    path: Integrals<S>,
    matrix: NullMatrix<S>,
    solver: EigenSolver<S>,
    roots: LargestRoots<S>,
    /// Where in `values` the largest eigenvalues belong.
    places: Vec<usize>,
    values: Vec<Lanes<S>>,
}

impl<'a> Sampler<'a> {
    pub fn new(plan: &'a Plan, output: Output, run: &'a Run) -> Result<Self> {
        require(
            !plan.laws.is_empty()
                && plan.dims.first() > Some(&0)
                && plan.dims.is_sorted_by(|a, b| a < b),
            "a plan needs a law and ascending positive dimensions",
        )?;
        require(
            [&[0.0], &plan.breaks[..], &[1.0]].concat().is_sorted_by(|a, b| a < b),
            "break fractions must ascend strictly between 0 and 1",
        )?;
        let mut terms: Vec<Term> = Vec::new();
        for term in plan.laws.iter().flat_map(Law::terms) {
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
        let (dim, size) = (plan.dim(), plan.size());
        let (scheme, gram) = match plan.steps {
            Some(steps) => {
                require(steps > size, "the grid needs more steps than dimensions and terms")?;
                let (grid, gram) = Grid::new(steps, &terms, &plan.breaks, run)?;
                (Scheme::Grid(grid), gram)
            }
            None => {
                let (series, gram) = Series::new(size, &terms, &plan.breaks);
                (Scheme::Series(series), gram)
            }
        };
        let projections = plan
            .laws
            .iter()
            .map(|law| Projection::new(law, &terms, &gram))
            .collect::<Result<_>>()?;
        let passes = Pass::for_each_law(projections, output);
        let normals_per_path = dim * plan.steps.unwrap_or(16 * size);
        let batch = 8 * (20_000 / normals_per_path).clamp(1, 16);
        Ok(Self { plan, run, output, scheme, passes, dim, terms: terms.len(), batch })
    }

    pub fn width(&self) -> usize {
        self.plan.width(self.output)
    }

    /// Fills `rows` with consecutive replications, from number `first`.
    pub fn draw(&self, first: u64, rows: &mut [f64]) -> Result<()> {
        with_simd!(self.run.isa, simd => self.draw_with(simd, first, rows))
    }

    /// A tally of each value in the row, over these replications.
    pub fn tally(&self, replications: Range<u64>) -> Result<Vec<Tally>> {
        with_simd!(self.run.isa, simd => self.tally_with(simd, replications))
    }

    fn draw_with<S: Simd>(&self, simd: S, first: u64, rows: &mut [f64]) -> Result<()> {
        let width = self.width();
        let tasks = rows.chunks_mut(self.batch * width).zip((first..).step_by(self.batch));
        let work = |worker: &mut Worker<S>, (rows, first): (&mut [f64], u64)| {
            let count = rows.len() / width;
            self.replicate(worker, first, count, |group, values| {
                for (lane, row) in
                    rows[group.start * width..group.end * width].chunks_mut(width).enumerate()
                {
                    row.iter_mut().zip(values).for_each(|(to, from)| *to = from.as_slice()[lane]);
                }
            });
        };
        self.run.share(tasks, || self.worker(simd), work).map(drop)
    }

    fn tally_with<S: Simd>(&self, simd: S, replications: Range<u64>) -> Result<Vec<Tally>> {
        let end = replications.end;
        let states = self.run.share(
            replications.step_by(self.batch),
            || (self.worker(simd), vec![Counter::default(); self.width()]),
            |(worker, tallies), first| {
                let count = (end - first).min(self.batch as u64) as usize;
                self.replicate(worker, first, count, |group, values| {
                    vectorized!(
                        simd,
                        for (tally, values) in tallies.iter_mut().zip(values) {
                            tally.record(*values, group.len());
                        }
                    )
                });
            },
        )?;
        let mut total = vec![Tally::default(); self.width()];
        for (_, tallies) in &states {
            total.iter_mut().zip(tallies).for_each(|(total, part)| part.add_to(total));
        }
        Ok(total)
    }

    fn worker<S: Simd>(&self, simd: S) -> Worker<S> {
        Worker {
            path: Integrals::new(simd, self.dim, self.terms),
            matrix: NullMatrix::new(simd, self.dim, self.terms, self.output == Output::Trace),
            solver: EigenSolver::new(simd, self.dim),
            roots: LargestRoots::new(simd, self.dim),
            places: Vec::new(),
            values: vec![Lanes::zero(simd); self.width()],
        }
    }

    /// Passes each group of rows with its values to `sink`, for `count` replications from `first`.
    fn replicate<S: Simd>(
        &self,
        worker: &mut Worker<S>,
        first: u64,
        count: usize,
        mut sink: impl FnMut(Range<usize>, &[Lanes<S>]),
    ) {
        for row in (0..count).step_by(S::F64_LANES) {
            self.evaluate(worker, first + row as u64);
            if self.run.stopped() {
                return;
            }
            sink(row..count.min(row + S::F64_LANES), &worker.values);
        }
        self.run.advance(count);
    }

    fn evaluate<S: Simd>(&self, worker: &mut Worker<S>, first: u64) {
        let Worker { path, matrix, solver, roots, places, values } = worker;
        let mut streams = LaneStreams::new(path.simd, self.plan.seed, first);
        path.clear();
        match &self.scheme {
            Scheme::Grid(grid) => grid.integrate(&mut streams, path, self.run),
            Scheme::Series(series) => series.integrate(&mut streams, path),
        }
        let per_law = values.len() / self.plan.laws.len();
        for Pass { law, projection, addition } in &self.passes {
            matrix.start(path, projection, addition.as_ref());
            let mut cell = law * per_law;
            for &dim in &self.plan.dims {
                if self.run.stopped() {
                    return;
                }
                values[cell] = matrix.grow_to(path, dim, self.plan.exogenous);
                if let Some(addition) = addition {
                    let (gram, w, weight) = matrix.second_law(path, addition);
                    let w = &w[..dim];
                    values[cell + per_law] = vectorized!(
                        path.simd,
                        values[cell].plus_product(dot(path.simd, w, w), weight)
                    );
                    roots.push_pair(gram, w, weight);
                    places.extend([cell + 1, cell + per_law + 1]);
                } else if self.output != Output::Trace {
                    roots.push(&matrix.gram, dim);
                    places.push(cell + 1);
                }
                if self.output == Output::Everything {
                    let spectrum = solver.spectrum(&matrix.gram, dim);
                    values[cell + 2..].iter_mut().zip(spectrum).for_each(|(to, from)| *to = *from);
                }
                cell += self.output.width(dim);
            }
        }
        for (place, root) in places.drain(..).zip(roots.solve()) {
            values[place] = root;
        }
    }
}
