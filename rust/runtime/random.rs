//! One xoshiro256++ stream for each replication, and normal variates across vector lanes.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

use pulp::Simd;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::isa::vectorized;
use super::lanes::{Lanes, Spread};

const SPLITMIX_INCREMENT: u64 = 0x9e37_79b9_7f4a_7c15;
const ONE_BITS: u64 = 1f64.to_bits();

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
        let result = simd.add_u64s(rotate_left(simd.add_u64s(a, d), 23), a);
        let (c, d) = (simd.xor_u64s(c, a), simd.xor_u64s(d, b));
        self.state = [
            simd.xor_u64s(a, d),
            simd.xor_u64s(b, c),
            simd.xor_u64s(c, shift_left(b, 17)),
            rotate_left(d, 45),
        ];
        result
    }

    /// Fills `out`, whose length must be even, with standard normals by Box-Muller.
    ///
    /// Each stage is a loop of its own: short loop bodies let the processor overlap iterations,
    /// which one long chain of dependent operations would prevent.
    pub fn fill_normals(&mut self, out: &mut [Lanes<S>]) {
        let simd = self.simd;
        vectorized!(simd, {
            let mut streams = *self;
            for value in out.iter_mut() {
                value.raw = simd.transmute_f64s_u64s(streams.next_words());
            }
            *self = streams;
            let pairs = out.as_chunks_mut::<2>().0;
            for [first, _] in pairs.iter_mut() {
                // 2 − [1, 2) is uniform on (0, 1], so variates reach 8.5 standard deviations.
                *first = minus_log(2.0.spread(simd) - one_to_two(*first));
            }
            for [first, second] in pairs.iter_mut() {
                (*first, *second) = rotate(first.sqrt(), *second);
            }
        })
    }
}

#[inline(always)]
fn words_of<T: bytemuck::Pod>(vector: &mut T) -> &mut [u64] {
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
lanewise!(rotate_left, rotate_left);

#[inline(always)]
fn from_bits<S: Simd>(simd: S, bits: S::u64s) -> Lanes<S> {
    Lanes { simd, raw: simd.transmute_f64s_u64s(bits) }
}

/// The top 52 random bits as a number in [1, 2).
#[inline(always)]
fn one_to_two<S: Simd>(words: Lanes<S>) -> Lanes<S> {
    let simd = words.simd;
    let mantissa = shift_right(simd.transmute_u64s_f64s(words.raw), 12);
    from_bits(simd, simd.or_u64s(mantissa, simd.splat_u64s(ONE_BITS)))
}

/// Σ coefficients[i]·xⁱ, as two interleaved Horner chains.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: Lanes<S>, coefficients: &[f64; N]) -> Lanes<S> {
    let square = x * x;
    let mut chains = [coefficients[N - 2].spread(x.simd), coefficients[N - 1].spread(x.simd)];
    for i in (0..N - 2).rev() {
        let chain = &mut chains[(N - i) % 2];
        *chain = coefficients[i].spread(x.simd).plus_product(*chain, square);
    }
    chains[N % 2].plus_product(chains[(N + 1) % 2], x)
}

/// −log u for u in (0, 1], to a relative 4e-14.
///
/// With u = 2ᵉ·m and m within √2 of 1, log m = 2 atanh((m − 1)/(m + 1)).
#[inline(always)]
fn minus_log<S: Simd>(u: Lanes<S>) -> Lanes<S> {
    const TWICE_ATANH: [f64; 8] =
        [2., 2. / 3., 2. / 5., 2. / 7., 2. / 9., 2. / 11., 2. / 13., 2. / 15.];
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let simd = u.simd;
    let lowest = FRAC_1_SQRT_2.to_bits();
    let bits = simd.add_u64s(simd.transmute_u64s_f64s(u.raw), simd.splat_u64s(ONE_BITS - lowest));
    let biased = simd.or_u64s(shift_right(bits, 52), simd.splat_u64s(TWO_TO_52.to_bits()));
    let minus_exponent = (TWO_TO_52 + 1023.0).spread(simd) - from_bits(simd, biased);
    let fraction = simd.and_u64s(bits, simd.splat_u64s((1 << 52) - 1));
    let m = from_bits(simd, simd.add_u64s(fraction, simd.splat_u64s(lowest)));
    let s = (m - 1.0) / (m + 1.0);
    (minus_exponent * LN_2).minus_product(s, polynomial(s * s, &TWICE_ATANH))
}

/// √2·radius·(cos θ, sin θ) for a uniform angle θ taken from `words`.
///
/// For φ within π/4 of zero, cos φ ∓ sin φ covers the first quadrant, and the two lowest bits
/// give the signs. The Taylor series are good to 2e-14 there.
#[inline(always)]
fn rotate<S: Simd>(radius: Lanes<S>, words: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    const SINE: [f64; 7] = taylor(1);
    const COSINE: [f64; 8] = taylor(0);
    let simd = radius.simd;
    let phi = (-1.5 * FRAC_PI_2).spread(simd).plus_product(one_to_two(words), FRAC_PI_2);
    let square = phi * phi;
    let (sine_over_phi, cosine) = (polynomial(square, &SINE), polynomial(square, &COSINE));
    let bits = simd.transmute_u64s_f64s(words.raw);
    let first_sign = shift_left(bits, 63);
    let second_sign = simd.and_u64s(shift_left(bits, 62), simd.splat_u64s(1 << 63));
    let radius = simd.transmute_u64s_f64s(radius.raw);
    (
        from_bits(simd, simd.xor_u64s(radius, first_sign))
            * cosine.minus_product(phi, sine_over_phi),
        from_bits(simd, simd.xor_u64s(radius, second_sign))
            * cosine.plus_product(phi, sine_over_phi),
    )
}

/// (−1)ⁱ/(2i + first_power)!
const fn taylor<const N: usize>(first_power: usize) -> [f64; N] {
    let mut coefficients = [1.0; N];
    let mut i = 1;
    while i < N {
        let power = 2 * i + first_power;
        coefficients[i] = -coefficients[i - 1] / (power * (power - 1)) as f64;
        i += 1;
    }
    coefficients
}

/// The first `count` normals of one replication's stream.
pub fn normals<S: Simd>(simd: S, seed: u64, index: u64, count: usize) -> Vec<f64> {
    let mut buffer = Lanes::zeros(simd, count.next_multiple_of(2));
    LaneStreams::new(simd, seed, index).fill_normals(&mut buffer);
    buffer[..count].iter().map(|value| value.as_slice()[0]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::isa::{Isa, with_simd};

    fn plain_normals(seed: u64, index: u64, pairs: usize) -> Vec<f64> {
        let mut reference = Stream::new(seed, index).0;
        let uniform = |word: u64| (word >> 12) as f64 / (1u64 << 52) as f64;
        let sign = |bit: u64| if bit == 0 { 1.0 } else { -1.0 };
        let mut values = Vec::new();
        for _ in 0..pairs {
            let radius = (-2.0 * (1.0 - uniform(reference.next_u64())).ln()).sqrt();
            let word = reference.next_u64();
            let angle = uniform(word) * FRAC_PI_2;
            values.push(sign(word & 1) * radius * angle.cos());
            values.push(sign(word & 2) * radius * angle.sin());
        }
        values
    }

    #[test]
    fn every_lane_is_box_muller_on_the_reference_generator() {
        fn check<S: Simd>(simd: S) {
            let mut buffer = Lanes::zeros(simd, 20_000);
            let mut streams = LaneStreams::new(simd, 7, 100);
            let (start, rest) = buffer.split_at_mut(34);
            streams.fill_normals(start);
            streams.fill_normals(rest);
            for lane in 0..S::F64_LANES {
                for (fast, plain) in buffer.iter().zip(plain_normals(7, 100 + lane as u64, 10_000))
                {
                    assert!((fast.as_slice()[lane] - plain).abs() < 1e-12, "{simd:?}");
                }
            }
        }
        for isa in Isa::available() {
            with_simd!(isa, simd => check(simd));
        }
    }

    #[test]
    fn the_logarithm_holds_at_the_ends_of_its_range() {
        for u in [f64::EPSILON, 1e-9, 0.5, FRAC_1_SQRT_2, 1.0 - f64::EPSILON, 1.0] {
            let fast = minus_log(u.spread(pulp::Scalar)).raw;
            assert!((fast + u.ln()).abs() <= -4e-14 * u.ln(), "{u}");
        }
    }
}
