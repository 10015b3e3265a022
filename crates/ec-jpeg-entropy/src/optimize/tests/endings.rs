//! Bytes after the last block, between segments and out of place.

use super::*;

const HUFFMAN: [(Mode, u16); 4] = [
    (Mode::Baseline, 0),
    (Mode::Baseline, 7),
    (Mode::Progressive, 0),
    (Mode::Progressive, 7),
];
const ARITHMETIC: [(Mode, u16); 2] = [(Mode::Arithmetic, 7), (Mode::ProgressiveArithmetic, 0)];

fn form((mode, restarts): (Mode, u16)) -> Vec<u8> {
    let optimizer = Optimizer::new().mode(mode).restart_interval(restarts);
    optimizer.optimize(&photo(&[]).0).unwrap()
}

fn start_of(file: &[u8], is_wanted: impl Fn(Marker) -> bool) -> usize {
    let found = Segments::new(file).unwrap().find(|s| is_wanted(s.marker()));
    found.unwrap().range().start
}

#[track_caller]
fn assert_damage(file: &[u8], oddity: Oddity) {
    for mode in [Mode::Smallest, Mode::Baseline] {
        match Optimizer::new().mode(mode).optimize(file) {
            Err(Error::Damaged(warning)) => assert_eq!(warning.oddity(), oddity),
            other => panic!("{:?}", other.map(|output| output.len())),
        }
    }
}

#[test]
fn a_trailer_stays_without_an_end_marker() -> Result<(), Error> {
    let (second, planes) = photo(&[]);
    let trailers: [&[u8]; 7] = [
        b"\0\0\0\x18ftypmp42",
        b"\xFF\xFF\xFF\xFF",
        b"video\xFF\x13 with an end marker \xFF\xD9 in it",
        b"video\xFF\xFE\0\x03a\xFF\xC4\0\x04\0\0junk\xFF\xD9",
        b"video\xFF\xD3\xFF\x8A that ends as a picture does\xFF\xD9",
        &second,
        &[b"a preview:", &second[..]].concat(),
    ];
    let cases = (HUFFMAN.iter().flat_map(|&f| trailers.map(|t| (f, t))))
        .chain(ARITHMETIC.map(|form| (form, &second[..])));
    for (from, trailer) in cases {
        let file = form(from);
        let file = [&file[..file.len() - 2], trailer].concat();
        let optimizer = Optimizer::new().mode(Mode::Baseline).verify(true);
        let output = optimizer.rewrite(&file)?;
        let jpeg = decode(&output.bytes)?;
        assert_holds(&jpeg, &planes);
        assert_eq!(&output.bytes[jpeg.end()..], trailer, "{from:?}");
        assert_eq!(output.notes, [Note::EndMarkerAdded]);
    }
    Ok(())
}

#[test]
fn rows_beyond_the_height_and_bytes_before_the_end_are_refused() {
    for from in HUFFMAN.into_iter().chain(ARITHMETIC) {
        let mut file = form(from);
        let end = file.len() - 2;
        let padded = [&file[..end], b"unknown bytes", &file[end..]].concat();
        assert_damage(&padded, Oddity::ExtraBytes);
        let height = start_of(&file, Marker::is_sof) + 6;
        file[height] = 16;
        assert_damage(&file, Oddity::ExtraBytes);
        assert_damage(&file[..end], Oddity::ExtraBytes);
    }
}

#[test]
fn a_last_restart_marker_and_a_byte_of_padding_are_no_damage() -> Result<(), Error> {
    let file = form((Mode::Baseline, 7));
    let (blocks, end) = file.split_at(file.len() - 2);
    let endings: [(&[u8], &[Note]); 2] = [(b"\xFF\xD4", &[]), (b"\xFF\0", &[Note::PaddingDropped])];
    for (ending, notes) in endings {
        let output = Optimizer::new().rewrite(&[blocks, ending, end].concat())?;
        assert!(output.bytes == optimize(&file)? && output.notes == notes);
    }
    Ok(())
}

#[test]
fn junk_is_kept_and_unknown_segments_are_refused() -> Result<(), Error> {
    let file = photo(&[]).0;
    let (head, rest) = file.split_at(start_of(&file, Marker::is_sof));
    let optimizer = Optimizer::new().strip(true).verify(true);
    let output = optimizer.rewrite(&[head, b"stray", rest].concat())?;
    assert!(output.bytes.starts_with(b"\xFF\xD8stray\xFF"));
    assert_eq!(output.notes, [Note::JunkKept]);
    for unknown in [b"\xFF\xC8\0\x04ab", b"\xFF\xDC\0\x04\x01\0"] {
        let refusal = optimize(&[head, unknown, rest].concat());
        assert!(matches!(refusal, Err(Error::BadSegment { .. })));
    }
    Ok(())
}

#[test]
fn odd_headers_are_not_mended_in_silence() -> Result<(), Error> {
    let mut file = photo(&[(0, b"JFIF\0\x03\x01")]).0;
    let band_end = decode(&file)?.scans()[0].range().start - 2;
    file[band_end] = 31;
    assert!(matches!(optimize(&file), Err(Error::BadSegment { .. })));
    file[band_end] = 0;
    let notes = Optimizer::new().rewrite(&file)?.notes;
    assert_eq!(
        notes,
        [Note::ScanHeaderCorrected, Note::UnknownColourSegment]
    );

    // The first scan now refines a DC that nothing has begun.
    let mut file = form((Mode::Progressive, 0));
    let bits = decode(&file)?.scans()[0].range().start - 1;
    file[bits] |= (file[bits] + 1) << 4;
    assert_damage(&file, Oddity::BadProgression);
    Ok(())
}

#[test]
fn wide_quantisers_stay_in_every_mode() -> Result<(), Error> {
    let (file, mut planes) = photo(&[]);
    planes[0].quantisers = Some([300; 64]);
    let file = Encoder::rewriting(Vec::new()).encode(decode(&file)?.frame(), &planes)?;
    for mode in MODES {
        let output = Optimizer::new().mode(mode).restart_interval(0);
        let output = output.verify(true).optimize(&file)?;
        assert_holds(&decode(&output)?, &planes);
        assert_ne!(decode(&output)?.frame().marker(), Marker::SOF0);
    }
    Ok(())
}
