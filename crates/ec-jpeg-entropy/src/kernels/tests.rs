//! Every instruction set against plain loops.

use ec_simd::{Simd, dispatch};
use quickcheck::{Arbitrary, Gen};

use super::Kernels;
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

fn check_tokens(kernels: impl Kernels, block: &Block, band: Band) {
    let mask = kernels.at_least(block, 1 << band.shift) & band.mask;
    let (mut ours, mut plain) = ([0; 256], [0; 256]);
    let count = token::of_coefficients(block, mask, band, 512, &mut plain);
    assert_eq!(kernels.tokenise(block, mask, band, 512, &mut ours), count);
    assert_eq!(ours[..count], plain[..count]);
}

fn check_drafts(kernels: impl Kernels, block: &Block) {
    let mask = kernels.at_least(block, 1) & Band::FULL.mask;
    let (mut ours, mut plain) = ([0; 257], [0; 257]);
    let ([our_dc, our_ac @ ..], [plain_dc, plain_ac @ ..]) = (&mut ours, &mut plain);
    (*our_dc, *plain_dc) = (
        kernels.draft_value(96, block[0]),
        token::of_value(96, block[0]),
    );
    let count = token::of_coefficients(block, mask, Band::FULL, 1024, plain_ac);
    assert_eq!(kernels.draft_block(block, mask, 1024, our_ac), count);
    (our_ac[count], plain_ac[count]) = (kernels.draft_value(1024, 0), token::new(1024, 0));
    kernels.finish_drafts(&mut ours, count + 2);
    assert_eq!(ours[..count + 2], plain[..count + 2]);
}

#[test]
fn kernels_agree_with_plain_loops() {
    let source = &mut Gen::from_size_and_seed(100, 1);
    for round in 0..3000 {
        let block = random_block(source);
        let (first, shift) = (1 + round % 63, (round % 14) as u32);
        let band = Band::new(
            first,
            first + usize::arbitrary(source) % (64 - first),
            shift % 3,
        );
        for simd in Simd::available() {
            dispatch!(simd, |kernels| {
                check_tokens(kernels, &block, band);
                check_tokens(kernels, &block, Band::FULL);
                check_drafts(kernels, &block);
            });
        }
    }
}
