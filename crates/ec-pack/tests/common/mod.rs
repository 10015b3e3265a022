//! Inputs that the tests make for themselves.

/// Bytes that no coder can shrink.
pub(crate) fn noise(len: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..len).map(|_| random.u8(..)).collect()
}

/// Words in random order: every coder shrinks them, and context helps.
pub(crate) fn prose(len: usize) -> Vec<u8> {
    let words = [
        "the ", "code ", "of ", "a ", "rare ", "symbol ", "is ", "long. ",
    ];
    let picks = noise(len)
        .into_iter()
        .map(|byte| words[usize::from(byte % 8)]);
    picks.flat_map(str::bytes).take(len).collect()
}
