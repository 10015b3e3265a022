//! libjpeg-turbo and libjpeg-tools.

use ec_jpeg_entropy::{Block, block::ZIGZAG};

use crate::Result;
use crate::programs::{Program, Scratch};

const DJPEG: Program = Program::new("djpeg", "libjpeg-turbo-progs");
const JPEG: Program = Program::new("jpeg", "libjpeg-tools");

/// A small program on libjpeg, and the folder that holds it.
pub(super) struct Libjpeg(Scratch, Program);

/// What libjpeg makes of a file.
pub(super) struct Reading {
    /// Each component's quantisers and then its blocks, unless libjpeg gave up.
    pub(super) blocks: Option<Vec<Block>>,
    /// Where in the file it warned or gave up.
    pub(super) complaints: Vec<usize>,
}

impl Libjpeg {
    pub(super) fn new() -> Result<Self> {
        let program = Program::compile(include_str!("coefficients.c"), "jpeg", "libjpeg-dev")?;
        Ok(Self(Scratch::new()?, program))
    }

    pub(super) fn read(&self, path: &std::path::Path) -> Result<Reading> {
        let output = self.0.output(self.1, &[std::path::absolute(path)?])?;
        let values = output.stdout.as_chunks().0;
        let zigzag =
            |raster: &[[u8; 2]; 64]| ZIGZAG.map(|at| i16::from_ne_bytes(raster[usize::from(at)]));
        let blocks = || values.as_chunks().0.iter().map(zigzag).collect();
        let complaints = str::from_utf8(&output.stderr)?.lines().map(str::parse);
        Ok(Reading {
            blocks: output.status.success().then(blocks),
            complaints: complaints.collect::<std::result::Result<_, _>>()?,
        })
    }
}

/// A program that turns a JPEG into pixels.
#[derive(Clone, Copy)]
pub(super) enum Viewer {
    Djpeg,
    /// It reads 12 bits, DNL and any sampling.
    Jpeg,
}

/// A decoded picture.
pub(super) struct View {
    pub(super) pixels: Vec<u8>,
    pub(super) is_warned: bool,
}

impl Viewer {
    /// The first viewer that decodes `file`, and what it shows.
    pub(super) fn find(file: &[u8]) -> Result<Option<(Self, View)>> {
        for viewer in [Self::Djpeg, Self::Jpeg] {
            if let Some(view) = viewer.view(file)? {
                return Ok(Some((viewer, view)));
            }
        }
        Ok(None)
    }

    pub(super) fn view(self, file: &[u8]) -> Result<Option<View>> {
        let scratch = Scratch::new()?;
        scratch.write("in", file)?;
        if let Self::Djpeg = self {
            let output = scratch.output(DJPEG, &["in"])?;
            // The exit status is 2 after a warning.
            let is_warned = output.status.code() == Some(2);
            let is_decoded = output.status.success() || is_warned;
            return Ok(is_decoded.then_some(View {
                pixels: output.stdout,
                is_warned,
            }));
        }
        // Its exit status says nothing. With `-U` it writes a list of files, one a component.
        let output = scratch.output(JPEG, &["-U", "in", "out"])?;
        let messages = String::from_utf8_lossy(&output.stderr).to_lowercase();
        let planes = (0..).map_while(|n| scratch.read(&format!("out_{n}.raw")).ok());
        let pixels: Vec<u8> = planes.flatten().collect();
        let is_decoded = !pixels.is_empty() && !messages.contains("failed");
        Ok(is_decoded.then_some(View {
            pixels,
            is_warned: !messages.is_empty(),
        }))
    }
}
