//! Repeatable randomness, and a landscape made of it.

/// Sixteen bits that depend on nothing but the arguments. Other tests use `fastrand`, but a pin
/// needs the same numbers for ever.
pub(crate) fn random(x: usize, y: usize, seed: usize) -> usize {
    let mut bits = (x as u64) << 36 ^ (y as u64) << 10 ^ seed as u64;
    for _ in 0..2 {
        bits = (bits ^ bits >> 29 ^ 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
    (bits >> 48) as usize
}

/// [`random`] at every `2^shift` pixels, blended in between, and centred on 0.
fn cloud(x: usize, y: usize, shift: usize, seed: usize) -> i32 {
    let (size, column, row) = (1 << shift, x >> shift, y >> shift);
    let (across, down) = (x % size, y % size);
    let along =
        |row| random(column, row, seed) * (size - across) + random(column + 1, row, seed) * across;
    ((along(row) * (size - down) + along(row + 1) * down) >> (2 * shift)) as i32 - 32_768
}

/// A 16-bit sample: burnt-out sky, smooth slopes, sharp edges, foliage and grain.
pub(crate) fn sample(x: usize, y: usize, channel: usize) -> u16 {
    let land = cloud(x, y, 6, 0);
    let detail = match land {
        20_000.. => return u16::MAX,
        4000.. => 9000 + cloud(x, y, 4, 1) / 16,
        -9000.. => ((x + 2 * y) % 23 * 300) as i32 + cloud(x, y, 3, 2) / 3,
        _ => cloud(x, y, 1, 3) / 2,
    };
    let tint = cloud(x, y, 7, 4 + channel) / 4;
    let grain = (random(x, y, 500 + channel) % 1024) as i32;
    (32_768 + land / 2 + detail + tint + grain).clamp(0, 65_535) as u16
}
