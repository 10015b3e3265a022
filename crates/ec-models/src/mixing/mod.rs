//! Logistic mixing: many guesses at the next bit become one probability.
//!
//! The method, and the names `stretch` and `squash`, are from Mahoney's PAQ compressors.
//!
//! Each context keeps a [`Counter`]. Averaging their probabilities would let a
//! context that knows nothing drown one that is sure, so a [`Mixer`] adds their
//! logits ([`stretch`]) instead, with weights that it learns as it goes, and
//! turns the sum back into a probability ([`squash`]).
//!
//! A probability is that of a 1 bit, in 65,536ths. Everything is integer
//! arithmetic, so an encoder and a decoder agree on any two machines, and the
//! results will not change from release to release.
//!
//! ```
//! use ec_models::mixing::{Counter, Mixer, stretch};
//!
//! // Two contexts: none, and the previous bit. Only the second can learn 0101...
//! let mut counters = [Counter::NEW; 3];
//! let mut mixer = Mixer::<2>::new();
//! let (mut previous, mut probability) = (false, 0);
//! for _ in 0..201 {
//!     let chosen = [0, 1 + usize::from(previous)];
//!     let logits = chosen.map(|i| stretch(counters[i].probability()));
//!     let mix = mixer.mix(logits, chosen.map(|i| counters[i].count()));
//!     probability = mix.probability(); // what an arithmetic coder would be given
//!
//!     let bit = !previous;
//!     mix.update(bit);
//!     chosen.iter().for_each(|&i| counters[i].update(bit));
//!     previous = bit;
//! }
//! assert!(probability > 60_000);
//! ```
#![doc(alias = "logistic mixing", alias = "PAQ")]

mod counter;
mod logistic;
mod mixer;

pub use counter::Counter;
pub use logistic::{squash, stretch};
pub use mixer::{Mix, Mixer};
