//! A histogram of draws that merges exactly and does not grow with their number.

use pulp::Simd;

use crate::runtime::lanes::Lanes;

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
    #[cfg(test)]
    pub fn record(&mut self, value: f64) {
        self.add(((value.sqrt() * BINS_PER_UNIT) as usize).min(LAST_BIN), 1);
    }

    pub fn merge(&mut self, other: &Tally) {
        for (offset, &count) in other.counts.iter().enumerate() {
            self.add(other.first_bin + offset, count);
        }
    }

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

/// A tally whose usual bins count in single bytes, so that those of a whole table stay in the cache.
#[derive(Clone)]
pub struct Counter {
    low_bytes: Vec<u8>,
    carried: Tally,
}

impl Default for Counter {
    fn default() -> Self {
        Self { low_bytes: vec![0; 1 << 14], carried: Tally::default() }
    }
}

impl Counter {
    /// Records the first `count` lanes.
    #[inline(always)]
    pub fn record<S: Simd>(&mut self, values: Lanes<S>, count: usize) {
        let bins = values.sqrt() * BINS_PER_UNIT;
        for &bin in &bins.as_slice()[..count] {
            let bin = bin as u32 as usize;
            match self.low_bytes.get_mut(bin) {
                Some(byte) if *byte < u8::MAX => *byte += 1,
                Some(byte) => self.carried.add(bin, 1 + u64::from(std::mem::take(byte))),
                None => self.carried.add(bin.min(LAST_BIN), 1),
            }
        }
    }

    pub fn add_to(&self, total: &mut Tally) {
        total.merge(&self.carried);
        for (bin, &count) in self.low_bytes.iter().enumerate().filter(|(_, count)| **count > 0) {
            total.add(bin, count.into());
        }
    }
}
