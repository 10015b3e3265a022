#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![allow(dead_code)]

pub mod context;
mod error;
mod general;
mod options;
mod varint;

pub use error::Error;
pub use options::{Codec, Level, Limits, Options};
