//! Streams of each byte coder, after the three bytes that the target reads first.

pub fn streams() -> Vec<Vec<u8>> {
    let encoders = [
        ec_huffman::bytes::encode,
        ec_arith::rans::encode,
        ec_arith::rans1::encode,
    ];
    let mut seeds = Vec::new();
    for (coder, encode) in (0..).zip(encoders) {
        for (len, spread) in [
            (1u16, 1),
            (90, 2),
            (700, 9),
            (1500, 60),
            (9000, 4),
            (33_000, 1),
        ] {
            let byte = |i: u32| {
                let bits = i.wrapping_mul(i).wrapping_mul(0x9E37_79B9);
                (bits.leading_zeros() * spread + (bits >> 12) % spread) as u8
            };
            let input: Vec<u8> = (0..len.into()).map(byte).collect();
            let [low, high] = len.to_le_bytes();
            let mut seed = vec![coder, low, high];
            encode(&input, &mut seed);
            seeds.push(seed);
        }
    }
    seeds
}
