//! Inputs that the tests make for themselves.

/// Bytes that no coder can shrink.
pub(crate) fn noise(len: usize) -> Vec<u8> {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let next = move |_| {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 32) as u8
    };
    (0..len).map(next).collect()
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
