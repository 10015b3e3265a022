//! From pieces of the input to frames.

use std::{io::Write, ops::Range};

use super::{
    Summary,
    buffer::release_if_large,
    cut::{Content, Pictures},
    frame::{self, CHECK_BYTES, Chain, LAST, STREAM_HEADER},
};
use crate::{
    Error, Options,
    allowance::Allowance,
    byte_choice,
    byte_coder::MAX_LEN,
    codec_id::CodecId,
    error::{Excess, Passed},
    image, jpeg, varint, wrapper,
};

/// The frames of one piece, complete but for their checks and the last-frame bit.
#[derive(Default)]
pub(super) struct Packed {
    bytes: Vec<u8>,
    frames: Vec<PackedFrame>,
    passed: Passed,
}

struct PackedFrame {
    place: Range<usize>,
    id: CodecId,
    original_len: usize,
    original_hash: u64,
}

impl Packed {
    /// Replaces the contents with the frames of `piece`.
    pub(super) fn pack(&mut self, piece: &[u8], content: Content, options: &Options) {
        release_if_large(&mut self.bytes);
        self.bytes.clear();
        self.frames.clear();
        // The first piece fills this room, and so needs no write of its own for it.
        self.bytes.extend(STREAM_HEADER);

        let (mut passed, max_len) = (Passed::default(), options.limits.max_frame_bytes);
        // A JPEG that is longer than the limit is cut there.
        if content.is_too_large || content.pictures.is_some() && piece.len() >= max_len {
            passed.insert(Excess::frame(max_len));
        }
        if let Some(pictures) = content.pictures
            && piece.len() <= max_len
        {
            self.push(piece, |output| {
                encode_picture(pictures, piece, options, &mut passed, output)
            });
        }
        self.passed = passed;
        if let [frame] = &self.frames[..] {
            frame.id.report(piece.len(), options);
            return;
        }
        // Equal shares, so that no frame is too short to pay for its header.
        let count = piece.len().div_ceil(MAX_LEN).max(1);
        let share = piece.len().div_ceil(count);
        for index in 0..count {
            let block = &piece[index * share..piece.len().min((index + 1) * share)];
            self.push(block, |output| {
                let coder = byte_choice::encode(block, options.codec, options.level, output);
                options.progress.add(block.len());
                Some(CodecId::Bytes(coder))
            });
        }
    }

    /// Adds a frame whose payload `encode` appends, unless that declines.
    fn push(&mut self, original: &[u8], encode: impl FnOnce(&mut Vec<u8>) -> Option<CodecId>) {
        let start = self.bytes.len();
        self.bytes.push(0);
        varint::write(&mut self.bytes, original.len() as u64);
        // The payload's length most often takes as many bytes as the original's: no move.
        let field_start = self.bytes.len();
        self.bytes.extend_from_within(start + 1..);
        let payload_start = self.bytes.len();

        let Some(id) = encode(&mut self.bytes) else {
            return self.bytes.truncate(start);
        };
        let mut field = Vec::new();
        if !id.is_stored() {
            varint::write(&mut field, (self.bytes.len() - payload_start) as u64);
        }
        self.bytes.splice(field_start..payload_start, field);
        self.bytes.extend([0; CHECK_BYTES]);
        self.frames.push(PackedFrame {
            place: start..self.bytes.len(),
            id,
            original_len: original.len(),
            original_hash: frame::hash(original),
        });
    }
}

/// Declines if the model does, if it saves nothing or if the result does not decode to `piece`.
fn encode_picture(
    pictures: Pictures,
    piece: &[u8],
    options: &Options,
    passed: &mut Passed,
    output: &mut Vec<u8>,
) -> Option<CodecId> {
    let start = output.len();
    options.resources.run_parallel(|| {
        let (codec, is_encoded) = match pictures {
            Pictures::Image => (&image::CODEC, image::encode(piece, options, passed, output)),
            Pictures::Jpeg => (&jpeg::CODEC, jpeg::encode(piece, options, passed, output)),
            Pictures::Wrapped(finds) => (
                &wrapper::CODEC,
                wrapper::encode(piece, finds, options, passed, output),
            ),
        };
        let id = CodecId::Picture(codec);
        let restores = |payload| {
            let (mut unlimited, mut restored) = (options.clone(), Vec::new());
            // That limit is on decompressing, and must not change what is written.
            unlimited.limits.max_output_bytes = u64::MAX;
            let result = id.decode(
                payload,
                piece.len(),
                &Allowance::new(&unlimited),
                &mut restored,
            );
            result.is_ok() && restored == piece
        };
        let is_good = is_encoded
            && byte_choice::is_worthwhile(output.len() - start, piece.len())
            && (!options.verify || restores(&output[start..]));
        is_good.then_some(id)
    })
}

/// Writes packed pieces, in order, as one stream.
#[derive(Default)]
pub(super) struct FrameWriter {
    chain: Chain,
    pub(super) summary: Summary,
}

impl FrameWriter {
    pub(super) fn write(
        &mut self,
        packed: &mut Packed,
        is_last: bool,
        sink: &mut impl Write,
    ) -> Result<(), Error> {
        let start = match self.summary.compressed_bytes() {
            0 => 0,
            _ => STREAM_HEADER.len(),
        };
        let end = packed.bytes.len();
        for frame in &packed.frames {
            let ends_stream = is_last && frame.place.end == end;
            let tag = frame.id.to_byte() | if ends_stream { LAST } else { 0 };
            let check = self.chain.link(tag, frame.original_hash);
            packed.bytes[frame.place.start] = tag;
            packed.bytes[frame.place.end - CHECK_BYTES..frame.place.end].copy_from_slice(&check);
            self.summary
                .add_original(frame.id.name(), frame.original_len);
        }
        self.summary.add_compressed(end - start);
        self.summary.passed.extend(&packed.passed);
        sink.write_all(&packed.bytes[start..]).map_err(Error::Write)
    }
}
