//! Asymmetric numeral systems (Duda, 2009) under models of your own.
//!
//! `src/ans/plain.rs` is the plain version of the slice coders. The tuned one keeps sixteen states
//! in one vector, evaluates sixteen distributions at once, and divides by multiplying with a float.
//!
//! | you have | use |
//! |---|---|
//! | integers, each with a mean and a scale | a [`Family`] |
//! | integers, each with the number of one of a few tables | [`Tables`] |
//! | any [`Model`](ec_models::Model), a symbol at a time, or bits-back coding | a [`Stack`] |
//!
//! The first two take whole slices and run sixteen coders side by side. They need no range, since
//! any `i32` survives, and they write the same bytes on every CPU.
//!
//! ```
//! use ec_arith::ans::Family;
//!
//! let (latents, means, scales) = ([3, -1, 0, 70_000], [2.6, 0.0, 0.1, 4.0], [0.5, 2.0, 0.11, 9.0]);
//! let mut bytes = Vec::new();
//! Family::Gaussian.encode(&latents, &means, &scales, &mut bytes)?;
//!
//! let mut decoded = [0; 4];
//! Family::Gaussian.decode(&bytes, &means, &scales, &mut decoded)?;
//! assert_eq!(decoded, latents);
//! # Ok::<(), ec_arith::Error>(())
//! ```
//!
//! Both sides must have the same means and scales, to the bit. A neural network that computes them
//! in floats may not give that on two different machines.
#![doc(alias = "asymmetric numeral systems")]

mod indexed;
mod lanes;
mod parametric;
#[cfg(test)]
mod plain;
mod stack;

pub use indexed::Tables;
pub use lanes::max_encoded_len;
pub use parametric::Family;
pub use stack::Stack;
