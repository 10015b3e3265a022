//! Stores the primes below a million as gaps, and compares the codes for them:
//! `cargo run -p ec-golomb --example primes`.

use ec_golomb::{Code, EliasDelta, EliasGamma, Error, ExpGolomb, Golomb, Rice};

fn report(name: &str, code: impl Code, gaps: &[u32]) -> Result<(), Error> {
    let mut bytes = Vec::new();
    code.encode(gaps, &mut bytes)?;
    let mut decoded = vec![0; gaps.len()];
    code.decode(&bytes, &mut decoded)?;
    assert_eq!(gaps, decoded);
    println!(
        "{name:20}{:.3} bits a prime",
        8.0 * bytes.len() as f64 / gaps.len() as f64
    );
    Ok(())
}

fn main() -> Result<(), Error> {
    let is_prime = |&n: &u32| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
    let primes: Vec<u32> = (3..1_000_000).filter(is_prime).collect();
    let gaps: Vec<u32> = primes
        .windows(2)
        .map(|pair| (pair[1] - pair[0]) / 2)
        .collect();

    let (golomb, rice) = (Golomb::for_sample(&gaps), Rice::for_sample(&gaps));
    report(&format!("Golomb, m = {}", golomb.m()), golomb, &gaps)?;
    report(&format!("Rice, k = {}", rice.k()), rice, &gaps)?;
    report("Exp-Golomb", ExpGolomb::for_sample(&gaps), &gaps)?;
    report("Elias gamma", EliasGamma, &gaps)?;
    report("Elias delta", EliasDelta, &gaps)
}
