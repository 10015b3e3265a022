use alloc::string::ToString;

use quickcheck::{Gen, QuickCheck};

use super::*;
use crate::{Conditioning, Decoder, Segments, annex_k, decode};

pub(crate) const YUV_420: &[(u8, u8)] = &[(2, 2), (1, 1), (1, 1)];

const FORMS: [(Process, Coding); 5] = [
    (Process::Baseline, Coding::Huffman),
    (Process::Extended, Coding::Huffman),
    (Process::Progressive, Coding::Huffman),
    (Process::Extended, Coding::Arithmetic),
    (Process::Progressive, Coding::Arithmetic),
];

/// Planes with flat stretches and busy ones, whose coefficients fade with frequency as a photo's do.
pub(crate) fn picture(frame: &Frame, seed: u64) -> Vec<Plane> {
    let mut source = fastrand::Rng::with_seed(seed);
    let mut random = move |below: usize| source.usize(..below);
    let plane = |component: usize| {
        let quantisers = core::array::from_fn(|k| (1 + (k + component) % 255) as u16);
        Plane::from_fn(frame, component, quantisers, |x, y| {
            let activity = [0, 1, 0, 5, 30, 2][(x / 7 + y) % 6] << (frame.precision - 8);
            core::array::from_fn(|k| {
                let reach = if random(40) == 0 {
                    9 * activity
                } else {
                    12 * activity / (k + 3)
                };
                random(2 * reach + 1) as i16 - reach as i16
            })
        })
    };
    (0..frame.components.len()).map(plane).collect()
}

pub(crate) fn assert_holds(jpeg: &crate::Jpeg<'_>, planes: &[Plane]) {
    assert_eq!(jpeg.warnings(), []);
    assert_eq!(jpeg.planes().len(), planes.len());
    for (component, (read, written)) in jpeg.planes().iter().zip(planes).enumerate() {
        let (width, height) = jpeg.frame().blocks(component);
        assert!((0..height).all(|y| read.row(y)[..width] == written.row(y)[..width]));
        assert_eq!(read.quantisers(), written.quantisers());
    }
}

fn markers(file: &[u8]) -> alloc::string::String {
    let names = Segments::new(file).unwrap().map(|s| s.marker().to_string());
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn one_block_gives_the_bytes_worked_out_by_hand() -> Result<(), Error> {
    let frame = Frame::new(8, 8, &[(1, 1)]);
    let mut block = [0; 64];
    (block[0], block[2]) = (5, -1);
    let file = encode(&frame, &[Plane::from_fn(&frame, 0, [2; 64], |_, _| block)])?;
    let expected = [
        &b"\xFF\xD8\xFF\xDB\0\x43\0"[..],
        &[2; 64],
        b"\xFF\xC0\0\x0B\x08\0\x08\0\x08\x01\x01\x11\0",
        b"\xFF\xC4\0\x27\x00\x01",
        &[0; 15],
        b"\x03\x10\x01\x01",
        &[0; 14],
        b"\x00\x11",
        b"\xFF\xDA\0\x08\x01\x01\0\0\x3F\0",
        // Size 3 is 0, then 101; run 1 and size 1 is 10, then 0; EOB is 0.
        &[0b0101_1000, 0xFF, 0xD9],
    ];
    assert_eq!(file, expected.concat());
    Ok(())
}

#[test]
fn every_process_reads_back() {
    fn property(
        size: (u8, u8),
        factors: Vec<(u8, u8)>,
        form: u8,
        restarts: u8,
        flags: [bool; 3],
        seed: u64,
    ) {
        let (process, coding) = FORMS[usize::from(form) % FORMS.len()];
        let most = if process == Process::Progressive {
            4
        } else {
            9
        };
        let factors = factors.iter().chain([&(0, 0)]).take(most);
        let sampling: Vec<_> = factors.map(|(h, v)| (1 + h % 4, 1 + v % 4)).collect();
        let mut frame = Frame::new(
            1 + u16::from(size.0 / 2),
            1 + u16::from(size.1 / 2),
            &sampling,
        );
        (frame.process, frame.coding) = (process, coding);
        if flags[0] && process != Process::Baseline {
            frame.precision = 12;
        }
        let planes = picture(&frame, seed);
        let encoder = Encoder::new()
            .script(if flags[1] {
                Script::Smallest
            } else {
                Script::Standard
            })
            .height_in_dnl(flags[2])
            .restart_interval(u16::from(restarts % 4));
        let file = encoder.encode(&frame, &planes).unwrap();
        let jpeg = decode(&file).unwrap();
        assert_eq!(
            (jpeg.frame().marker(), jpeg.frame().height),
            (frame.marker(), frame.height)
        );
        assert_holds(&jpeg, &planes);
    }
    let mut check = QuickCheck::new()
        .rng(Gen::from_size_and_seed(7, 3))
        .tests(80);
    check.quickcheck(property as fn(_, _, _, _, _, _));
}

#[test]
fn each_of_255_components_keeps_its_own_quantisers() -> Result<(), Error> {
    let frame = Frame::new(9, 9, &[(1, 1); 255]);
    let planes = picture(&frame, 0);
    assert_holds(&decode(&encode(&frame, &planes)?)?, &planes);
    Ok(())
}

#[test]
fn tables_can_be_given_or_left_out() -> Result<(), Error> {
    let mut frame = Frame::new(40, 24, YUV_420);
    let planes = picture(&frame, 0);
    let full = Encoder::new()
        .tables(Tables::default())
        .encode(&frame, &planes)?;
    assert_eq!(markers(&full), "SOI DQT SOF0 DHT SOS EOI");
    assert_eq!(
        decode(&full)?.scans()[0].tables().huffman(Class::Ac, 1)?,
        &annex_k::CHROMINANCE_AC
    );

    let motion = Encoder::new()
        .abbreviated(Tables::default())
        .encode(&frame, &planes)?;
    assert_eq!(markers(&motion), "SOI DQT SOF0 SOS EOI");
    assert_holds(&decode(&motion)?, &planes);

    let mut tables = decode(&encode(&frame, &planes)?)?.scans()[0]
        .tables()
        .clone();
    tables.huffman = Tables::default().huffman;
    tables.huffman[0].swap(0, 1);
    let bare = Encoder::new()
        .abbreviated(tables.clone())
        .encode(&frame, &planes)?;
    assert_eq!(markers(&bare), "SOI SOF0 SOS EOI");
    let decoder = Decoder::new().tables(Tables::parse(&tables.encode()?)?);
    assert_holds(&decoder.decode(&bare)?, &planes);

    (frame.process, frame.coding) = (Process::Extended, Coding::Arithmetic);
    tables.conditioning[1] = Conditioning {
        lower: 2,
        upper: 5,
        split: 20,
    };
    let conditioned = Encoder::new()
        .tables(tables.clone())
        .encode(&frame, &planes)?;
    let jpeg = decode(&conditioned)?;
    assert_eq!(jpeg.scans()[0].tables().conditioning, tables.conditioning);
    assert_holds(&jpeg, &planes);
    Ok(())
}

#[test]
fn components_that_are_alike_share_a_table() -> Result<(), Error> {
    let frame = Frame::new(160, 160, &[(1, 1); 3]);
    let busy = picture(&frame, 0).remove(0);
    let flat = Plane::from_fn(&frame, 1, [1; 64], |_, _| [0; 64]);
    let file = encode(&frame, &[busy.clone(), flat, busy])?;
    let jpeg = decode(&file)?;
    let slots = jpeg.scans()[0]
        .header()
        .components
        .iter()
        .map(|c| c.ac_table);
    assert!(slots.eq([0, 1, 0]));
    Ok(())
}

#[test]
fn the_search_beats_the_standard_script() -> Result<(), Error> {
    let mut frame = Frame::new(320, 240, YUV_420);
    frame.process = Process::Progressive;
    let planes = picture(&frame, 0);
    let standard = encode(&frame, &planes)?;
    assert_eq!(decode(&standard)?.scans().len(), 10);
    assert!(
        Encoder::new()
            .script(Script::Smallest)
            .encode(&frame, &planes)?
            .len()
            < standard.len()
    );
    Ok(())
}

#[test]
fn what_the_standard_forbids_is_refused_by_name() {
    let refusal = |change: fn(&mut Frame, &mut Vec<Plane>)| {
        let mut frame = Frame::new(16, 16, &[(1, 1); 5]);
        let mut planes = picture(&frame, 0);
        change(&mut frame, &mut planes);
        encode(&frame, &planes).unwrap_err().to_string()
    };
    assert!(refusal(|f, _| f.process = Process::Progressive).ends_with("at most four components"));
    assert!(refusal(|f, _| f.process = Process::Lossless).ends_with("has no coefficients"));
    assert!(refusal(|f, _| f.precision = 12).ends_with("baseline has 8 bits a sample"));
    assert!(refusal(|f, _| f.components[4].id = 2).ends_with("have one id"));
    assert!(refusal(|f, _| f.height = 0).ends_with("height is zero"));
    assert!(refusal(|f, _| f.width = 99).ends_with("do not match the frame"));
    assert!(refusal(|_, p| p.truncate(4)).ends_with("do not match the frame"));
    assert!(refusal(|f, p| p[1] = Plane::new(f, 1)).ends_with("no quantisation table"));
    assert!(refusal(|_, p| p[4].quantisers = Some([0; 64])).ends_with("quantiser is zero"));
    assert!(refusal(|_, p| p[4].quantisers = Some([256; 64])).ends_with("at most 255"));
    assert!(refusal(|_, p| p[0].blocks_mut()[1][9] = 1024).ends_with("for the precision"));
}

#[test]
fn a_script_must_code_everything_once_and_in_order() {
    let mut frame = Frame::new(16, 16, &[(1, 1)]);
    frame.process = Process::Progressive;
    let planes = picture(&frame, 0);
    let encode = |scans: &[(u8, u8, u8, u8)]| {
        let scans = scans
            .iter()
            .map(|&(start, end, high, low)| script::ac(0, start..=end, high, low));
        let encoder = Encoder::new().script(Script::Custom(scans.collect()));
        encoder
            .encode(&frame, &planes)
            .map_err(|error| error.to_string())
    };
    let dc = (0, 0, 0, 0);
    assert!(encode(&[dc, (1, 63, 0, 1), (9, 63, 1, 0), (1, 8, 1, 0)]).is_ok());
    assert!(
        encode(&[(1, 63, 0, 0), dc])
            .unwrap_err()
            .ends_with("holds its DC")
    );
    assert!(
        encode(&[dc, (1, 63, 0, 1)])
            .unwrap_err()
            .contains("leaves out")
    );
    assert!(
        encode(&[dc, (1, 9, 0, 0), (9, 63, 0, 0)])
            .unwrap_err()
            .contains("once")
    );
    assert!(
        encode(&[dc, (1, 63, 0, 2), (1, 63, 1, 0)])
            .unwrap_err()
            .contains("once")
    );
}
