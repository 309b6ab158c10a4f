//! A histogram of draws that merges exactly and does not grow with their number.

/// Bins are uniform in √x. On that scale every null law has a standard deviation near 0.6, so
/// interpolating within a bin adds about 5% of a quantile's standard error, whatever the count.
pub const BINS_PER_UNIT: f64 = 512.0;

/// Larger than any statistic within the supported dimensions; bounds the memory.
const LAST_BIN: usize = 1 << 18;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tally {
    pub first_bin: usize,
    pub counts: Vec<u64>,
}

impl Tally {
    #[inline]
    pub fn record(&mut self, value: f64) {
        self.add(((value.sqrt() * BINS_PER_UNIT) as usize).min(LAST_BIN), 1);
    }

    pub fn merge(&mut self, other: &Tally) {
        for (offset, &count) in other.counts.iter().enumerate() {
            self.add(other.first_bin + offset, count);
        }
    }

    #[inline]
    fn add(&mut self, bin: usize, count: u64) {
        if bin.wrapping_sub(self.first_bin) >= self.counts.len() {
            self.widen(bin);
        }
        self.counts[bin - self.first_bin] += count;
    }

    #[cold]
    fn widen(&mut self, bin: usize) {
        if self.counts.is_empty() {
            self.first_bin = bin;
        } else if bin < self.first_bin {
            self.counts.splice(..0, std::iter::repeat_n(0, self.first_bin - bin));
            self.first_bin = bin;
        }
        self.counts.resize(self.counts.len().max(bin - self.first_bin + 1), 0);
    }
}
