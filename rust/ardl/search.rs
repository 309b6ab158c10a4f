//! The best order of the whole grid, by branch and bound (Furnival and Wilson 1974).
//!
//! The search starts from the longest model and drops each series' lags in turn. Dropping more can
//! only raise the sum of squares, so a branch ends once it cannot beat the best score so far.

use nalgebra::DMatrix;
use pulp::{Scalar, Simd};

use crate::error::{Result, require};
use crate::linalg::matrix::Matrix;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;

/// A column with less than this share of its squares left depends on those before it.
pub const DEPENDENT_SHARE: f64 = 1e-11;

/// A model's score is its sum of squares, times `factor` for each optional column that it keeps.
pub struct Grid {
    /// The optional columns of each series. A model keeps the first so many of them.
    pub counts: Vec<usize>,
    pub factor: f64,
}

impl Grid {
    /// Models are numbered with a digit for each series, so zero is the shortest.
    pub fn kept(&self, mut model: usize, kept: &mut [usize]) {
        for (kept, count) in kept.iter_mut().zip(&self.counts).rev() {
            (model, *kept) = (model / (count + 1), model % (count + 1));
        }
    }
}

/// What a search remembers of the models that it meets.
pub trait Tally<S: Simd> {
    /// The score that a model has to beat.
    fn bar(&self) -> Lanes<S>;
    fn offer(&mut self, score: Lanes<S>, model: usize);
}

/// The best model in each lane.
pub struct Best<S: Simd> {
    pub score: Lanes<S>,
    pub model: Lanes<S>,
}

impl<S: Simd> Tally<S> for Best<S> {
    #[inline(always)]
    fn bar(&self) -> Lanes<S> {
        self.score
    }

    #[inline(always)]
    fn offer(&mut self, score: Lanes<S>, model: usize) {
        let better = score.below(self.score);
        self.score = better.select(score, self.score);
        self.model = better.select(model as f64, self.model);
    }
}

/// The scores and numbers of the best few models of one sample, best first.
struct Leaders(Vec<(f64, usize)>);

impl Tally<Scalar> for Leaders {
    fn bar(&self) -> Lanes<Scalar> {
        self.0[self.0.len() - 1].0.spread(Scalar)
    }

    fn offer(&mut self, score: Lanes<Scalar>, model: usize) {
        let place = self.0.partition_point(|leader| leader.0 <= score.raw);
        self.0.insert(place, (score.raw, model));
        self.0.pop();
    }
}

pub struct Search<'a, S: Simd> {
    simd: S,
    grid: &'a Grid,
    /// The optional columns in the order in which they are dropped, and then the outcome.
    sequence: Vec<usize>,
    powers: Vec<f64>,
    /// For each series, the swept moments of its columns, the later series' and the outcome.
    stack: Vec<Matrix<S>>,
    column: Buffer<Lanes<S>>,
}

impl<'a, S: Simd> Search<'a, S> {
    pub fn new(simd: S, grid: &'a Grid) -> Self {
        let (mut sequence, mut stack) = (Vec::new(), Vec::new());
        let size = grid.counts.iter().sum::<usize>() + 1;
        for count in &grid.counts {
            let done = sequence.len();
            stack.push(Matrix::zeros(simd, size - done, size - done));
            sequence.extend((done..done + count).rev());
        }
        sequence.push(size - 1);
        let powers = (0..size).map(|kept| grid.factor.powi(kept as i32)).collect();
        Self { simd, grid, sequence, powers, stack, column: Lanes::zeros(simd, size) }
    }

    /// `moments` end with the optional columns and the outcome, given the other columns. `floors`
    /// ends likewise, with the least that each pivot may be.
    pub fn run(
        &mut self,
        moments: &Matrix<S>,
        floors: &[Lanes<S>],
        tally: &mut impl Tally<S>,
        run: &Run,
    ) {
        vectorized!(self.simd, self.sweep(moments, floors));
        self.descend(0, 0, 0, tally, run);
    }

    /// Leaves −(X′X)⁻¹, bordered by the coefficients and the sum of squares. Eliminating a column
    /// from that matrix drops it from the regression.
    #[inline(always)]
    fn sweep(&mut self, moments: &Matrix<S>, floors: &[Lanes<S>]) {
        let (swept, size) = (&mut self.stack[0], self.sequence.len());
        let given = moments.rows - size;
        for (i, row) in self.sequence.iter().enumerate() {
            for (j, column) in self.sequence.iter().enumerate().skip(i) {
                swept[i][j] = moments.symmetric(given + row, given + column);
            }
        }
        for pivot in (0..size - 1).rev() {
            let squares = swept[pivot][pivot];
            let floor = floors[given + self.sequence[pivot]];
            let inverse = squares.above(floor).select(squares.recip(), 0.0);
            for i in 0..size {
                self.column[i] = swept.symmetric(i, pivot);
            }
            swept.downdate(&self.column, inverse);
            for i in 0..size {
                swept[i.min(pivot)][i.max(pivot)] = self.column[i] * inverse;
            }
            swept[pivot][pivot] = -inverse;
        }
    }

    /// The series before this one keep `size` columns, which give `model` its first digits.
    fn descend(
        &mut self,
        series: usize,
        size: usize,
        model: usize,
        tally: &mut impl Tally<S>,
        run: &Run,
    ) {
        let (count, last_series) = (self.grid.counts[series], series + 1 == self.stack.len());
        if !last_series && run.stopped() {
            return;
        }
        vectorized!(self.simd, {
            for dropped in 0..count + 1 {
                let (kept, swept) = (count - dropped, &mut self.stack[series]);
                if dropped > 0 {
                    let pivot = swept[dropped - 1][dropped - 1];
                    swept.eliminate(dropped - 1, pivot.below(0.0).select(pivot.recip(), 0.0));
                }
                let squares = swept[swept.rows - 1][swept.rows - 1];
                let score = squares * self.powers[size + kept];
                if !score.below(tally.bar()).any() {
                    if (squares * self.powers[size]).below(tally.bar()).any() {
                        continue;
                    }
                    break;
                }
                let model = model * (count + 1) + kept;
                if last_series {
                    tally.offer(score, model);
                    continue;
                }
                let (done, later) = self.stack.split_at_mut(series + 1);
                for i in 0..later[0].rows {
                    later[0][i][i..].copy_from_slice(&done[series][count + i][count + i..]);
                }
                self.descend(series + 1, size + kept, model, tally, run);
            }
        })
    }
}

/// The best `count` models of one sample, each as its score and the columns that it keeps.
/// `moments` are those of the optional columns and the outcome, given the other columns.
pub fn best_orders(
    moments: &DMatrix<f64>,
    grid: &Grid,
    count: usize,
    run: &Run,
) -> Result<Vec<(f64, Vec<usize>)>> {
    let size = grid.counts.iter().sum::<usize>() + 1;
    let fits = moments.shape() == (size, size) && !grid.counts.is_empty() && count > 0;
    require(fits, "the moments do not fit the grid")?;
    let mut matrix = Matrix::zeros(Scalar, size, size);
    for (entry, value) in matrix.entries.iter_mut().zip(moments.iter()) {
        *entry = value.spread(Scalar);
    }
    let floors: Vec<_> = (0..size).map(|i| matrix[i][i] * DEPENDENT_SHARE).collect();
    let mut leaders = Leaders(vec![(f64::INFINITY, 0); count]);
    Search::new(Scalar, grid).run(&matrix, &floors, &mut leaders, run);
    let named = |(score, model)| {
        let mut kept = vec![0; grid.counts.len()];
        grid.kept(model, &mut kept);
        (score, kept)
    };
    Ok(leaders.0.into_iter().filter(|leader| leader.0.is_finite()).map(named).collect())
}
