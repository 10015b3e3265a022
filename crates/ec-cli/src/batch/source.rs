//! An open input, and what is known about it.

use std::{
    fs::{self, File, Metadata},
    io::{self, BufRead, BufReader, Read, Seek, Write},
    path::Path,
};

use ec_pack::{Options, Summary};

use crate::{
    error::{About, Error, Result},
    input, platform,
};

pub(super) struct Source<'a> {
    pub(super) path: &'a Path,
    pub(super) file: File,
    /// As it was before the first read.
    pub(super) metadata: Metadata,
    is_regular: bool,
}

impl<'a> Source<'a> {
    pub(super) fn open(path: &'a Path) -> Result<Self> {
        let file = match input::is_dash(path) {
            true => platform::as_file(io::stdin()),
            false => File::open(path),
        };
        let file = file.about(path)?;
        let metadata = file.metadata().about(path)?;
        Ok(Self {
            path,
            is_regular: platform::is_regular(&file, &metadata),
            file,
            metadata,
        })
    }

    /// Whether it has a name, attributes worth copying, and can be read twice.
    pub(super) fn is_named_file(&self) -> bool {
        self.is_regular && !input::is_dash(self.path)
    }

    /// Fails if `output` is this very file, under any name.
    pub(super) fn check_is_not(&self, output: io::Result<Metadata>) -> Result<()> {
        let is_same = output.is_ok_and(|output| platform::is_same_file(&self.metadata, &output));
        // A terminal or a socket is input and output at once, and no harm done.
        if is_same && self.is_regular {
            return Err(Error::about(
                self.path,
                "is also the output; choose another with -o",
            ));
        }
        Ok(())
    }

    /// Fails if the file was written to since it was opened.
    pub(super) fn check_unchanged(&self) -> Result<()> {
        match self.is_regular {
            true => self.compare(self.file.metadata()),
            false => Ok(()),
        }
    }

    /// Fails also if its name now stands for another file.
    pub(super) fn check_still_there(&self) -> Result<()> {
        self.compare(fs::metadata(self.path))
    }

    fn compare(&self, now: io::Result<Metadata>) -> Result<()> {
        if platform::is_unchanged(&self.metadata, &now.about(self.path)?) {
            return Ok(());
        }
        Err(Error::about(
            self.path,
            "changed while it was read; try again when it is at rest",
        ))
    }
}

/// Decodes all of `packed`, and returns its figures if that gives exactly all of `plain`.
pub(super) fn decodes_to(
    mut packed: &File,
    mut plain: &File,
    options: &Options,
) -> std::result::Result<Summary, ec_pack::Error> {
    packed
        .rewind()
        .and_then(|()| plain.rewind())
        .map_err(ec_pack::Error::Read)?;
    let mut expected = Expected(BufReader::with_capacity(1 << 16, plain));
    let summary = ec_pack::decompress_stream(packed, &mut expected, options)?;
    match expected.0.fill_buf().map_err(ec_pack::Error::Read)? {
        [] => Ok(summary),
        _ => Err(ec_pack::Error::ChecksumMismatch),
    }
}

/// A sink that accepts only the bytes that its reader has next.
struct Expected<R>(BufReader<R>);

impl<R: Read> Write for Expected<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let expected = self.0.fill_buf()?;
        let len = expected.len().min(bytes.len());
        if expected[..len] != bytes[..len] {
            return Err(io::Error::other("the bytes differ"));
        }
        self.0.consume(len);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
