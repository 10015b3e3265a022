//! Tokens that prove which instructions the CPU has, and the choice between them.
//!
//! A *token* is a value of no size that can only be made after its instructions have been detected.
//! So a function that is given one may use them safely.

/// Proves nothing: only what the build target guarantees is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Portable;

/// Defines a token. For each architecture, one list of features is both what is detected and what
/// is enabled.
macro_rules! token {
    ($(#[$doc:meta])* $token:ident $(on $arch:literal by $detect:ident: $($feature:tt),*;)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $token(());

        impl $token {
            fn detect() -> Option<Self> {
                let mut is_present = false;
                $(
                    is_present |= cfg!(all(target_arch = $arch, $(target_feature = $feature),*));
                    #[cfg(all(feature = "std", target_arch = $arch))]
                    {
                        #[allow(unused_imports)]
                        use std::arch::*;
                        is_present |= $($detect!($feature))&&*;
                    }
                )*
                (is_present && cfg!(target_endian = "little")).then_some(Self(()))
            }

            /// Runs `body` compiled for these features. Only inlined code gains them,
            /// so mark the closure and its hot callees `#[inline(always)]`.
            #[inline(always)]
            pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
                #[inline]
                $($(#[cfg_attr(target_arch = $arch, target_feature(enable = $feature))])*)*
                unsafe fn enabled<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: the token exists only where these features were detected.
                unsafe { enabled(body) }
            }
        }
    };
}

/// A WebAssembly module with an instruction that its host lacks does not load at all, so there
/// the features are chosen by the build: `-C target-feature=+simd128`.
#[allow(unused_macros)]
macro_rules! never_at_run_time {
    ($feature:tt) => {
        false
    };
}

token! {
    /// Proof of 128-bit vectors with a byte shuffle: SSE4.1 and POPCNT, NEON, or WebAssembly's SIMD.
    Vec128
    on "x86_64" by is_x86_feature_detected: "ssse3", "sse4.1", "popcnt";
    on "aarch64" by is_aarch64_feature_detected: "neon";
    on "wasm32" by never_at_run_time: "simd128";
}

token! {
    /// Proof of all that [`Vec128`] proves, and of AVX2, BMI1, BMI2, LZCNT and MOVBE.
    Avx2
    on "x86_64" by is_x86_feature_detected: "avx2", "bmi1", "bmi2", "lzcnt", "popcnt", "movbe";
}

token! {
    /// Proof of all that [`Avx2`] proves, and of AVX-512 F, BW, DQ, VL, CD, VBMI,
    /// VBMI2, VNNI, BITALG and VPOPCNTDQ, and GFNI: Ice Lake, Zen 4 and later.
    Avx512
    on "x86_64" by is_x86_feature_detected: "avx2", "bmi1", "bmi2", "lzcnt", "popcnt", "movbe",
        "avx512f", "avx512bw", "avx512dq", "avx512vl", "avx512cd", "avx512vbmi", "avx512vbmi2",
        "avx512vnni", "avx512bitalg", "avx512vpopcntdq", "gfni";
}

impl Vec128 {
    const NAME: &str = match () {
        () if cfg!(target_arch = "aarch64") => "neon",
        () if cfg!(target_arch = "wasm32") => "simd128",
        () => "sse4",
    };

    /// The token, if the CPU has these features and `EC_SIMD` allows them.
    #[inline]
    pub fn new() -> Option<Self> {
        (Simd::best() != Simd::Portable).then_some(Self(()))
    }
}

impl Avx2 {
    /// The token, if the CPU has these features and `EC_SIMD` allows them.
    #[inline]
    pub fn new() -> Option<Self> {
        Simd::best().avx2()
    }

    /// The weaker token, which this one implies.
    #[inline(always)]
    pub fn vec128(self) -> Vec128 {
        Vec128(())
    }
}

impl Avx512 {
    /// The token, if the CPU has these features and `EC_SIMD` allows them.
    #[inline]
    pub fn new() -> Option<Self> {
        Simd::best().avx512()
    }

    /// The weaker token, which this one implies.
    #[inline(always)]
    pub fn avx2(self) -> Avx2 {
        Avx2(())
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
    /// See [`Vec128`].
    Vec128(Vec128),
}

/// [`Simd`] without the promise to stay matchable, so that [`dispatch!`] needs no catch-all arm.
#[doc(hidden)]
pub enum Backend {
    Portable(Portable),
    Vec128(Vec128),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

/// Evaluates a body with the token of a [`Simd`], compiled for that instruction set.
///
/// It is a macro because a closure cannot be generic: the body is checked once for each token, so
/// a kernel that lacks a back end does not compile. Later versions add tokens; a body that asks
/// only for [`Isa`](crate::Isa) takes them all.
#[macro_export]
macro_rules! dispatch {
    ($simd:expr, |$isa:ident| $body:expr) => {
        match $crate::Simd::backend($simd) {
            $crate::Backend::Portable($isa) => $crate::Simd::Portable.run(
                #[inline(always)]
                || $body,
            ),
            $crate::Backend::Vec128($isa) => $crate::Isa::run(
                $isa,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::Backend::Avx2($isa) => $crate::Isa::run(
                $isa,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::Backend::Avx512($isa) => $crate::Isa::run(
                $isa,
                #[inline(always)]
                || $body,
            ),
        }
    };
}

impl Simd {
    /// Every name that `EC_SIMD` takes, on any CPU.
    pub const NAMES: &[&str] = &["portable", "sse4", "avx2", "avx512", "neon", "simd128"];

    /// The widest one available.
    #[inline]
    pub fn best() -> Self {
        #[cfg(feature = "std")]
        {
            static BEST: std::sync::LazyLock<Simd> = std::sync::LazyLock::new(|| {
                Simd::capped_at(&std::env::var("EC_SIMD").unwrap_or_default())
            });
            *BEST
        }
        #[cfg(not(feature = "std"))]
        Self::detected().last().unwrap_or(Self::Portable)
    }

    /// All that are available, [`Portable`](Self::Portable) first.
    pub fn available() -> impl Iterator<Item = Self> + Clone {
        let best = Self::best();
        let narrower = Self::detected().take_while(move |&simd| simd != best);
        narrower.chain([best])
    }

    /// What the CPU has, narrowest first.
    #[inline]
    fn detected() -> impl Iterator<Item = Self> + Clone {
        let all = [
            Some(Self::Portable),
            Vec128::detect().map(Self::Vec128),
            Avx2::detect().map(Self::Avx2),
            Avx512::detect().map(Self::Avx512),
        ];
        all.into_iter().flatten()
    }

    #[cfg(feature = "std")]
    pub(crate) fn capped_at(name: &str) -> Self {
        let named = Self::detected().find(|simd| simd.name().eq_ignore_ascii_case(name));
        named.or(Self::detected().last()).unwrap_or(Self::Portable)
    }

    /// The name that `EC_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Vec128(_) => Vec128::NAME,
            Self::Avx2(_) => "avx2",
            Self::Avx512(_) => "avx512",
        }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn backend(self) -> Backend {
        match self {
            Self::Portable => Backend::Portable(Portable),
            Self::Vec128(token) => Backend::Vec128(token),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(token) => Backend::Avx2(token),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(token) => Backend::Avx512(token),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2(_) | Self::Avx512(_) => unreachable!("only x86-64 has these tokens"),
        }
    }

    /// The AVX2 token, if this is AVX2 or wider.
    #[inline(always)]
    pub fn avx2(self) -> Option<Avx2> {
        match self {
            Self::Portable | Self::Vec128(_) => None,
            Self::Avx2(token) => Some(token),
            Self::Avx512(token) => Some(token.avx2()),
        }
    }

    /// The AVX-512 token, if this is AVX-512.
    #[inline(always)]
    pub fn avx512(self) -> Option<Avx512> {
        match self {
            Self::Avx512(token) => Some(token),
            Self::Portable | Self::Vec128(_) | Self::Avx2(_) => None,
        }
    }

    /// Runs `body` compiled for this instruction set, as [`Avx2::run`] does.
    ///
    /// ```
    /// let ones = |words: &[u64]| words.iter().map(|word| word.count_ones()).sum::<u32>();
    /// assert_eq!(ec_simd::Simd::best().run(#[inline(always)] || ones(&[7, 1])), 4);
    /// ```
    #[inline(always)]
    pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
        match self {
            Self::Portable => body(),
            Self::Vec128(token) => token.run(body),
            Self::Avx2(token) => token.run(body),
            Self::Avx512(token) => token.run(body),
        }
    }

    /// [`run`](Self::run) without a copy for AVX-512, for loops too short to gain from it.
    #[inline(always)]
    pub fn run_narrow<R>(self, body: impl FnOnce() -> R) -> R {
        match self {
            Self::Vec128(token) if cfg!(target_arch = "x86_64") => token.run(body),
            _ => self.run_scalar(body),
        }
    }

    /// [`run`](Self::run) with only two copies: of all these features, scalar code gains
    /// from BMI2 and LZCNT.
    #[inline(always)]
    pub fn run_scalar<R>(self, body: impl FnOnce() -> R) -> R {
        match self.avx2() {
            Some(token) => token.run(body),
            None => body(),
        }
    }
}
