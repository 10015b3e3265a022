//! Asks the CPU, and the operating system through it, what may be used.

use core::sync::atomic::{AtomicU8, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Portable = 1,
    Avx2 = 2,
    Avx512 = 3,
}

/// What the CPU has and `EC_SIMD` allows.
#[inline]
pub(super) fn level() -> Level {
    // CPUID traps in a virtual machine, so the answer is kept.
    static CACHE: AtomicU8 = AtomicU8::new(0);
    match CACHE.load(Ordering::Relaxed) {
        1 => Level::Portable,
        2 => Level::Avx2,
        3 => Level::Avx512,
        _ => {
            let level = hardware().min(cap());
            CACHE.store(level as u8, Ordering::Relaxed);
            level
        }
    }
}

#[cold]
fn cap() -> Level {
    #[cfg(feature = "std")]
    match std::env::var_os("EC_SIMD") {
        Some(name) if name.eq_ignore_ascii_case("portable") => return Level::Portable,
        Some(name) if name.eq_ignore_ascii_case("avx2") => return Level::Avx2,
        _ => {}
    }
    Level::Avx512
}

/// A target without SSE2 is a kernel or firmware, which does not save vector
/// registers; an enclave and Miri cannot run CPUID.
#[cfg(not(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    not(any(miri, target_env = "sgx"))
)))]
fn hardware() -> Level {
    Level::Portable
}

#[cfg(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    not(any(miri, target_env = "sgx"))
))]
#[cold]
fn hardware() -> Level {
    use core::arch::x86_64::{__cpuid, __cpuid_count, _xgetbv};

    let has = |register: u32, bits: &[u32]| bits.iter().all(|bit| register >> bit & 1 == 1);
    let basic = __cpuid(1).ecx;
    // SSE3, SSSE3, SSE4.1, SSE4.2, MOVBE, POPCNT, XSAVE, OSXSAVE, AVX.
    if __cpuid(0).eax < 7 || !has(basic, &[0, 9, 19, 20, 22, 23, 26, 27, 28]) {
        return Level::Portable;
    }
    // SAFETY: the OSXSAVE bit, checked above, says that XGETBV is enabled.
    let saved_registers = unsafe { _xgetbv(0) } as u32;
    let extended = __cpuid_count(7, 0);
    let avx2 = has(saved_registers, &[1, 2]) // XMM, YMM
        && has(extended.ebx, &[3, 5, 8]) // BMI1, AVX2, BMI2
        && has(__cpuid(0x8000_0001).ecx, &[5]); // LZCNT
    let avx512 = has(saved_registers, &[5, 6, 7]) // masks, both halves of ZMM
        && has(basic, &[12, 29]) // FMA and F16C, which the compiler takes F to imply
        && has(extended.ebx, &[16, 17, 28, 30, 31]) // F, DQ, CD, BW, VL
        && has(extended.ecx, &[1, 6, 8, 11, 12, 14]); // VBMI, VBMI2, GFNI, VNNI, BITALG, VPOPCNTDQ
    match (avx2, avx512) {
        (true, true) => Level::Avx512,
        (true, false) => Level::Avx2,
        (false, _) => Level::Portable,
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    macro_rules! std_detects {
        ($($feature:tt)*) => { $(std::is_x86_feature_detected!($feature))&&* };
    }

    #[test]
    fn agrees_with_the_standard_library() {
        let avx2 = std_detects!("avx2" "bmi1" "bmi2" "lzcnt" "popcnt" "movbe");
        let avx512 = std_detects!("avx512f" "avx512bw" "avx512dq" "avx512vl" "avx512cd" "gfni")
            && std_detects!("avx512vbmi" "avx512vbmi2" "avx512vnni" "avx512bitalg" "avx512vpopcntdq");
        assert_eq!(hardware() >= Level::Avx2, avx2);
        assert_eq!(hardware() >= Level::Avx512, avx2 && avx512);
    }
}
