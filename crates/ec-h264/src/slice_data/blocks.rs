//! The order of a residual's blocks (7.3.5.3 of ITU-T H.264).

use crate::macroblock::Category;

/// Which block is meant: its kind, its slot in the [`Residual`](crate::macroblock::Residual), and
/// whether its macroblock is intra.
#[derive(Clone, Copy)]
pub(super) struct BlockPlace {
    pub(super) category: Category,
    pub(super) slot: usize,
    pub(super) intra: bool,
}

/// Visits the blocks that `$macroblock` codes, in order. The body is repeated for each category,
/// which makes that a constant there and gives each its own branch history.
macro_rules! for_each_block {
    ($macroblock:expr, |$place:ident| $body:expr) => {{
        use $crate::macroblock::{Category, ones, slot};
        let (luma, intra) = ($macroblock.coded_luma_blocks(), $macroblock.kind.is_intra());
        let chroma = $macroblock.chroma_pattern;
        macro_rules! visit {
            ($category:ident, $slots:expr) => {
                for slot in $slots {
                    let category = Category::$category;
                    let $place = BlockPlace {
                        category,
                        slot,
                        intra,
                    };
                    $body;
                }
            };
        }
        if $macroblock.is_intra_16x16() {
            visit!(LumaDc, [slot::LUMA_DC]);
            visit!(LumaAc, ones(luma));
        } else if $macroblock.transform_8x8 {
            visit!(Luma8x8, ones(luma & 0x1111));
        } else {
            visit!(Luma4x4, ones(luma));
        }
        visit!(ChromaDc, slot::CHROMA_DC.take(2 * usize::from(chroma)));
        visit!(ChromaAc, slot::CHROMA_AC.take(8 * usize::from(chroma / 2)));
    }};
}
pub(super) use for_each_block;
