//! Lossless JPEG (T.81 Annex H), with Huffman (SOF3) or arithmetic (SOF11) coding.
//!
//! There is no transform. Each sample is predicted from its neighbours, and the difference is
//! coded the way a DC difference is. [`encode`] and [`decode`] handle whole files, and [`read`] also
//! says what is odd about one. [`Structure`] and [`Scan`] give the parts.
//!
//! ```
//! use ec_jpeg_entropy::Limits;
//! use ec_jpeg_entropy::lossless::{self, Image, Options};
//!
//! let image = Image::from_planes(64, 64, 4095, vec![(0..4096).collect()])?;
//! let file = lossless::encode(&image, &Options::default())?;
//! assert!(file.len() < 1500);
//! assert_eq!(lossless::decode(&file, &Limits::default())?.planes(), image.planes());
//! # Ok::<(), ec_jpeg_entropy::Error>(())
//! ```

mod arithmetic;
mod huffman;
mod image;
mod layout;
mod predictor;
mod reader;
mod reading;
mod scan;
mod structure;
mod writer;

pub use image::Image;
pub use predictor::Predictor;
pub use reader::{Note, ReadOptions, decode, read};
pub use scan::Scan;
pub use structure::{Structure, is_lossless};
pub use writer::{Options, encode, max_encoded_len};

/// A frame gives only a number of bits, so any other maximum value goes in a comment: this, and
/// then the value in decimal.
const MAX_VALUE_TAG: &str = "MAXVAL=";
