//! What a screen keeps: the strongest pairs, and a count of all by their score.

use super::pairs::Pair;

/// A bin is so narrow that the p-value changes by about 0.1% across it.
pub const BINS_PER_UNIT: f64 = 4096.0;
pub const LOWEST_SCORE: f64 = -20.0;
pub const BINS: usize = 24 * 4096;
/// Beyond this many, the pairs without a statistic are only counted.
const LISTED: usize = 10_000;

/// √(log(1 + x)/x) by powers of x, and how far that is within 1e-10. Most pairs so need no log.
const ROOT_SERIES: [f64; 5] = [1.0, -0.25, 13.0 / 96.0, -35.0 / 384.0, 6271.0 / 92160.0];
const SERIES_REACH: f64 = 1.0 / 64.0;

/// Puts statistics from overlaps of any length on the scale of the longest.
pub struct Scale<'a> {
    pub max_lag: usize,
    /// By the number of rows: the gain and the shift.
    pub by_rows: &'a [[f64; 2]],
}

impl Scale<'_> {
    /// The signed root of the likelihood ratio, whose tail depends less on the length than t's.
    #[inline]
    pub fn root(stat: f64, rows: usize, max_lag: usize) -> f64 {
        let freedom = (rows - 2 - 2 * max_lag) as f64;
        let x = stat * stat / freedom;
        if x < SERIES_REACH {
            return stat * ROOT_SERIES.iter().rfold(0.0, |sum, term| sum * x + term);
        }
        (freedom * (1.0 + x).ln()).sqrt().copysign(stat)
    }

    #[inline]
    fn score(&self, pair: &Pair) -> f64 {
        let [gain, shift] = self.by_rows[pair.rows as usize];
        gain * Self::root(pair.stat, pair.rows as usize, self.max_lag) + shift
    }
}

pub struct Harvest {
    top: usize,
    /// No pair with a higher score is among the `top`.
    cutoff: f64,
    pub strongest: Vec<(f64, Pair)>,
    pub counts: Vec<u32>,
    pub untestable: Vec<Pair>,
    pub untestable_count: usize,
}

impl Harvest {
    pub fn new(top: usize) -> Self {
        Self {
            top,
            cutoff: f64::INFINITY,
            strongest: Vec::new(),
            counts: vec![0; BINS],
            untestable: Vec::new(),
            untestable_count: 0,
        }
    }

    pub fn bin(score: f64) -> usize {
        (((score - LOWEST_SCORE) * BINS_PER_UNIT) as usize).min(BINS - 1)
    }

    #[inline]
    pub fn take(&mut self, pair: Pair, scale: &Scale) {
        if pair.stat.is_nan() {
            self.untestable_count += 1;
            self.untestable.push(pair);
            if self.untestable.len() >= 2 * LISTED {
                self.sort_untestable();
            }
            return;
        }
        let score = scale.score(&pair);
        self.counts[Self::bin(score)] += 1;
        if score <= self.cutoff {
            self.strongest.push((score, pair));
            if self.strongest.len() >= self.top.saturating_mul(2) {
                self.cutoff = self.strongest.select_nth_unstable_by(self.top - 1, Self::order).1.0;
                self.strongest.truncate(self.top);
            }
        }
    }

    fn order(a: &(f64, Pair), b: &(f64, Pair)) -> std::cmp::Ordering {
        a.0.total_cmp(&b.0).then_with(|| (a.1.y, a.1.x).cmp(&(b.1.y, b.1.x)))
    }

    fn sort_untestable(&mut self) {
        self.untestable.sort_unstable_by_key(|pair| (u32::MAX - pair.lag, pair.y, pair.x));
        self.untestable.truncate(LISTED);
    }

    /// All the workers' harvests as one, in an order that does not depend on their number.
    pub fn merged(top: usize, parts: Vec<Self>) -> Self {
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_else(|| Self::new(top));
        for mut part in parts {
            all.strongest.reserve_exact(part.strongest.len());
            // Millions of pairs move a part at a time, so that they are never held twice.
            while !part.strongest.is_empty() {
                all.strongest
                    .extend(part.strongest.drain(part.strongest.len().saturating_sub(1 << 20)..));
                part.strongest.shrink_to_fit();
            }
            all.untestable.append(&mut part.untestable);
            all.untestable_count += part.untestable_count;
            all.counts.iter_mut().zip(part.counts).for_each(|(total, count)| *total += count);
        }
        all.strongest.sort_unstable_by(Self::order);
        all.strongest.truncate(top);
        all.sort_untestable();
        all
    }
}
