//! The syntax elements, for errors and for counting bits.

/// Declares the enum, its list and its names together, so that they cannot drift apart.
macro_rules! elements {
    ($($variant:ident $name:literal $doc:literal,)*) => {
        /// A syntax element, or a few that belong together.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Element {
            $(#[doc = $doc] $variant,)*
        }

        impl Element {
            /// All of them, in the order in which a slice has them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The standard's name, or for a group a name in its style.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

elements! {
    Framing "nal_framing" "The start code, NAL header and emulation prevention bytes.",
    SliceHeader "slice_header" "The whole slice header.",
    Skip "mb_skip" "`mb_skip_run` or `mb_skip_flag`.",
    MacroblockType "mb_type" "How a macroblock is predicted.",
    SubType "sub_mb_type" "How an 8x8 quarter is predicted.",
    Pcm "pcm_sample" "Raw samples and their alignment.",
    TransformSize "transform_size_8x8_flag" "The choice of transform.",
    IntraMode "intra_pred_mode" "The direction of a 4x4 or 8x8 intra block.",
    ChromaMode "intra_chroma_pred_mode" "The direction of intra chroma.",
    Reference "ref_idx" "The choice of reference picture.",
    Motion "mvd" "A motion vector difference.",
    Pattern "coded_block_pattern" "Which parts of a macroblock have a residual.",
    QpDelta "mb_qp_delta" "A change of quantiser.",
    CoeffToken "coeff_token" "CAVLC: the numbers of coefficients and of trailing ones.",
    TrailingOnes "trailing_ones_sign_flag" "CAVLC: the sign of a trailing one.",
    Level "level" "CAVLC: `level_prefix` and `level_suffix`.",
    TotalZeros "total_zeros" "CAVLC: the zeros before the last coefficient.",
    RunBefore "run_before" "CAVLC: the zeros just before one coefficient.",
    CodedBlock "coded_block_flag" "CABAC: whether a block has coefficients.",
    Significance "significance_map" "CABAC: `significant_coeff_flag` and its `last_` partner.",
    Magnitude "coeff_abs_level_minus1" "CABAC: the size of a coefficient.",
    Sign "coeff_sign_flag" "CABAC: the sign of a coefficient.",
    EndOfSlice "end_of_slice_flag" "CABAC: whether another macroblock follows.",
    Padding "padding" "Alignment, the stop bit and `cabac_zero_word`s.",
}

/// Is told where each element ends. `()` ignores that, at no cost.
pub(crate) trait Meter {
    /// `position` counts in [`UNITS_PER_BIT`](ec_arith::binary::cabac::UNITS_PER_BIT).
    fn mark(&mut self, element: Element, position: impl FnOnce() -> u64);
}

impl Meter for () {
    #[inline(always)]
    fn mark(&mut self, _: Element, _: impl FnOnce() -> u64) {}
}
