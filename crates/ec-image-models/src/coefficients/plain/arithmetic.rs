//! "Arithmetic": cheap functions that give the same bits on every CPU. The bits of a float, read as
//! an integer, are close to its scaled logarithm.

use crate::coefficients::geometry::POSITIONS;

pub(super) fn exp2(x: f32) -> f32 {
    f32::from_bits(((x * 8_388_608.0) as i32 + 0x3F80_0000) as u32)
}

/// `L`: a magnitude as an input, about `8 log2(1 + x / 2)`.
pub(super) fn l(x: f32) -> i32 {
    ((x + 2.0).to_bits() >> 20 & 127) as i32
}

/// `A`: a sum of agreements as an input, 16 for none.
pub(super) fn a(x: f32) -> i32 {
    (x * 12.0 + 16.5).clamp(0.0, 63.0) as i32
}

/// Near 1/2 if `p` predicted a large `x` well, and near -1/2 if it had only the sign wrong.
pub(super) fn agree(x: f32, p: f32) -> f32 {
    x * p * f32::from_bits(0x7EF3_11C7 - (x * x + p * p + 0.5).to_bits())
}

/// 2^-30, which keeps a decaying sum from becoming subnormal.
pub(super) const TRICKLE: f32 = 1.0 / (1 << 30) as f32;

/// The row `v` and column `u` of a zig-zag position.
pub(super) fn place(k: usize) -> (isize, isize) {
    (POSITIONS[k].row() as isize, POSITIONS[k].column() as isize)
}
