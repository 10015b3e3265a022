//! Every instruction set against plain loops.

use ec_bits::cpu::Simd;
use quickcheck::{Arbitrary, Gen};

use super::{Kernels, with_kernels};
use crate::Block;
use crate::scan::{Band, token};

fn random_block(source: &mut Gen) -> Block {
    let density = u8::arbitrary(source);
    core::array::from_fn(|_| match u8::arbitrary(source) {
        0 => i16::MIN,
        draw if draw < density => i16::arbitrary(source) >> (u8::arbitrary(source) % 16),
        _ => 0,
    })
}

fn mask_of(test: impl Fn(usize) -> bool) -> u64 {
    (0..64).filter(|&k| test(k)).map(|k| 1 << k).sum()
}

fn check_masks(kernels: impl Kernels, block: &Block, shift: u32, noise: u64) {
    let magnitude = |k: usize| block[k].unsigned_abs() >> shift;
    let visible = mask_of(|k| magnitude(k) > 0);
    assert_eq!(kernels.at_least(block, 1 << shift), visible);
    assert_eq!(
        kernels.has_bit(block, 1 << shift),
        mask_of(|k| magnitude(k) % 2 == 1)
    );

    let rank = |k: usize| (visible & ((1 << k) - 1)).count_ones();
    let spread = mask_of(|k| magnitude(k) > 0 && (noise >> rank(k)) & 1 == 1);
    assert_eq!(kernels.deposit(noise, visible), spread);
    assert_eq!(
        kernels.deposit(kernels.extract(noise, visible), visible),
        noise & visible
    );
    assert_eq!(
        kernels.select(visible, shift),
        mask_of(|k| magnitude(k) > 0 && rank(k) == shift)
    );

    let (mut changed, zeros) = (*block, mask_of(|k| block[k] == 0));
    kernels.grow(&mut changed, noise & !zeros, 4);
    kernels.place(&mut changed, noise & zeros, noise >> 1, 8);
    let expected = |k: usize| match ((noise >> k) & 3, block[k]) {
        (1, 0) => 8,
        (3, 0) => -8,
        (1 | 3, value) => value.wrapping_add(4 * value.signum()),
        (_, value) => value,
    };
    assert_eq!(changed, core::array::from_fn(expected));
}

fn check_tokens(kernels: impl Kernels, block: &Block, band: Band) {
    let mask = kernels.at_least(block, 1 << band.shift) & band.mask;
    let (mut ours, mut plain) = ([0; 256], [0; 256]);
    let count = token::of_coefficients(block, mask, band, 512, &mut plain);
    assert_eq!(kernels.tokenise(block, mask, band, 512, &mut ours), count);
    assert_eq!(ours[..count], plain[..count]);
}

#[test]
fn kernels_agree_with_plain_loops() {
    let source = &mut Gen::from_size_and_seed(100, 1);
    for round in 0..3000 {
        let (block, noise) = (random_block(source), u64::arbitrary(source));
        let (first, shift) = (1 + round % 63, (round % 14) as u32);
        let band = Band::new(
            first,
            first + usize::arbitrary(source) % (64 - first),
            shift % 3,
        );
        for simd in Simd::available() {
            with_kernels!(simd, |kernels| {
                check_masks(kernels, &block, shift, noise);
                check_tokens(kernels, &block, band);
                check_tokens(kernels, &block, Band::FULL);
            });
        }
    }
}
