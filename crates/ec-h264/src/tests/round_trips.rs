//! Random syntax through both coders.

use ec_bits::{MsbReader, MsbWriter};
use ec_h264::macroblock::{Block, Lists, Macroblock, MacroblockType};
use ec_h264::slice_data::{Decoder, Encoder, Parameters, SliceType};
use ec_h264::stats::Stats;
use ec_h264::{Coder, Element, Error, InitIdc, Options, Transcoder, nal, transcode};

use super::{CODERS, macroblocks, to, unchanged, units};
use crate::test_streams::{BASELINE, HIGH, MAIN, Random, Setup, random_stream};

const TYPES: [SliceType; 3] = [SliceType::I, SliceType::P, SliceType::B];

fn assert_comes_back(parameters: &Parameters, written: &[Macroblock], header_bits: u32) {
    let mut encoder = Encoder::new(parameters).unwrap();
    for macroblock in written {
        encoder.write_macroblock(macroblock).unwrap();
    }
    let (data, mut header) = (encoder.finish().unwrap(), MsbWriter::new());
    header.write_bits(0, header_bits);
    let rbsp = data.append_to(header);

    let (mut reader, mut parameters) = (MsbReader::new(&rbsp), *parameters);
    reader.read_bits(header_bits);
    parameters.cabac_init_idc = data.cabac_init_idc();
    let mut decoder = Decoder::new(&parameters, reader).unwrap();
    for macroblock in written {
        assert_eq!(decoder.read_macroblock().unwrap().unwrap(), macroblock);
    }
    assert_eq!(decoder.read_macroblock(), Ok(None));
}

#[test]
fn macroblocks_come_back_from_either_coder() {
    for seed in 0..240 {
        let mut random = Random::new(seed, 32_767);
        let (coder, slice_type) = (CODERS[seed as usize % 2], TYPES[seed as usize % 3]);
        let mut parameters = Parameters::new(coder, slice_type, 1 + random.below(7), 60);
        parameters.first_macroblock = random.below(10);
        parameters.qp = random.below(52) as u8;
        parameters.references = [3, 32].map(|most| 1 + random.below(most) as u8);
        parameters.transform_8x8 = random.below(4) > 0;
        parameters.direct_8x8_inference = random.below(2) > 0;
        let count = 1 + random.below(50);
        let written: Vec<_> = (0..count)
            .map(|i| random.macroblock(&parameters, i))
            .collect();
        assert_comes_back(&parameters, &written, random.below(8));
    }
}

#[test]
fn the_longest_macroblocks_come_back_from_a_slice_too_long_to_hold() {
    use ec_h264::macroblock::{Shape, SubType};
    let subs = [SubType::Inter(Shape::Quarters, Lists::Both); 4];
    let mut longest = Macroblock::new(MacroblockType::Inter8x8(subs));
    (
        longest.luma_pattern,
        longest.chroma_pattern,
        longest.qp_delta,
    ) = (15, 2, -26);
    (longest.motion, longest.references) = ([[[i16::MIN; 2]; 16]; 2], [[31; 4]; 2]);
    let luma = (0..16).map(|index| (Block::Luma4x4(index), 16));
    let chroma = (0..8).flat_map(|i| [(Block::ChromaAc(i), 15), (Block::ChromaDc(i % 2), 4)]);
    for (block, len) in luma.chain(chroma) {
        longest
            .residual
            .set_levels(block, &[i16::MIN; 16][..len])
            .unwrap();
    }
    for coder in CODERS {
        let mut parameters = Parameters::new(coder, SliceType::B, 16, 16);
        parameters.references = [32; 2];
        assert_comes_back(&parameters, &vec![longest.clone(); 256], 0);
    }
}

fn samples() -> impl Iterator<Item = (Setup, Vec<u8>)> {
    (0..30).map(|seed| {
        let (coder, profile) = [
            (Coder::Cavlc, BASELINE),
            (Coder::Cavlc, MAIN),
            (Coder::Cavlc, HIGH),
            (Coder::Cabac, MAIN),
            (Coder::Cabac, HIGH),
        ][seed as usize % 5];
        let mut setup = Setup::new(coder, profile);
        setup.weighted = profile != BASELINE && seed % 2 == 0;
        setup.direct_8x8_inference = seed % 3 > 0;
        (setup, random_stream(setup, seed, 200))
    })
}

#[test]
fn the_same_coder_gives_the_same_bytes() {
    for (setup, stream) in samples() {
        assert!(unchanged(setup.coder, &stream) == stream, "{setup:?}");
    }
}

#[test]
fn the_other_coder_keeps_all_that_decoding_depends_on() {
    let meaning = |stream: &[u8]| -> Vec<_> {
        let essentials = |mut macroblock: Macroblock| {
            if let MacroblockType::Inter8x8Ref0(subs) = macroblock.kind {
                macroblock.kind = MacroblockType::Inter8x8(subs);
            }
            let has_luma = |quarter| macroblock.residual.levels(Block::Luma8x8(quarter));
            let has_luma = (0..4).any(|quarter| has_luma(quarter) != Some(&[0; 64]));
            macroblock.transform_8x8 &= has_luma || macroblock.kind.is_intra();
            (macroblock.luma_pattern, macroblock.chroma_pattern) = (0, 0);
            macroblock
        };
        macroblocks(stream).into_iter().map(essentials).collect()
    };
    for (setup, stream) in samples() {
        let other = to(CODERS[usize::from(setup.coder == Coder::Cavlc)], &stream);
        assert!(
            other != stream && meaning(&other) == meaning(&stream),
            "{setup:?}"
        );
    }
}

#[test]
fn each_slice_gets_its_best_cabac_init_idc() {
    let mut winners = [0; 3];
    for (_, stream) in samples() {
        let sizes = |init_idc| -> Vec<_> {
            let options = Options::new(Coder::Cabac).init_idc(init_idc);
            let output = transcode(&stream, &options).unwrap();
            let mut splitter = super::splitter(&output);
            std::iter::from_fn(|| Some(splitter.next_unit().unwrap()?.rbsp().len())).collect()
        };
        let fixed = [0, 1, 2].map(|idc| sizes(InitIdc::Fixed(idc)));
        for (unit, best) in sizes(InitIdc::Best).into_iter().enumerate() {
            let winner = (0..3).min_by_key(|&idc| fixed[idc][unit]).unwrap();
            assert_eq!(best, fixed[winner][unit]);
            winners[winner] += 1;
        }
    }
    assert!(!winners.contains(&0), "{winners:?}");
}

#[test]
fn pieces_and_threads_change_nothing_and_output_keeps_up() {
    let stream = random_stream(Setup::new(Coder::Cavlc, HIGH), 5, 200);
    let expected = to(Coder::Cabac, &stream);
    let (mut transcoder, mut output) = (Transcoder::new(&Options::new(Coder::Cabac)), Vec::new());
    for byte in &stream {
        transcoder.push(&[*byte], &mut output).unwrap();
    }
    assert_eq!(units(&output).len(), units(&expected).len() - 1);
    assert_eq!(transcoder.finish(&mut output).unwrap().pictures, 7);
    assert!(output == expected);

    let (mut transcoder, mut output) = (
        Transcoder::new(&Options::new(Coder::Cabac).threads(2)),
        Vec::new(),
    );
    let copies = 1 + (4 << 20) / stream.len();
    transcoder
        .push(&stream.repeat(copies), &mut output)
        .unwrap();
    assert!(!output.is_empty());
    transcoder.finish(&mut output).unwrap();
    assert!(output == expected.repeat(copies));
}

#[test]
fn other_units_pass_through_with_their_start_codes() {
    let mut extra = vec![0, 0, 1, 0x09, 0xF0];
    for header in [0x06, 0x0C, 0x0E, 0x18] {
        nal::write_unit(header, &[5, 0, 0, 1, 0, 0, 3, 0x80], &mut extra);
    }
    extra.extend([0, 0, 0, 0, 0, 1, 0x0B]);
    let stream = random_stream(Setup::new(Coder::Cavlc, MAIN), 1, 20);
    let around = |middle: &[u8]| [&extra, middle, &extra].concat();
    assert!(to(Coder::Cabac, &around(&stream)) == around(&to(Coder::Cabac, &stream)));
}

#[test]
fn the_statistics_account_for_every_bit() {
    for (setup, stream) in samples() {
        let (stats, all) = (Stats::of(&stream).unwrap(), macroblocks(&stream));
        let by_type = TYPES.map(|slice_type| stats.slices(slice_type));
        for slices in by_type {
            let bits: f64 = Element::ALL.iter().map(|&one| slices.bits(one)).sum();
            assert_eq!(bits, 8.0 * slices.bytes as f64);
        }
        let headers: usize = units(&stream)[..2].iter().map(|unit| 4 + unit.len()).sum();
        assert_eq!((stats.pictures, stats.other_bytes), (7, headers as u64));
        if setup.coder == Coder::Cabac {
            let signs: f64 = by_type.iter().map(|of| of.bits(Element::Sign)).sum();
            let levels: u32 = all.iter().map(|one| one.residual.nonzero_count()).sum();
            assert_eq!(signs, f64::from(levels));
        }
    }
}

#[test]
fn the_encoder_refuses_what_it_would_lose() {
    type Spoil = fn(&mut Macroblock);
    let cases: [(Spoil, &str); 10] = [
        (|mb| mb.kind = MacroblockType::Direct, "mb_type"),
        (|mb| mb.kind = MacroblockType::Pcm, "pcm_sample"),
        (|mb| mb.chroma_pattern = 3, "coded_block_pattern"),
        (
            |mb| mb.residual.set_levels(Block::Luma4x4(3), &[1]).unwrap(),
            "coded_block_pattern",
        ),
        (|mb| mb.qp_delta = 1, "mb_qp_delta"),
        (|mb| mb.transform_8x8 = true, "transform_size_8x8_flag"),
        (|mb| mb.references[0][0] = 1, "ref_idx"),
        (|mb| mb.motion[0][4] = [1, 0], "mvd"),
        (|mb| mb.intra_modes[0] = Some(1), "intra_pred_mode"),
        (|mb| mb.chroma_mode = 1, "intra_chroma_pred_mode"),
    ];
    let mut encoder = Encoder::new(&Parameters::new(Coder::Cavlc, SliceType::P, 1, 1)).unwrap();
    let sound = Macroblock::new(MacroblockType::Inter16x16(Lists::L0));
    for (spoil, name) in cases {
        let mut macroblock = sound.clone();
        spoil(&mut macroblock);
        let error = encoder.write_macroblock(&macroblock).unwrap_err();
        assert_eq!(error.root_cause(), &Error::Invalid(name));
    }
    assert!(encoder.clone().finish().is_err());
    encoder.write_macroblock(&sound).unwrap();
    assert!(encoder.write_macroblock(&sound).is_err());
    // No skips, type 0, a vector of (0, 0), pattern 0, and the stop bit.
    assert_eq!(
        encoder.finish().unwrap().append_to(MsbWriter::new()),
        [0xFC]
    );
    assert!(Encoder::new(&Parameters::new(Coder::Cavlc, SliceType::P, 0, 1)).is_err());
}
