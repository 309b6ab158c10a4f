//! The error-correction equation on a sample in each lane, at that sample's own order.

use nalgebra::DMatrix;
use pulp::Simd;

use super::samples::Sample;
use super::search::{Best, DEPENDENT_SHARE, Grid, Search};
use crate::error::{Result, require};
use crate::linalg::matrix::Matrix;
use crate::linalg::products::{BLOCK, Column, add_upper, zero_columns};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;

/// The regressors are the terms, y_{t-1}, each x_t, and then the optional ones: Δy_{t-1}, …, and
/// Δx_t, Δx_{t-1}, … for each x. One that depends on the others is left out.
pub struct Equation {
    /// On every row of the sample. F tests the last `restricted` of them with the levels.
    pub terms: DMatrix<f64>,
    pub restricted: usize,
    pub grid: Grid,
    /// Whether the order is chosen, or else the grid's longest.
    pub searched: bool,
    /// A column for each combination of the coefficients that is wanted.
    pub contrasts: DMatrix<f64>,
    /// How many of the first contrasts need their covariance.
    pub joint: usize,
}

impl Equation {
    /// F, F_x, the number of optional columns, the contrasts, and the covariance matrix of the
    /// first `joint`.
    pub fn width(&self) -> usize {
        3 + self.contrasts.ncols() + self.joint * self.joint
    }

    /// The terms and the levels, which every order has.
    fn required(&self) -> usize {
        self.terms.ncols() + self.grid.counts.len()
    }

    /// The first rows, which a model that keeps these columns needs for its lags.
    fn presample(kept: &[usize]) -> usize {
        kept.iter().fold(kept[0] + 1, |most, &lags| most.max(lags))
    }

    pub fn validate(&self, rows: usize, series: usize) -> Result<()> {
        let counts = &self.grid.counts;
        require(
            counts.len() == series
                && self.terms.nrows() == rows
                && Self::presample(counts) < rows
                && self.restricted <= self.terms.ncols()
                && self.contrasts.nrows() == self.required() + counts.iter().sum::<usize>()
                && self.joint <= self.contrasts.ncols(),
            "the equation does not fit the samples",
        )
    }
}

pub struct Regression<'a, S: Simd> {
    simd: S,
    equation: &'a Equation,
    search: Search<'a, S>,
    /// The series and the lag of each optional column, and then of Δy_t.
    differences: Vec<(usize, usize)>,
    block: Buffer<Column<Lanes<S>>>,
    row: Buffer<Lanes<S>>,
    moments: Matrix<S>,
    floors: Buffer<Lanes<S>>,
    partialled: Matrix<S>,
    /// By column, one in the lanes whose order has it.
    included: Buffer<Lanes<S>>,
    presample: Lanes<S>,
    /// The columns that some lane has, the tested ones last, and their moments with the contrasts.
    sequence: Vec<usize>,
    bordered: Matrix<S>,
    found: Buffer<Lanes<S>>,
}

impl<'a, S: Simd> Regression<'a, S> {
    pub fn new(simd: S, equation: &'a Equation) -> Self {
        let (size, contrasts) = (equation.contrasts.nrows() + 1, equation.contrasts.ncols());
        let lags = |(series, &count): (usize, &usize)| {
            (0..count).map(move |lag| (series, lag + usize::from(series == 0)))
        };
        let optional = equation.grid.counts.iter().enumerate().flat_map(lags);
        let mut included = Lanes::zeros(simd, size);
        included.fill(1.0.spread(simd));
        Self {
            simd,
            equation,
            search: Search::new(simd, &equation.grid),
            differences: optional.chain([(0, 0)]).collect(),
            block: zero_columns(simd, size),
            row: Lanes::zeros(simd, size),
            moments: Matrix::zeros(simd, size, size),
            floors: Lanes::zeros(simd, size),
            partialled: Matrix::zeros(simd, size, size),
            included,
            presample: (Equation::presample(&equation.grid.counts) as f64).spread(simd),
            sequence: Vec::new(),
            bordered: Matrix::zeros(simd, size + contrasts, size + contrasts),
            found: Lanes::zeros(simd, equation.width()),
        }
    }

    pub fn fit(&mut self, sample: &Sample<S>, run: &Run) -> &[Lanes<S>] {
        let common = Equation::presample(&self.equation.grid.counts);
        vectorized!(self.simd, self.sum_products(sample, common, run));
        if self.equation.searched {
            self.choose_order(run);
            vectorized!(self.simd, self.add_first_rows(sample, common));
        }
        vectorized!(self.simd, self.border());
        vectorized!(self.simd, self.solve(sample.rows));
        &self.found
    }

    /// Puts rows `start..start + steps` in the block. A lag before the sample is arbitrary, since
    /// no order that has it reads that row.
    #[inline(always)]
    fn gather(&mut self, sample: &Sample<S>, start: usize, steps: usize) {
        let (simd, terms, rows) = (self.simd, &self.equation.terms, sample.rows);
        let (required, differences) = self.block.split_at_mut(self.equation.required());
        let (fixed, levels) = required.split_at_mut(terms.ncols());
        for (column, values) in fixed.iter_mut().zip(terms.as_slice().chunks(rows)) {
            for (entry, value) in column.iter_mut().zip(&values[start..start + steps]) {
                *entry = value.spread(simd);
            }
        }
        for (series, column) in levels.iter_mut().enumerate() {
            let first = series * rows + start - usize::from(series == 0);
            column[..steps].copy_from_slice(&sample.levels[first..][..steps]);
        }
        for (column, &(series, lag)) in differences.iter_mut().zip(&self.differences) {
            let first = series * rows + start.saturating_sub(lag);
            column[..steps].copy_from_slice(&sample.changes[first..][..steps]);
        }
    }

    #[inline(always)]
    fn sum_products(&mut self, sample: &Sample<S>, first: usize, run: &Run) {
        self.moments.clear(self.simd);
        for start in (first..sample.rows).step_by(BLOCK) {
            if run.stopped() {
                return;
            }
            let steps = (sample.rows - start).min(BLOCK);
            self.gather(sample, start, steps);
            for column in &mut *self.block {
                column[steps..].fill(Lanes::zero(self.simd));
            }
            add_upper(self.simd, &mut self.moments, &self.block);
        }
        self.set_floors();
    }

    #[inline(always)]
    fn set_floors(&mut self) {
        for (i, floor) in self.floors.iter_mut().enumerate() {
            *floor = self.moments[i][i] * DEPENDENT_SHARE;
        }
    }

    /// Sets `included` and `presample`.
    fn choose_order(&mut self, run: &Run) {
        let (grid, required) = (&self.equation.grid, self.equation.required());
        let partialled = &mut self.partialled;
        partialled.entries.copy_from_slice(&self.moments.entries);
        vectorized!(self.simd, {
            for i in 0..required {
                let squares = partialled[i][i];
                partialled.eliminate(i, squares.above(self.floors[i]).select(squares.recip(), 0.0));
            }
        });
        let outcome = partialled.rows - 1;
        let mut best = Best { score: partialled[outcome][outcome], model: Lanes::zero(self.simd) };
        self.search.run(partialled, &self.floors, &mut best, run);

        let mut kept = vec![0; grid.counts.len()];
        for (lane, &model) in best.model.as_slice().iter().enumerate() {
            grid.kept(model as usize, &mut kept);
            self.presample.as_mut_slice()[lane] = Equation::presample(&kept) as f64;
            let columns = self.included[required..outcome].iter_mut().zip(&self.differences);
            for (included, &(series, lag)) in columns {
                let order = kept[series] + usize::from(series == 0);
                included.as_mut_slice()[lane] = f64::from(lag < order);
            }
        }
    }

    /// The orders are compared on the longest one's rows, but each is fitted on all of its own.
    #[inline(always)]
    fn add_first_rows(&mut self, sample: &Sample<S>, common: usize) {
        for t in 1..common {
            self.gather(sample, t, 1);
            for (entry, column) in self.row.iter_mut().zip(&*self.block) {
                *entry = column[0];
            }
            self.moments.downdate(&self.row, self.presample.above(t as f64).select(0.0, -1.0));
        }
        self.set_floors();
    }

    /// Eliminating X from [X′X X′y C; · y′y 0; · · 0] leaves the sum of squares, −b′C and
    /// −C′(X′X)⁻¹C.
    #[inline(always)]
    fn border(&mut self) {
        let Equation { terms, restricted, contrasts, .. } = self.equation;
        let (free, required) = (terms.ncols() - restricted, self.equation.required());
        let outcome = contrasts.nrows();
        self.sequence.clear();
        self.sequence.extend(0..free);
        for column in required..outcome {
            if self.included[column].above(0.0).any() {
                self.sequence.push(column);
            }
        }
        self.sequence.extend((free..required).chain([outcome]));

        let (bordered, used) = (&mut self.bordered, self.sequence.len());
        (bordered.rows, bordered.columns) = (used + contrasts.ncols(), used + contrasts.ncols());
        bordered.entries[..bordered.rows * bordered.columns].fill(Lanes::zero(self.simd));
        for (i, &row) in self.sequence.iter().enumerate() {
            for (j, &column) in self.sequence.iter().enumerate().skip(i) {
                bordered[i][j] = self.moments.symmetric(row, column);
            }
            for j in 0..if row < outcome { contrasts.ncols() } else { 0 } {
                bordered[i][used + j] = contrasts[(row, j)].spread(self.simd);
            }
        }
    }

    #[inline(always)]
    fn solve(&mut self, rows: usize) {
        let (equation, bordered, zero) =
            (self.equation, &mut self.bordered, Lanes::zero(self.simd));
        let (outcome, regressors) = (self.sequence.len() - 1, equation.grid.counts.len() - 1);
        // F and F_x test so many of the last columns.
        let tested = [regressors + 1 + equation.restricted, regressors];
        let (mut explained, mut restrictions) = ([zero; 2], [zero; 2]);
        let mut freedom = -self.presample + rows as f64;
        for (i, &column) in self.sequence[..outcome].iter().enumerate() {
            let squares = bordered[i][i];
            let present = squares.above(self.floors[column]).select(self.included[column], 0.0);
            let inverse = present.above(0.0).select(squares.recip(), 0.0);
            bordered.eliminate(i, inverse);
            freedom -= present;
            for test in 0..2 {
                if i + tested[test] >= outcome {
                    explained[test] += bordered[i][outcome] * bordered[i][outcome] * inverse;
                    restrictions[test] += present;
                }
            }
        }
        let squares = bordered[outcome][outcome];
        let variance = squares.above(0.0).select(squares / freedom, f64::NAN);
        let (statistics, rest) = self.found.split_at_mut(3);
        let (values, covariance) = rest.split_at_mut(equation.contrasts.ncols());
        for test in 0..2 {
            statistics[test] = explained[test] / (restrictions[test] * variance);
        }
        statistics[2] = zero;
        for &included in &self.included[equation.required()..equation.contrasts.nrows()] {
            statistics[2] += included;
        }
        let first = outcome + 1;
        for (j, value) in values.iter_mut().enumerate() {
            *value = -bordered[outcome][first + j];
        }
        for (index, value) in covariance.iter_mut().enumerate() {
            let (i, j) = (index / equation.joint, index % equation.joint);
            *value = -bordered.symmetric(first + i, first + j) * variance;
        }
    }
}
