//! Changing a stream's entropy coder.

use alloc::vec::Vec;

use crate::headers::{Pps, Slice, Sps};
use crate::nal::{self, Unit};
use crate::slice_data::{BinBuffer, Decoder, Encoder, SliceData, SliceType};
use crate::stream::{Stream, Visitor};
use crate::{Coder, Error, Limits};

/// How to transcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The coder of the output.
    pub coder: Coder,
    /// How `cabac_init_idc` is chosen.
    pub init_idc: InitIdc,
    /// Declare at least the High profile, whose CAVLC can express any level.
    pub high_profile: bool,
    /// Bounds on the input.
    pub limits: Limits,
}

impl Options {
    /// The best `cabac_init_idc`, the lowest profile that will do, and the default limits.
    pub fn new(coder: Coder) -> Self {
        Self {
            coder,
            init_idc: InitIdc::Best,
            high_profile: false,
            limits: Limits::default(),
        }
    }
}

/// Which of CABAC's three sets of starting probabilities a P or B slice gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InitIdc {
    /// The one that makes the slice shortest.
    Best,
    /// The one that it has; the best if it is in CAVLC.
    Keep,
    /// This one, 0 to 2.
    Fixed(u8),
}

/// Rewrites an Annex B stream with another entropy coder; every frame decodes as before.
///
/// If a level is too large for CAVLC in the stream's profile, the output is in the High profile.
///
/// # Errors
///
/// As [`Transcoder::push`] and [`Transcoder::finish`], but never [`Error::NeedsHighProfile`].
pub fn transcode(input: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let attempt = |options: &Options| {
        let (mut transcoder, mut output) = (Transcoder::new(options), Vec::new());
        transcoder.push(input, &mut output)?;
        transcoder.finish(&mut output).map(|()| output)
    };
    match attempt(options) {
        Err(error) if *error.root_cause() == Error::NeedsHighProfile => attempt(&Options {
            high_profile: true,
            ..*options
        }),
        result => result,
    }
}

/// Transcodes a stream that arrives in pieces, holding one NAL unit at a time.
#[derive(Clone, Debug)]
pub struct Transcoder {
    stream: Stream,
    rewriter: Rewriter,
}

impl Transcoder {
    /// Starts a stream.
    pub fn new(options: &Options) -> Self {
        Self {
            stream: Stream::new(options.limits),
            rewriter: Rewriter {
                options: *options,
                spare: BinBuffer::default(),
                picture: PictureLoad::default(),
            },
        }
    }

    /// Takes the next bytes of the input, and appends the units that they complete to `output`.
    ///
    /// # Errors
    ///
    /// If the input is damaged or unsupported, usually inside [`Error::InNalUnit`]. If the
    /// [`root_cause`](Error::root_cause) is [`Error::NeedsHighProfile`], the input is sound but the
    /// parameter sets already written are not: start again with [`Options::high_profile`].
    pub fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.stream.push(input, &mut (&mut self.rewriter, output))
    }

    /// Ends the input, and appends the last unit to `output`.
    ///
    /// # Errors
    ///
    /// As [`push`](Self::push), or if there was no picture or the last one is incomplete.
    pub fn finish(mut self, output: &mut Vec<u8>) -> Result<(), Error> {
        self.stream.finish(&mut (&mut self.rewriter, output))
    }
}

#[derive(Clone, Debug)]
struct Rewriter {
    options: Options,
    spare: BinBuffer,
    picture: PictureLoad,
}

impl Rewriter {
    /// Returns the slice's new data and the address after its last macroblock.
    fn recode(&mut self, slice: &Slice) -> Result<(SliceData, u32), Error> {
        let source = slice.parameters();
        let mut target = *source;
        target.coder = self.options.coder;
        target.cabac_init_idc = match self.options.init_idc {
            InitIdc::Best => None,
            InitIdc::Keep => source.cabac_init_idc,
            InitIdc::Fixed(idc) => Some(idc),
        };
        let mut decoder = Decoder::new(source, slice.data())?;
        let mut encoder = Encoder::reusing(&target, &mut self.spare)?;
        while let Some(macroblock) = decoder.read_macroblock()? {
            if source.coder != target.coder {
                macroblock.adapt(&target);
            }
            encoder.write_valid(macroblock);
        }
        Ok((encoder.finish_returning(&mut self.spare)?, decoder.address()))
    }
}

impl Visitor for (&mut Rewriter, &mut Vec<u8>) {
    fn slice(&mut self, unit: &Unit<'_>, slice: &Slice) -> Result<u32, Error> {
        let (rewriter, output) = self;
        let parameters = slice.parameters();
        if parameters.slice_type == SliceType::B && slice.sps.must_set_inference() {
            return Err(Error::Invalid("slice_type: Baseline has no B slices"));
        }
        let (data, end) = rewriter.recode(slice)?;
        if data.needs_high_profile() && !slice.sps.is_high() && !rewriter.options.high_profile {
            return Err(Error::NeedsHighProfile);
        }
        unit.write_start(output);
        let start = output.len();
        nal::escape(&slice.with_data(&data), output);

        rewriter.picture.bins += data.bins();
        rewriter.picture.bytes += 1 + (output.len() - start) as u64;
        if end == parameters.macroblocks() {
            let words = core::mem::take(&mut rewriter.picture).zero_words(end);
            (0..words).for_each(|_| output.extend([0, 0, 3]));
        }
        Ok(end)
    }

    fn other(&mut self, unit: &Unit<'_>) -> Result<(), Error> {
        let (Rewriter { options, .. }, output) = self;
        let rbsp = match unit.kind() {
            nal::SPS => {
                let rbsp = unit.rbsp();
                let sps = Sps::parse(&rbsp, &options.limits)?;
                Some(sps.rewrite(&rbsp, options.coder, options.high_profile))
            }
            nal::PPS => {
                let rbsp = unit.rbsp();
                Some(Pps::parse(&rbsp)?.rewrite(&rbsp, options.coder))
            }
            _ => None,
        };
        unit.write_start(output);
        match rbsp {
            Some(rbsp) => nal::escape(&rbsp, output),
            None => output.extend_from_slice(&unit.bytes()[1..]),
        }
        Ok(())
    }
}

/// What the slices of a picture have come to so far.
#[derive(Clone, Copy, Debug, Default)]
struct PictureLoad {
    bins: u64,
    bytes: u64,
}

impl PictureLoad {
    /// To bound a decoder's work, a picture may have 96 bins a macroblock and 32 more for every
    /// three bytes (7.4.2.10 of ITU-T H.264). A `cabac_zero_word` is three bytes of padding.
    fn zero_words(self, macroblocks: u32) -> u64 {
        let excess = self.bins.saturating_sub(96 * u64::from(macroblocks));
        let needed = (3 * excess).div_ceil(32);
        needed.saturating_sub(self.bytes).div_ceil(3)
    }
}
