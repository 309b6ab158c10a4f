//! The lowest statistics that a search has seen, in all and by each break.

use std::ops::Range;

use super::options::Candidate;

pub struct Minima {
    pub best: [(f64, Candidate); 3],
    /// By the first break and by the last; empty where they are not wanted.
    pub profiles: [Vec<[f64; 3]>; 2],
    /// The rows before each profile's first entry.
    starts: [usize; 2],
}

impl Minima {
    pub fn new(firsts: usize, lasts: Range<usize>) -> Self {
        Self {
            best: [(f64::INFINITY, Candidate { first: 0, last: 0 }); 3],
            profiles: [firsts, lasts.len()].map(|count| vec![[f64::INFINITY; 3]; count]),
            starts: [0, lasts.start],
        }
    }

    /// Ties go to the earliest candidate.
    pub fn offer(&mut self, statistic: usize, value: f64, candidate: Candidate) {
        if (value, candidate) < self.best[statistic] {
            self.best[statistic] = (value, candidate);
        }
        self.note(1, candidate.last, statistic, value);
    }

    #[inline(always)]
    pub fn note(&mut self, which_break: usize, rows: usize, statistic: usize, value: f64) {
        let position = rows.wrapping_sub(self.starts[which_break]);
        if let Some(entry) = self.profiles[which_break].get_mut(position) {
            entry[statistic] = entry[statistic].min(value);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for statistic in 0..3 {
            let (value, candidate) = other.best[statistic];
            self.offer(statistic, value, candidate);
            for (which_break, profile) in other.profiles.iter().enumerate() {
                for (rows, values) in (other.starts[which_break]..).zip(profile) {
                    self.note(which_break, rows, statistic, values[statistic]);
                }
            }
        }
    }
}
