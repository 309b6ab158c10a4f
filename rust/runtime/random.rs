//! One xoshiro256++ stream for each replication, and normal variates across vector lanes.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

use pulp::Simd;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::isa::vectorized;
use super::lanes::{Lanes, Spread};

const SPLITMIX_INCREMENT: u64 = 0x9e37_79b9_7f4a_7c15;
const ONE_BITS: u64 = 1f64.to_bits();
const RADIUS_BITS: u32 = 40;
const ANGLE_BITS: u32 = 22;

/// Vectors that are transformed side by side.
const GROUP: usize = 4;
type Group<S> = [Lanes<S>; GROUP];
/// Normals come in multiples of this.
pub const NORMALS: usize = 2 * GROUP;

// Chebyshev interpolants in x², each within a relative 1e-10 over the range that it is used on.
const TWICE_ATANH_OVER_X: [f64; 5] = [
    2.000000000008358,
    0.666666652475539,
    0.4000038466280402,
    0.28535051538081857,
    0.23616350547469905,
];
const SINE_OVER_X: [f64; 5] = [
    0.9999999999956726,
    -0.16666666631589003,
    0.00833332878229936,
    -0.00019839202172159784,
    2.717345361627713e-06,
];
const COSINE: [f64; 5] = [
    0.9999999999524889,
    -0.4999999961485576,
    0.04166661669239419,
    -0.0013886617996113834,
    2.4379830963894595e-05,
];

/// The state of replication `index`: outputs 4·index to 4·index + 3 of a SplitMix64 sequence
/// whose start is a hash of the seed.
fn stream_state(seed: u64, index: u64) -> [u64; 4] {
    let start = SplitMix64::seed_from_u64(seed).next_u64();
    let offset = index.wrapping_mul(4).wrapping_mul(SPLITMIX_INCREMENT);
    let mut words = SplitMix64::seed_from_u64(start.wrapping_add(offset));
    std::array::from_fn(|_| words.next_u64())
}

/// One replication's stream, for draws that are not vectorised.
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub fn new(seed: u64, index: u64) -> Self {
        let bytes = stream_state(seed, index).map(u64::to_le_bytes);
        Self(Xoshiro256PlusPlus::from_seed(bytemuck::cast(bytes)))
    }

    /// Uniform on 0..count, to within count/2⁶⁴.
    #[inline]
    pub fn index(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    #[inline]
    pub fn sign(&mut self) -> f64 {
        f64::from_bits(ONE_BITS | (self.0.next_u64() & 1 << 63))
    }
}

/// The streams of consecutive replications, one in each lane.
#[derive(Clone, Copy)]
pub struct LaneStreams<S: Simd> {
    simd: S,
    state: [S::u64s; 4],
}

impl<S: Simd> LaneStreams<S> {
    pub fn new(simd: S, seed: u64, first_index: u64) -> Self {
        let mut state: [S::u64s; 4] = bytemuck::Zeroable::zeroed();
        for lane in 0..S::U64_LANES {
            let words = stream_state(seed, first_index.wrapping_add(lane as u64));
            for (vector, word) in state.iter_mut().zip(words) {
                words_of(vector)[lane] = word;
            }
        }
        Self { simd, state }
    }

    #[inline(always)]
    fn next_words(&mut self) -> S::u64s {
        let simd = self.simd;
        let [a, b, c, d] = self.state;
        let result = simd.add_u64s(rotate_left(simd, simd.add_u64s(a, d), 23), a);
        let (c, d) = (simd.xor_u64s(c, a), simd.xor_u64s(d, b));
        self.state = [
            simd.xor_u64s(a, d),
            simd.xor_u64s(b, c),
            simd.xor_u64s(c, shift_left(b, 17)),
            rotate_left(simd, d, 45),
        ];
        result
    }

    /// ±1 in each lane, as `Stream::sign` draws them.
    #[inline(always)]
    pub fn signs(&mut self) -> Lanes<S> {
        let simd = self.simd;
        let sign = simd.and_u64s(self.next_words(), simd.splat_u64s(1 << 63));
        from_bits(simd, simd.or_u64s(sign, simd.splat_u64s(ONE_BITS)))
    }

    /// Writes `mean` plus each of `values` with a random sign, or else the running sums of those.
    /// One word gives 64 signs.
    #[inline(always)]
    pub fn fill_signed<const SUMMED: bool>(
        mut self,
        values: &[f64],
        mean: f64,
        places: &mut [Lanes<S>],
    ) {
        let (simd, top) = (self.simd, self.simd.splat_u64s(1 << 63));
        let mut last = Lanes::zero(simd);
        for (values, places) in values.chunks(64).zip(places.chunks_mut(64)) {
            let mut word = self.next_words();
            for (value, place) in values.iter().zip(places) {
                let bits =
                    simd.xor_u64s(simd.splat_u64s(value.to_bits()), simd.and_u64s(word, top));
                let step = from_bits(simd, bits) + mean;
                last = if SUMMED { last + step } else { step };
                (*place, word) = (last, simd.add_u64s(word, word));
            }
        }
    }

    /// Each lane's `Stream::index`.
    #[inline(always)]
    pub fn indices(&mut self, count: usize) -> S::u64s {
        let mut words = self.next_words();
        for word in words_of(&mut words) {
            *word = ((u128::from(*word) * count as u128) >> 64) as u64;
        }
        words
    }

    /// Fills `out`, whose length must be a multiple of `NORMALS`, with standard normals by
    /// Box-Muller. One word makes a pair: 40 bits of radius, 22 of angle and two signs.
    ///
    /// Each stage is a short loop over several independent values, which the processor overlaps;
    /// one long chain of dependent operations would leave it waiting.
    pub fn fill_normals(&mut self, out: &mut [Lanes<S>]) {
        let simd = self.simd;
        let groups = out.as_chunks_mut::<GROUP>().0.as_chunks_mut::<2>().0;
        vectorized!(simd, {
            let mut streams = *self;
            for [_, words] in groups.iter_mut() {
                for word in words {
                    *word = from_bits(simd, streams.next_words());
                }
            }
            *self = streams;
            for [radii, words] in groups.iter_mut() {
                *radii = minus_log(words);
            }
            for [first, second] in groups.iter_mut() {
                rotate(first, second);
            }
        })
    }

    /// Called for each `index` in turn, fills the columns with normals just before their use, a
    /// few at a time, so that they are still in the first-level cache.
    #[inline(always)]
    pub fn fill_ahead<const N: usize>(&mut self, columns: &mut [[Lanes<S>; N]], index: usize) {
        const AHEAD: usize = 4;
        if index.is_multiple_of(AHEAD) {
            let end = columns.len().min(index + AHEAD);
            self.fill_normals(columns[index..end].as_flattened_mut());
        }
    }
}

#[inline(always)]
pub fn words_of<T: bytemuck::Pod>(vector: &mut T) -> &mut [u64] {
    bytemuck::cast_slice_mut(std::slice::from_mut(vector))
}

// pulp has no portable shifts; the compiler turns each of these loops into vector instructions.
macro_rules! lanewise {
    ($name:ident, $operation:ident) => {
        #[inline(always)]
        fn $name<T: bytemuck::Pod>(mut vector: T, bits: u32) -> T {
            for word in words_of(&mut vector) {
                *word = word.$operation(bits);
            }
            vector
        }
    };
}
lanewise!(shift_left, wrapping_shl);
lanewise!(shift_right, wrapping_shr);

/// As two shifts, because the compiler takes a loop of rotations through the scalar registers.
#[inline(always)]
fn rotate_left<S: Simd>(simd: S, vector: S::u64s, bits: u32) -> S::u64s {
    simd.or_u64s(shift_left(vector, bits), shift_right(vector, 64 - bits))
}

#[inline(always)]
fn from_bits<S: Simd>(simd: S, bits: S::u64s) -> Lanes<S> {
    Lanes { simd, raw: simd.transmute_f64s_u64s(bits) }
}

/// The top `count` bits as a number in [1, 2).
#[inline(always)]
fn one_to_two<S: Simd>(simd: S, bits: S::u64s, count: u32) -> Lanes<S> {
    let mask = simd.splat_u64s(((1 << count) - 1) << (52 - count));
    from_bits(
        simd,
        simd.or_u64s(simd.and_u64s(shift_right(bits, 12), mask), simd.splat_u64s(ONE_BITS)),
    )
}

#[inline(always)]
fn polynomial<S: Simd>(x: &Group<S>, coefficients: &[f64; 5]) -> Group<S> {
    let simd = x[0].simd;
    let mut values = [coefficients[4].spread(simd); GROUP];
    for power in (0..4).rev() {
        for i in 0..GROUP {
            values[i] = coefficients[power].spread(simd).plus_product(values[i], x[i]);
        }
    }
    values
}

/// −log u for a uniform u in (0, 1], so that variates reach 7.4 standard deviations.
///
/// With u = 2ᵉ·m and m within √2 of 1, log m = 2 atanh s for s = (m − 1)/(m + 1).
#[inline(always)]
fn minus_log<S: Simd>(words: &Group<S>) -> Group<S> {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let (simd, lowest) = (words[0].simd, FRAC_1_SQRT_2.to_bits());
    let (mut minus_exponent, mut s, mut square) = (*words, *words, *words);
    for i in 0..GROUP {
        let u = 2.0.spread(simd)
            - one_to_two(simd, simd.transmute_u64s_f64s(words[i].raw), RADIUS_BITS);
        let bits =
            simd.add_u64s(simd.transmute_u64s_f64s(u.raw), simd.splat_u64s(ONE_BITS - lowest));
        let biased = simd.or_u64s(shift_right(bits, 52), simd.splat_u64s(TWO_TO_52.to_bits()));
        minus_exponent[i] = (TWO_TO_52 + 1023.0).spread(simd) - from_bits(simd, biased);
        let fraction = simd.and_u64s(bits, simd.splat_u64s((1 << 52) - 1));
        let m = from_bits(simd, simd.add_u64s(fraction, simd.splat_u64s(lowest)));
        s[i] = (m - 1.0) / (m + 1.0);
        square[i] = s[i] * s[i];
    }
    let mut values = polynomial(&square, &TWICE_ATANH_OVER_X);
    for i in 0..GROUP {
        values[i] = (minus_exponent[i] * LN_2).minus_product(s[i], values[i]);
    }
    values
}

/// Turns each −log u and its word into r·cos θ and r·sin θ, for r = √(−2 log u) and a uniform θ.
///
/// For φ within π/4 of zero, cos φ ∓ sin φ covers the first quadrant, and the two lowest bits
/// give the signs.
#[inline(always)]
fn rotate<S: Simd>(radii: &mut Group<S>, words: &mut Group<S>) {
    const CENTRE: f64 = 1.5 - 0.5 / (1 << ANGLE_BITS) as f64;
    let simd = radii[0].simd;
    let (mut phi, mut square) = (*words, *words);
    for i in 0..GROUP {
        // Here the divider is idle, and the root overlaps with the polynomials.
        radii[i] = radii[i].quick_sqrt();
        let bits = shift_left(simd.transmute_u64s_f64s(words[i].raw), RADIUS_BITS);
        phi[i] = (-CENTRE * FRAC_PI_2)
            .spread(simd)
            .plus_product(one_to_two(simd, bits, ANGLE_BITS), FRAC_PI_2);
        square[i] = phi[i] * phi[i];
    }
    let (sine_over_phi, cosine) = (polynomial(&square, &SINE_OVER_X), polynomial(&square, &COSINE));
    for i in 0..GROUP {
        let (bits, radius) =
            (simd.transmute_u64s_f64s(words[i].raw), simd.transmute_u64s_f64s(radii[i].raw));
        let second_sign = simd.and_u64s(shift_left(bits, 62), simd.splat_u64s(1 << 63));
        radii[i] = from_bits(simd, simd.xor_u64s(radius, shift_left(bits, 63)))
            * cosine[i].minus_product(phi[i], sine_over_phi[i]);
        words[i] = from_bits(simd, simd.xor_u64s(radius, second_sign))
            * cosine[i].plus_product(phi[i], sine_over_phi[i]);
    }
}

/// The first `count` normals of one replication's stream.
pub fn normals<S: Simd>(simd: S, seed: u64, index: u64, count: usize) -> Vec<f64> {
    let mut buffer = Lanes::zeros(simd, count.next_multiple_of(NORMALS));
    LaneStreams::new(simd, seed, index).fill_normals(&mut buffer);
    buffer[..count].iter().map(|value| value.as_slice()[0]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::isa::{Isa, with_simd};

    fn plain_normals(seed: u64, index: u64, count: usize) -> Vec<f64> {
        let mut reference = Stream::new(seed, index).0;
        let sign = |bit: u64| if bit == 0 { 1.0 } else { -1.0 };
        let mut values = vec![0.0; count];
        for group in values.chunks_mut(NORMALS) {
            for i in 0..GROUP {
                let word = reference.next_u64();
                let radius = (-2.0 * (1.0 - (word >> 24) as f64 / 2f64.powi(40)).ln()).sqrt();
                let angle = (((word >> 2) % (1 << 22)) as f64 + 0.5) / 2f64.powi(22) * FRAC_PI_2;
                group[i] = sign(word & 1) * radius * angle.cos();
                group[GROUP + i] = sign(word & 2) * radius * angle.sin();
            }
        }
        values
    }

    #[test]
    fn every_lane_is_box_muller_on_the_reference_generator() {
        fn check<S: Simd>(simd: S) {
            let mut buffer = Lanes::zeros(simd, 20_000);
            let mut streams = LaneStreams::new(simd, 7, 100);
            let (start, rest) = buffer.split_at_mut(3 * NORMALS);
            streams.fill_normals(start);
            streams.fill_normals(rest);
            for lane in 0..S::F64_LANES {
                for (fast, plain) in buffer.iter().zip(plain_normals(7, 100 + lane as u64, 20_000))
                {
                    assert!((fast.as_slice()[lane] - plain).abs() < 1e-9, "{simd:?}");
                }
            }
        }
        for isa in Isa::available() {
            with_simd!(isa, simd => check(simd));
        }
    }

    #[test]
    fn the_logarithm_holds_at_the_ends_of_its_range() {
        let words = [0, 1 << 24, 1 << 63, u64::MAX].map(|word| from_bits(pulp::Scalar, word));
        let uniforms = [1.0, 1.0 - 2f64.powi(-40), 0.5, 2f64.powi(-40)];
        for (fast, u) in minus_log(&words).iter().zip(uniforms) {
            assert!((fast.raw + u.ln()).abs() <= -1e-10 * u.ln(), "{u}");
        }
    }
}
