//! The tuned coders of residual blocks against the plain one.

use ec_arith::binary::BinaryEncoder;
use ec_arith::binary::cabac::{Bin, Encoder};
use ec_bits::MsbReader;

use super::residual_bins::{put_levels, put_map};
use super::{Reader, contexts, plain};
use crate::Coder;
use crate::macroblock::{Block, Category, Residual, slot};
use crate::slice_data::blocks::BlockPlace;
use crate::slice_data::neighbours::Neighbours;
use crate::slice_data::read::ElementReader;
use crate::slice_data::{Parameters, SliceType};
use crate::test_streams::Random;

/// The first block of each category, whose neighbours lie in other macroblocks.
const FIRST_BLOCKS: [(Block, Category, usize); 6] = [
    (Block::LumaDc, Category::LumaDc, slot::LUMA_DC),
    (Block::LumaAc(0), Category::LumaAc, 0),
    (Block::Luma4x4(0), Category::Luma4x4, 0),
    (
        Block::ChromaDc(0),
        Category::ChromaDc,
        slot::CHROMA_DC.start,
    ),
    (
        Block::ChromaAc(0),
        Category::ChromaAc,
        slot::CHROMA_AC.start,
    ),
    (Block::Luma8x8(0), Category::Luma8x8, 0),
];

/// The bins that follow `coded_block_flag`.
fn tuned_bins(levels: &[i16], category: Category) -> Vec<Bin> {
    let mask = (levels.iter()).rfold(0, |mask, &level| mask << 1 | u64::from(level != 0));
    if mask == 0 {
        return Vec::new();
    }
    let (mut bins, mut padded) = (vec![Bin::default(); 4096], [0; 64]);
    padded[..levels.len()].copy_from_slice(levels);
    let map = put_map(&mut bins, category, mask);
    let len = map + put_levels(&mut bins[map..], category, mask, &padded);
    bins.truncate(len);
    bins
}

#[test]
fn residual_blocks_match_the_plain_version() {
    let parameters = Parameters::new(Coder::Cabac, SliceType::I, 1, 1);
    for max_level in [2, 20, 32_767] {
        let mut random = Random::new(1, max_level);
        let (mut encoder, mut states) = (Encoder::new(), contexts::initial(None, parameters.qp));
        let mut written = Vec::new();
        for (block, category, slot) in FIRST_BLOCKS.repeat(300) {
            let mut levels = random.levels(category.len());
            let is_8x8 = category == Category::Luma8x8;
            if is_8x8 && levels == [0; 64] {
                levels[63] = i16::MIN;
            }
            // A neighbour outside the picture counts as coded if the macroblock is intra.
            let intra = random.below(2) == 1;
            let bins = plain::residual_block(&levels, category as usize, [intra; 2]);
            let mut expected = Vec::new();
            for bin in bins {
                expected.push(match bin {
                    plain::Bin::Decision(context, bit) => {
                        encoder.encode(&mut states[context], bit);
                        Bin::decision(context, bit)
                    }
                    plain::Bin::Bypass(bit) => {
                        encoder.encode_bypass(bit);
                        Bin::bypass(bit)
                    }
                });
            }
            assert_eq!(
                tuned_bins(&levels, category),
                expected[usize::from(!is_8x8)..]
            );
            written.push((
                block,
                BlockPlace {
                    category,
                    slot,
                    intra,
                },
                levels,
            ));
        }

        let bytes = encoder.finish();
        let mut reader = Reader::new(&parameters, MsbReader::new(&bytes)).unwrap();
        for (block, place, levels) in written {
            let (neighbours, mut residual) =
                (&mut Neighbours::new(&parameters), Residual::default());
            reader
                .block(neighbours, place, &mut residual, &mut ())
                .unwrap();
            assert_eq!(residual.levels(block), Some(&levels[..]));
        }
    }
}
