//! Copying a file, with other bytes in place of some.

use alloc::vec::Vec;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};

use super::Error;
use super::boxes::{self, HEADER_LEN, LONG_HEADER_LEN};
use super::file::{Place, Source};
use super::moves::Moves;
use super::rewrite::Rewriter;
use super::tracks::Movie;

const COPY_BYTES: u64 = 1 << 20;

pub(super) struct Output<'a, R, W: Write> {
    pub(super) source: Source<R>,
    sink: BufWriter<W>,
    movie: &'a Movie,
    places: &'a [Place],
    /// How many of those have been passed.
    passed: usize,
    /// How far the input and the output have come.
    read: u64,
    written: u64,
    moves: Moves,
}

impl<'a, R: Read + Seek, W: Write + Seek> Output<'a, R, W> {
    pub(super) fn new(source: Source<R>, sink: W, movie: &'a Movie, places: &'a [Place]) -> Self {
        let sink = BufWriter::with_capacity(COPY_BYTES as usize, sink);
        Self {
            source,
            sink,
            movie,
            places,
            passed: 0,
            read: 0,
            written: 0,
            moves: Moves::default(),
        }
    }

    /// Puts `bytes` in place of `len` bytes at `offset`, which lie after all that were replaced
    /// before. Boxes on the way are written as drafts of the right length, for `finish` to correct.
    pub(super) fn replace(&mut self, offset: u64, len: u64, bytes: &[u8]) -> Result<(), Error> {
        while let Some(place) = self
            .places
            .get(self.passed)
            .filter(|place| place.offset < offset)
        {
            self.passed += 1;
            let (len, draft) = self.rewritten(place, &Moves::default())?;
            self.put(place.offset, len, &draft)?;
        }
        self.put(offset, len, bytes)
    }

    fn put(&mut self, offset: u64, len: u64, bytes: &[u8]) -> Result<(), Error> {
        while self.read < offset {
            let between = self
                .source
                .read(self.read, COPY_BYTES.min(offset - self.read))?;
            self.sink.write_all(&between).map_err(Error::Write)?;
            self.read += between.len() as u64;
            self.written += between.len() as u64;
        }
        self.sink.write_all(bytes).map_err(Error::Write)?;
        (self.read, self.written) = (offset + len, self.written + bytes.len() as u64);
        self.moves.add(self.read, self.written);
        Ok(())
    }

    /// How many bytes at the place are replaced, and by what.
    fn rewritten(&mut self, place: &Place, moves: &Moves) -> Result<(u64, Vec<u8>), Error> {
        // A file this long could outgrow 32 bits, which must be settled before its samples are.
        let is_wide = self.source.len >= 1 << 31;
        if &place.name != b"mdat" {
            let rewriter = Rewriter {
                movie: self.movie,
                moves,
                is_wide,
            };
            return Ok((
                place.len,
                self.source
                    .with_box(place, |atom| rewriter.rewrite(atom, place.offset))?,
            ));
        }
        let (len, mut header) = (moves.new_len(place.offset, place.len), Vec::new());
        let is_long = place.header_len > HEADER_LEN || place.len >= 1 << 31;
        boxes::put(&mut header, 4, if is_long { 1 } else { len }, place.name)?;
        header.extend(place.name);
        header.extend(len.to_be_bytes());
        header.truncate(if is_long { LONG_HEADER_LEN } else { HEADER_LEN });
        Ok((place.header_len as u64, header))
    }

    /// Copies what is left, and corrects the boxes.
    pub(super) fn finish(mut self) -> Result<(), Error> {
        self.replace(self.source.len, 0, &[])?;
        let moves = core::mem::take(&mut self.moves);
        for place in self.places {
            let (_, bytes) = self.rewritten(place, &moves)?;
            self.sink
                .seek(SeekFrom::Start(moves.new_offset(place.offset)))
                .map_err(Error::Write)?;
            self.sink.write_all(&bytes).map_err(Error::Write)?;
        }
        self.sink
            .seek(SeekFrom::Start(self.written))
            .map(drop)
            .map_err(Error::Write)
    }
}
