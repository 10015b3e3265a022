//! The lossless image formats against test streams and other implementations.

pub(super) mod bilevel;
mod dcmtk;
mod dithered;
mod jbig_layers;
pub(super) mod jpeg_ls;
pub(super) mod lossless_jpeg;
mod pictures;

use crate::programs::Program;

const FFMPEG: Program = Program::new("ffmpeg", "ffmpeg");
const JPEG: Program = Program::new("jpeg", "libjpeg-tools");
