// `src/jbig/tests.rs` includes this too, where there is no prelude of `std`.
use std::vec::Vec;

/// Numbers below a bound, the same on every run.
pub(crate) fn noise(seed: u64) -> impl FnMut(u32) -> u32 {
    let mut random = fastrand::Rng::with_seed(seed);
    move |bound| random.u32(..bound)
}

/// `file` with each of its bits flipped in turn.
pub(crate) fn flips(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * file.len()).map(|bit| {
        let mut changed = file.to_vec();
        changed[bit / 8] ^= 1 << (bit % 8);
        changed
    })
}

/// Limits under which a damaged size costs little.
pub(crate) fn tight() -> ec_lossless::Limits {
    let mut limits = ec_lossless::Limits::default();
    limits.max_samples = 1 << 14;
    limits
}
