//! Measures of sources and codes: how short a code can be, how close a given one comes, and
//! whether it can be decoded at all.
//!
//! ```
//! use ec_models::analysis::{Class, Figures, Source, classify};
//!
//! let source = Source::from_weights([4u32, 2, 1, 1])?;
//! let codewords = ["0", "10", "110", "111"];
//! assert_eq!(classify(&codewords.map(str::as_bytes)), Class::PrefixFree);
//!
//! let figures = Figures::new(&source, &codewords.map(str::len), 2)?;
//! assert_eq!(figures.average_length(), 1.75);
//! assert_eq!(figures.efficiency(), 1.0);
//! # Ok::<(), ec_models::Error>(())
//! ```

mod conditional;
mod decodability;
mod figures;
mod source;

pub use conditional::conditional_entropy;
pub use decodability::{Ambiguity, Class, classify};
pub use figures::{Figures, KraftSum};
pub use source::Source;
