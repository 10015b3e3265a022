use super::Kernels;
use crate::Block;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

/// The positions of the ones of `mask`, lowest first.
#[inline(always)]
pub(super) fn positions(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(position)
    })
}

/// Tests to bytes, which compiles to vector code; a multiplication then packs eight at a time.
#[inline(always)]
fn mask_of(block: &Block, test: impl Fn(u16) -> bool) -> u64 {
    let flags: [u8; 64] = core::array::from_fn(|k| test(block[k].unsigned_abs()).into());
    flags.as_chunks().0.iter().rfold(0, |mask, &eight| {
        mask << 8 | u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

impl Kernels for Portable {
    #[inline(always)]
    fn at_least(self, block: &Block, least: u16) -> u64 {
        mask_of(block, |magnitude| magnitude >= least)
    }

    #[inline(always)]
    fn has_bit(self, block: &Block, bit: u16) -> u64 {
        mask_of(block, |magnitude| magnitude & bit != 0)
    }

    #[inline(always)]
    fn grow(self, block: &mut Block, mask: u64, step: i16) {
        for k in positions(mask) {
            block[k] = block[k].wrapping_add(if block[k] < 0 { -step } else { step });
        }
    }

    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        (positions(mask).enumerate()).fold(0, |spread, (n, k)| spread | ((bits >> n) & 1) << k)
    }

    #[inline(always)]
    fn extract(self, bits: u64, mask: u64) -> u64 {
        (positions(mask).enumerate()).fold(0, |gathered, (n, k)| gathered | ((bits >> k) & 1) << n)
    }

    #[inline(always)]
    fn select(self, mask: u64, n: u32) -> u64 {
        let rest = (0..n).fold(mask, |rest, _| rest & rest.wrapping_sub(1));
        rest & rest.wrapping_neg()
    }
}
