//! Run-time choice of the instruction set.

use crate::error::{Error, Result};

/// An instruction set that this processor has; the token inside is the proof.
#[derive(Debug, Clone, Copy)]
pub enum Isa {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    Scalar,
    /// The lane counts of NEON and AVX-512 in portable code, so that any machine tests them.
    #[cfg(test)]
    TwoLanes,
    #[cfg(test)]
    EightLanes,
}

impl Isa {
    /// Widest first.
    pub fn available() -> Vec<Isa> {
        let candidates = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Isa::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Isa::Avx2),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Isa::Neon),
            Some(Isa::Scalar),
            #[cfg(test)]
            Some(Isa::TwoLanes),
            #[cfg(test)]
            Some(Isa::EightLanes),
        ];
        candidates.into_iter().flatten().collect()
    }

    /// The set with this name, or the widest.
    pub fn select(name: Option<&str>) -> Result<Isa> {
        let available = Self::available();
        let wanted = |isa: &&Isa| name.is_none_or(|name| name.eq_ignore_ascii_case(isa.name()));
        available.iter().find(wanted).copied().ok_or_else(|| {
            let names: Vec<_> = available.iter().map(Isa::name).collect();
            Error::Input(format!(
                "this processor has no instruction set '{}'; choose from {}",
                name.unwrap_or_default(),
                names.join(", ")
            ))
        })
    }

    /// A narrower set where this one has at least twice the lanes that there is work for.
    pub fn narrowed_to(self, lanes: usize) -> Isa {
        match (self, lanes) {
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx512(wide), ..=4) => Isa::Avx2(*wide),
            _ => self,
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(_) => "neon",
            Isa::Scalar => "scalar",
            #[cfg(test)]
            Isa::TwoLanes => "two lanes",
            #[cfg(test)]
            Isa::EightLanes => "eight lanes",
        }
    }
}

/// Evaluates `$body` with `$simd` bound to the token of `$isa`.
macro_rules! with_simd {
    ($isa:expr, $simd:ident => $body:expr) => {{
        use $crate::runtime::isa::Isa;
        match $isa {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2($simd) => $body,
            #[cfg(target_arch = "aarch64")]
            Isa::Neon($simd) => $body,
            Isa::Scalar => {
                let $simd = pulp::Scalar;
                $body
            }
            #[cfg(test)]
            Isa::TwoLanes => {
                let $simd = pulp::Scalar128b;
                $body
            }
            #[cfg(test)]
            Isa::EightLanes => {
                let $simd = pulp::Scalar512b;
                $body
            }
        }
    }};
}
pub(crate) use with_simd;

/// Compiles `$body` with the instructions of `$simd` enabled.
///
/// Vector arithmetic is fast only inside this macro, or in an `#[inline(always)]` function called
/// from it. A closure in between loses the instructions, so kernels use plain loops.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $crate::runtime::isa::enter(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// The bound makes the closure a true `FnOnce`. Otherwise it would be called through a shim that
/// is not inlined, and every vector instruction would become a function call.
#[inline(always)]
pub fn enter<S: pulp::Simd, T>(simd: S, body: impl FnOnce() -> T) -> T {
    simd.vectorize(body)
}
