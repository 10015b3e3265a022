/// For each coder, a valid adaptive stream, which the others take as arbitrary bits.
pub fn streams() -> Vec<Vec<u8>> {
    let seed = |coder: u8| {
        let message: Vec<u8> = (0..200_u32)
            .map(|index| (index * index % (2 + u32::from(coder))) as u8)
            .collect();
        let mut seed = vec![coder, 3, 200];
        ec_arith::adaptive::encode(&message, &mut seed);
        seed
    };
    (0..64).map(seed).collect()
}
