//! Codes a tensor of latents as a learned image codec does, each under a Gaussian of its own.

use ec_arith::ans::Family;

const CHANNELS: usize = 192;
const AREA: usize = 32 * 48;

fn main() -> Result<(), ec_arith::Error> {
    // These stand in for the two networks: one predicts means and scales, the other makes latents.
    let mut random = fastrand::Rng::with_seed(1);
    let indices = || 0..CHANNELS * AREA;
    let means: Vec<f32> = indices().map(|_| 4.0 * random.f32() - 2.0).collect();
    let scales: Vec<f32> = indices().map(|i| 20.0 / (1 + i / AREA) as f32).collect();
    let mut noise = || (0..12).map(|_| random.f32()).sum::<f32>() - 6.0;
    let mut latents: Vec<i32> = indices()
        .map(|i| (means[i] + scales[i] * noise()).round() as i32)
        .collect();
    // A value that the model rules out costs a few bytes, and nothing else.
    latents[7] = i32::MAX;

    let mut bytes = Vec::new();
    Family::Gaussian.encode(&latents, &means, &scales, &mut bytes)?;

    let mut decoded = vec![0; latents.len()];
    Family::Gaussian.decode(&bytes, &means, &scales, &mut decoded)?;
    assert_eq!(decoded, latents);

    let bits = 8.0 * bytes.len() as f64 / latents.len() as f64;
    println!(
        "{} latents in {} bytes: {bits:.3} bits each",
        latents.len(),
        bytes.len()
    );
    Ok(())
}
