//! Counting symbols.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use ec_simd::{Isa, Portable, Simd, dispatch};

/// Only AVX-512 has something better than increments in memory.
trait Kernel: Isa {
    #[inline(always)]
    fn count(self, input: &[u8]) -> [u32; 256] {
        portable::count(input)
    }
}

impl Kernel for Portable {}
impl Kernel for ec_simd::Vec128 {}
#[cfg(target_arch = "x86_64")]
impl Kernel for ec_simd::Avx2 {}

/// The longest slice that the kernels count at once: their counters have 32 bits.
const CHUNK: usize = 1 << 30;

/// Counts how often each byte value occurs.
///
/// ```
/// let counts = ec_models::count_bytes(b"abracadabra");
/// assert_eq!(counts[usize::from(b'a')], 5);
/// ```
#[doc(alias = "histogram")]
pub fn count_bytes(input: &[u8]) -> [u64; 256] {
    count_bytes_with(Simd::best(), input)
}

/// [`count_bytes`] on a chosen instruction set; all give the same counts.
pub fn count_bytes_with(simd: Simd, input: &[u8]) -> [u64; 256] {
    let mut totals = [0; 256];
    for chunk in input.chunks(CHUNK) {
        let counts = dispatch!(simd, |isa| isa.count(chunk));
        for (total, count) in totals.iter_mut().zip(&counts) {
            *total += u64::from(*count);
        }
    }
    totals
}

/// Counts how often each symbol occurs. The result ends with the largest symbol seen.
///
/// ```
/// assert_eq!(ec_models::count_symbols(&[3, 0, 3]), [1, 0, 0, 2]);
/// ```
pub fn count_symbols(symbols: &[u16]) -> alloc::vec::Vec<u64> {
    let alphabet = symbols.iter().max().map_or(0, |&max| usize::from(max) + 1);
    let mut counts = alloc::vec![0; alphabet];
    for &symbol in symbols {
        counts[usize::from(symbol)] += 1;
    }
    counts
}

/// The entropy, in bits a symbol, of a source with these counts; 0 if all are zero.
///
/// This is a figure for reports. Its last digits may differ between platforms, so
/// nothing that a decoder depends on should be derived from it.
///
/// ```
/// assert_eq!(ec_models::entropy(&[2u32, 1, 1]), 1.5);
/// ```
#[doc(alias = "Shannon entropy")]
pub fn entropy<C: Copy + Into<u64>>(counts: &[C]) -> f64 {
    let present = || counts.iter().map(|&c| c.into() as f64).filter(|&c| c > 0.0);
    let total: f64 = present().sum();
    present().fold(0.0, |sum, c| sum + c / total * libm::log2(total / c))
}
