//! The released path of `ec_arith::context`, with this crate's error.

pub use ec_arith::context::{encode, max_encoded_len};

/// As [`ec_arith::context::decode`].
///
/// # Errors
///
/// [`Error::Damaged`](crate::Error::Damaged) if `input` is too long or too short.
pub fn decode(input: &[u8], output: &mut [u8]) -> Result<(), crate::Error> {
    ec_arith::context::decode(input, output).map_err(crate::Error::damaged)
}
