//! The input and output of a transcoding, which may have to start again.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::{Input, is_pipe, read_piece, spool};
use crate::error::{About, Result};
use crate::output::{self, Temporary};
use crate::{input, platform};

/// The input, which a second pass must be able to read again.
pub(super) struct Source {
    pub(super) input: Input,
    /// What a pipe has delivered so far.
    copy: Option<File>,
}

impl Source {
    pub(super) fn open(path: &Path, may_restart: bool) -> Result<Self> {
        let input = Input::open(path)?;
        let needs_copy = may_restart && is_pipe(path) && matches!(input, Input::Stream(_));
        Ok(Self {
            input,
            copy: needs_copy.then(spool).transpose()?,
        })
    }

    pub(super) fn read_piece(&mut self, path: &Path, piece: &mut Vec<u8>) -> Result<bool> {
        let has_more = match &mut self.input {
            Input::Stream(reader) => read_piece(reader, path, piece)?,
            Input::Mp4(file) => read_piece(file, path, piece)?,
        };
        if let Some(copy) = &mut self.copy {
            copy.write_all(piece).about(&std::env::temp_dir())?;
        }
        Ok(has_more)
    }

    pub(super) fn restart(&mut self, path: &Path) -> Result<()> {
        let Input::Stream(reader) = &mut self.input else {
            return Ok(());
        };
        let unread = std::mem::replace(reader, Box::new(io::empty()));
        *reader = match self.copy.take() {
            Some(mut copy) => {
                copy.rewind().about(path)?;
                Box::new(copy.chain(unread))
            }
            None => input::open(path)?,
        };
        Ok(())
    }
}

/// The output, which a second pass must be able to take back.
pub(super) enum Sink {
    File(Temporary),
    Pipe(File),
    /// Held in the first file until it is sure, then sent to the pipe.
    Spooled(File, File),
}

impl Sink {
    pub(super) fn open(path: &Path, must_seek: bool) -> Result<Self> {
        let pipe = match input::is_dash(path) {
            true => Some(platform::as_file(io::stdout())?),
            false => output::open_device(path)?,
        };
        match pipe {
            Some(pipe) if must_seek => Ok(Self::Spooled(spool()?, pipe)),
            Some(pipe) => Ok(Self::Pipe(pipe)),
            None => output::create_like(&output::follow_link(path)?, None).map(Self::File),
        }
    }

    pub(super) fn file(&self) -> &File {
        match self {
            Self::File(temporary) => temporary.file(),
            Self::Pipe(file) | Self::Spooled(file, _) => file,
        }
    }

    /// Writes and empties `bytes`, and returns how many there were.
    pub(super) fn drain(&self, path: &Path, bytes: &mut Vec<u8>) -> Result<u64> {
        match self {
            Self::File(_) => self.file().write_all(bytes).about(path)?,
            _ => self.file().write_all(bytes)?,
        }
        Ok(bytes.drain(..).len() as u64)
    }

    pub(super) fn restart(&mut self) -> io::Result<()> {
        self.file().set_len(0)?;
        self.file().rewind()
    }

    pub(super) fn commit(self, path: &Path, force: bool) -> Result<()> {
        match self {
            Self::File(temporary) => {
                // What is replaced may be the input, so the new bytes must be safe first.
                if path.exists() {
                    temporary.file().sync_all().about(path)?;
                }
                temporary.commit(force)
            }
            Self::Pipe(_) => Ok(()),
            Self::Spooled(mut spool, mut pipe) => {
                spool.rewind()?;
                Ok(io::copy(&mut spool, &mut pipe).map(drop)?)
            }
        }
    }
}
