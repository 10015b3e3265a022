//! Stripping, signatures and private offsets.

use super::*;

/// The file offset of the TIFF header of a first segment.
const TIFF_START: usize = 12;
const NOTE_START: usize = 56;
const JFIF: &[u8] = b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0";
const UPRIGHT: &[u8] = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

fn directory(fields: &[[usize; 4]], next: usize) -> Vec<u8> {
    let mut bytes = Vec::from((fields.len() as u16).to_le_bytes());
    for &[tag, kind, count, value] in fields {
        let words = [kind << 16 | tag, count, value].map(|word| (word as u32).to_le_bytes());
        bytes.extend(words.as_flattened());
    }
    bytes.extend((next as u32).to_le_bytes());
    bytes
}

/// Exif of a photo on its side, with a maker note and then a thumbnail.
fn exif(note: &[u8]) -> Vec<u8> {
    let last = NOTE_START + note.len();
    [
        b"Exif\0\0II*\0\x08\0\0\0",
        &directory(&[[0x0112, 3, 1, 6], [0x8769, 4, 1, 38]], last)[..],
        &directory(&[[0x927C, 7, note.len(), NOTE_START]], 0),
        note,
        &directory(&[[0x0201, 4, 1, last + 30], [0x0202, 4, 1, 9]], 0),
        b"thumbnail",
    ]
    .concat()
}

#[test]
fn each_kind_is_stripped_alone_and_the_orientation_stays() -> Result<(), Error> {
    let exif = exif(b"a maker note");
    let kinds: [(Metadata, u8, &[u8]); 5] = [
        (Metadata::Exif, 1, &exif),
        (Metadata::Icc, 2, b"ICC_PROFILE\0"),
        (Metadata::Xmp, 1, b"http://ns.adobe.com/xap/1.0/\0"),
        (Metadata::Iptc, 13, b"Photoshop 3.0\0"),
        (Metadata::Other, 12, b"Ducky"),
    ];
    let file = photo(&kinds.map(|(_, n, payload)| (n, payload))).0;
    for (at, (kind, ..)) in kinds.into_iter().enumerate() {
        let mut expected = app_payloads(&file);
        expected.splice(at..=at, (kind == Metadata::Exif).then_some(UPRIGHT));
        let output = Optimizer::new().strip_kinds(&[kind]).optimize(&file)?;
        assert_eq!(app_payloads(&output), expected);
    }
    let output = Optimizer::new().strip(true).optimize(&file)?;
    assert_eq!(app_payloads(&output), [UPRIGHT]);
    Ok(())
}

#[test]
fn thumbnails_go_and_nothing_else_moves() -> Result<(), Error> {
    let (exif, jfif) = (
        exif(b"a maker note"),
        [&JFIF[..12], b"\x01\x01rgb"].concat(),
    );
    let iptc: &[u8] = b"Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x01a\0";
    let photoshop = [iptc, b"8BIM\x04\x0C\0\0\0\0\0\x03jpg"].concat();
    let file = photo(&[(0, &jfif), (0, b"JFXX\0"), (1, &exif), (13, &photoshop)]).0;
    let optimizer = Optimizer::new().strip_kinds(&[Metadata::Thumbnail]);
    let mut bare = exif.strip_suffix(b"thumbnail").unwrap().to_vec();
    bare[6 + 34] = 0;
    assert_eq!(
        app_payloads(&optimizer.optimize(&file)?),
        [JFIF, &bare, iptc]
    );

    let file = photo(&[(1, &[&exif[..], b"more"].concat())]).0;
    let zeroed = [&bare[..], &[0; 9], b"more"].concat();
    assert_eq!(app_payloads(&optimizer.optimize(&file)?), [zeroed]);
    Ok(())
}

#[test]
fn stripping_keeps_what_leads_to_a_gain_map() -> Result<(), Error> {
    let (apple, mpf) = (b"Apple iOS\0 headroom", index(true, [(0, 1); 3]));
    let metadata: [(u8, &[u8]); 4] = [
        (1, b"http://ns.adobe.com/xap/1.0/\0 hdrgm:Version"),
        (2, b"urn:iso:std:iso:ts:21496:-1\0"),
        (2, &mpf),
        (1, &exif(apple)),
    ];
    let (file, optimizer) = (photo(&metadata).0, Optimizer::new().strip(true));
    assert_eq!(app_payloads(&optimizer.optimize(&file)?), [UPRIGHT]);

    let output = optimizer.rewrite(&[&file[..], b"a HDRGainMap"].concat())?;
    assert_eq!(output.notes, [Note::XmpKept]);
    let kept = app_payloads(&output.bytes);
    assert_eq!(kept[..3], app_payloads(&file)[..3]);
    let tiff = tiff::Tiff::new(&kept[3][6..]);
    assert_eq!(&tiff.bytes[exif::maker_note(tiff).unwrap()], apple);
    assert_eq!(tiff.find(8, 0x0112).unwrap().value, 6);
    Ok(())
}

#[test]
fn a_signed_photo_is_left_alone_unless_asked() -> Result<(), Error> {
    let manifest = b"JP\x02\x11\0\0\0\x01\0\0\0\x40jumb\0\0\0\x1Ejumdc2pa";
    let file = photo(&[(11, manifest), (11, b"JP\x02\x11\0\0\0\x02")]).0;
    for mode in MODES {
        let optimizer = Optimizer::new().mode(mode).strip(true);
        let left = optimizer.rewrite(&file)?;
        assert!(left.bytes == file && left.notes == [Note::Signed]);
        let broken = optimizer.break_signature(true).rewrite(&file)?;
        assert!(broken.bytes.len() < file.len() && broken.notes == [Note::SignatureBroken]);
    }
    Ok(())
}

#[test]
fn a_photo_whose_maker_note_points_past_it_is_left_alone() -> Result<(), Error> {
    let trailer = [&[b'.'; 32][..], b"\0\xD8\xFF\xDB", &[b'.'; 96]].concat();
    let file = |field| {
        let exif = exif(&[b"MAKER\0", &directory(&[field], 0)[..]].concat());
        [&photo(&[(1, &exif)]).0[..], &trailer].concat()
    };
    let end = file([0; 4]).len() - trailer.len();
    for base in [0, TIFF_START, TIFF_START + NOTE_START] {
        // An unknown tag's preview, a long value with a header, and a known tag's raw pixels.
        let fields = [(0x7777, 4, 1, 32), (0x2001, 7, 99, 3), (0x0111, 4, 1, 50)];
        for (tag, kind, count, skip) in fields {
            let file = file([tag, kind, count, end + skip - base]);
            let left = Optimizer::new().mode(Mode::Baseline).rewrite(&file)?;
            assert!(left.bytes == file && left.notes == [Note::PrivateOffsets]);
            assert!(Optimizer::new().strip(true).optimize(&file)?.len() < file.len());
        }
    }
    let file = file([0x7777, 4, 1, end + 50]);
    assert!(optimize(&file)?.len() < file.len());
    Ok(())
}

#[test]
fn a_trailer_that_knows_its_own_place_does_not_move() -> Result<(), Error> {
    let picture = photo(&[]).0;
    let start = (picture.len() as u32).to_be_bytes();
    let file = [&picture[..], b"AXS!....", b"AXS!", &start, &[0; 4]].concat();
    let left = Optimizer::new().rewrite(&file)?;
    assert!(left.bytes == file && left.notes == [Note::PrivateOffsets]);
    Ok(())
}

#[test]
fn malformed_exif_does_no_harm() -> Result<(), Error> {
    let frame = Frame::new(8, 8, &[(1, 1)]);
    let (good, planes) = (exif(b"Apple iOS\0"), picture(&frame, 1));
    for at in 0..good.len() {
        let mut changed = good.clone();
        changed[at] ^= 0xFF;
        for payload in [&changed, &good[..at]] {
            let mut file = with_metadata(&[(1, payload)]).encode(&frame, &planes)?;
            file.extend(b"HDRGainMap");
            for kind in [Metadata::Exif, Metadata::Thumbnail] {
                let optimizer = Optimizer::new().mode(Mode::Baseline).strip_kinds(&[kind]);
                assert_holds(&decode(&optimizer.optimize(&file)?)?, &planes);
            }
        }
    }
    Ok(())
}
