//! Tokens that prove which instructions the CPU has.
//!
//! A token can only be made on a CPU that supports it, so a function that takes
//! one can be safe. With the `std` feature, the environment variable
//! `EC_SIMD=portable|avx2|avx512` caps what is offered; it is read once, and
//! any other value sets no cap.
//!
//! ```
//! use ec_bits::cpu::Simd;
//!
//! #[inline(always)]
//! fn ones(words: &[u64]) -> u32 {
//!     words.iter().map(|word| word.count_ones()).sum()
//! }
//!
//! // Compiled once for each instruction set, and chosen at run time.
//! let count = Simd::best().run(#[inline(always)] || ones(&[7, 1]));
//! assert_eq!(count, 4);
//! ```

mod detect;

use detect::{Level, level};

/// Proof of AVX2, BMI1, BMI2, LZCNT, POPCNT and MOVBE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx2(());

impl Avx2 {
    /// The token, if the CPU has these features and `EC_SIMD` allows them.
    #[inline]
    pub fn new() -> Option<Self> {
        (level() >= Level::Avx2).then_some(Self(()))
    }

    /// Runs `body` compiled for these features. Only inlined code gains them,
    /// so mark the closure and its hot callees `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        {
            #[inline]
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,movbe")]
            fn enabled<R>(body: impl FnOnce() -> R) -> R {
                body()
            }
            // SAFETY: the token exists only where these features were detected.
            unsafe { enabled(body) }
        }
        #[cfg(not(target_arch = "x86_64"))]
        body()
    }
}

/// Proof of all that [`Avx2`] proves, and of AVX-512 F, BW, DQ, VL, CD, VBMI,
/// VBMI2, VNNI, BITALG and VPOPCNTDQ, and GFNI: Ice Lake, Zen 4 and later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx512(());

impl Avx512 {
    /// The token, if the CPU has these features and `EC_SIMD` allows them.
    #[inline]
    pub fn new() -> Option<Self> {
        (level() >= Level::Avx512).then_some(Self(()))
    }

    /// The weaker token, which this one implies.
    #[inline(always)]
    pub fn avx2(self) -> Avx2 {
        Avx2(())
    }

    /// Runs `body` compiled for these features, as [`Avx2::run`] does.
    #[inline(always)]
    pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        {
            #[inline]
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,movbe,gfni")]
            #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512cd,avx512vnni")]
            #[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512bitalg,avx512vpopcntdq")]
            fn enabled<R>(body: impl FnOnce() -> R) -> R {
                body()
            }
            // SAFETY: the token exists only where these features were detected.
            unsafe { enabled(body) }
        }
        #[cfg(not(target_arch = "x86_64"))]
        body()
    }
}

/// An instruction set that this CPU can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// Only what the build target guarantees.
    Portable,
    /// See [`Avx2`].
    Avx2(Avx2),
    /// See [`Avx512`].
    Avx512(Avx512),
}

impl Simd {
    /// The widest one available.
    #[inline]
    pub fn best() -> Self {
        match level() {
            Level::Portable => Self::Portable,
            Level::Avx2 => Self::Avx2(Avx2(())),
            Level::Avx512 => Self::Avx512(Avx512(())),
        }
    }

    /// All that are available, [`Portable`](Self::Portable) first.
    pub fn available() -> impl Iterator<Item = Self> + Clone {
        let wide = [Avx2::new().map(Self::Avx2), Avx512::new().map(Self::Avx512)];
        core::iter::once(Self::Portable).chain(wide.into_iter().flatten())
    }

    /// The name that `EC_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2(_) => "avx2",
            Self::Avx512(_) => "avx512",
        }
    }

    /// The AVX2 token, if this is AVX2 or wider.
    #[inline(always)]
    pub fn avx2(self) -> Option<Avx2> {
        match self {
            Self::Portable => None,
            Self::Avx2(token) => Some(token),
            Self::Avx512(token) => Some(token.avx2()),
        }
    }

    /// The AVX-512 token, if this is AVX-512.
    #[inline(always)]
    pub fn avx512(self) -> Option<Avx512> {
        match self {
            Self::Avx512(token) => Some(token),
            _ => None,
        }
    }

    /// Runs `body` compiled for this instruction set, as [`Avx2::run`] does.
    #[inline(always)]
    pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
        match self {
            Self::Portable => body(),
            Self::Avx2(token) => token.run(body),
            Self::Avx512(token) => token.run(body),
        }
    }

    /// [`run`](Self::run) without a third copy for AVX-512, which gives scalar
    /// code nothing more than BMI2 and LZCNT do.
    #[inline(always)]
    pub fn run_scalar<R>(self, body: impl FnOnce() -> R) -> R {
        match self.avx2() {
            Some(token) => token.run(body),
            None => body(),
        }
    }
}
