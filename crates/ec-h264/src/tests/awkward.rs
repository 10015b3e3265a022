//! What one coder can say and the other cannot, and the profiles that follow from it.

use ec_h264::Coder::{Cabac, Cavlc};
use ec_h264::macroblock::{Block, Lists, Macroblock, MacroblockType as Type, Shape, SubType};
use ec_h264::slice_data::{Encoder, SliceType};
use ec_h264::{Error, Options, Transcoder, transcode};

use super::{macroblocks, to, unchanged, units};
use crate::test_streams::{BASELINE, HIGH, MAIN, Setup};

const SUBS: [SubType; 4] = [SubType::Inter(Shape::Whole, Lists::L0); 4];

/// Two flat pictures of one macroblock, then a P picture of `macroblock`.
fn stream_of(mut setup: Setup, macroblock: &Macroblock) -> Vec<u8> {
    (setup.width, setup.height) = (1, 1);
    let flat = [Macroblock::new(Type::Intra16x16 { mode: 2 })];
    let mut builder = setup.start();
    builder
        .slice(SliceType::I, &flat)
        .slice(SliceType::I, &flat);
    builder.slice(SliceType::P, std::slice::from_ref(macroblock));
    builder.bytes
}

/// What a CAVLC macroblock that CABAC refuses is transcoded to.
fn in_cabac(macroblock: &Macroblock) -> Macroblock {
    let parameters = Setup::new(Cabac, HIGH).start().parameters(SliceType::P);
    let refusal = Encoder::new(&parameters)
        .unwrap()
        .write_macroblock(macroblock);
    assert!(matches!(
        refusal.unwrap_err().root_cause(),
        Error::NotInCabac(_)
    ));
    let stream = stream_of(Setup::new(Cavlc, HIGH), macroblock);
    assert_eq!(unchanged(Cavlc, &stream), stream);
    macroblocks(&to(Cabac, &stream)).remove(2)
}

fn with_8x8_transform(kind: Type, luma_pattern: u8) -> Macroblock {
    let mut macroblock = Macroblock::new(kind);
    (macroblock.transform_8x8, macroblock.luma_pattern) = (true, luma_pattern);
    macroblock
}

fn with_level(level: i16) -> Macroblock {
    let mut macroblock = Macroblock::new(Type::Inter16x16(Lists::L0));
    macroblock.luma_pattern = 1;
    macroblock
        .residual
        .set_levels(Block::Luma4x4(0), &[level])
        .unwrap();
    macroblock
}

#[test]
fn p_8x8ref0_becomes_p_8x8_and_back() {
    let ref0 = Macroblock::new(Type::Inter8x8Ref0(SUBS));
    let mut plain = Macroblock::new(Type::Inter8x8(SUBS));
    assert_eq!(in_cabac(&ref0), plain);
    let in_cavlc = |macroblock: &Macroblock| {
        macroblocks(&to(Cavlc, &stream_of(Setup::new(Cabac, MAIN), macroblock))).remove(2)
    };
    assert_eq!(in_cavlc(&plain), ref0);
    plain.references[0][3] = 1;
    assert_eq!(in_cavlc(&plain), plain);
}

#[test]
fn an_empty_8x8_block_leaves_the_pattern() {
    let mut macroblock = with_8x8_transform(Type::Inter16x16(Lists::L0), 0b0110);
    macroblock
        .residual
        .set_levels(Block::Luma8x8(2), &[0, 0, 0, 5])
        .unwrap();
    let adapted = in_cabac(&macroblock);
    macroblock.luma_pattern = 0b0100;
    assert_eq!(adapted, macroblock);
}

#[test]
fn without_luma_only_an_intra_macroblock_keeps_its_transform_flag() {
    let inter = Type::Inter16x16(Lists::L0);
    assert_eq!(
        in_cabac(&with_8x8_transform(inter, 9)),
        Macroblock::new(inter)
    );
    let intra = in_cabac(&with_8x8_transform(Type::IntraNxN, 9));
    assert_eq!(intra, with_8x8_transform(Type::IntraNxN, 0));
}

#[test]
fn empty_chroma_carries_a_qp_delta_that_would_go_uncoded() {
    for kind in [Type::Inter16x16(Lists::L0), Type::IntraNxN] {
        let mut macroblock = with_8x8_transform(kind, 1);
        macroblock.qp_delta = -7;
        let adapted = in_cabac(&macroblock);
        assert_eq!((adapted.luma_pattern, adapted.chroma_pattern), (0, 1));
        assert_eq!(
            (adapted.qp_delta, adapted.residual.nonzero_count()),
            (-7, 0)
        );
    }
}

#[test]
fn only_a_level_that_needs_it_raises_the_profile() {
    for (level, profile) in [(-2064, MAIN), (2065, HIGH), (i16::MIN, HIGH)] {
        let stream = stream_of(Setup::new(Cabac, MAIN), &with_level(level));
        let output = to(Cavlc, &stream);
        // The builder's High profile also differs in its picture parameter set.
        let expected = stream_of(Setup::new(Cavlc, profile), &with_level(level));
        assert_eq!(units(&output)[0], units(&expected)[0]);
        assert_eq!(macroblocks(&output), macroblocks(&stream));

        let (mut transcoder, mut output) = (Transcoder::new(&Options::new(Cavlc)), Vec::new());
        transcoder.push(&stream, &mut output).unwrap();
        let error = transcoder.finish(&mut output).err();
        let expected = (profile == HIGH).then_some(&Error::NeedsHighProfile);
        assert_eq!(error.as_ref().map(Error::root_cause), expected);
    }
}

#[test]
fn the_profile_flags_and_level_follow_the_coder() {
    for (before, options, after) in [
        ([BASELINE, 0xE0, 21], Options::new(Cabac), [MAIN, 0x40, 21]),
        ([BASELINE, 0xF0, 11], Options::new(Cabac), [MAIN, 0x50, 11]),
        ([88, 0x20, 21], Options::new(Cabac), [MAIN, 0x40, 21]),
        ([MAIN, 0xC0, 21], Options::new(Cabac), [MAIN, 0x40, 21]),
        (
            [BASELINE, 0xE0, 21],
            Options::new(Cavlc),
            [BASELINE, 0xE0, 21],
        ),
        (
            [MAIN, 0x50, 11],
            Options::new(Cavlc).high_profile(true),
            [HIGH, 0, 9],
        ),
    ] {
        let mut setup = Setup::new(Cavlc, before[0]);
        (setup.constraints, setup.level) = (before[1], before[2]);
        let output = transcode(&stream_of(setup, &with_level(3)), &options).unwrap();
        assert_eq!(units(&output)[0][1..4], after);
    }
}

#[test]
fn main_gets_the_direct_inference_that_it_requires_from_level_3() {
    let (mut before, mut after) = (Setup::new(Cavlc, BASELINE), Setup::new(Cabac, MAIN));
    (before.level, before.direct_8x8_inference) = (30, false);
    (after.level, after.constraints) = (30, 0x40);
    let output = to(Cabac, &stream_of(before, &with_level(3)));
    assert_eq!(
        units(&output)[..2],
        units(&stream_of(after, &with_level(3)))[..2]
    );
}

#[test]
fn zero_words_pad_a_dense_picture_on_request_and_are_dropped_on_reading() {
    let mut dense = with_level(0);
    dense.luma_pattern = 15;
    for block in 0..16 {
        dense
            .residual
            .set_levels(Block::Luma4x4(block), &[14; 16])
            .unwrap();
    }
    let stream = stream_of(Setup::new(Cavlc, MAIN), &dense);
    let (options, mut padded) = (Options::new(Cabac).zero_words(true), Vec::new());
    let mut transcoder = Transcoder::new(&options);
    transcoder.push(&stream, &mut padded).unwrap();
    assert_eq!(transcoder.finish(&mut padded).unwrap().dense_pictures, 1);
    // 16 blocks of 1 + 30 + 16 * 15 bins and 14 others, less 96, at 32 bins to 3 bytes.
    assert!((399..402).contains(&units(&padded)[4].len()));
    assert!(padded.ends_with(&[0, 0, 3, 0, 0, 3]));
    assert_eq!(unchanged(Cabac, &padded), to(Cabac, &stream));
}
