//! Small MP4 files for tests, written without the code that reads them.

use alloc::{vec, vec::Vec};

use crate::nal::{self, Splitter};

/// How a file is laid out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mp4Shape {
    /// The tables follow the samples.
    Plain,
    /// They come first.
    FastStart,
    /// A fragment for each picture, with an index before and after.
    Fragmented,
}

fn words(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&number| (number as u32).to_be_bytes())
        .collect()
}

fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&words(&[8 + body.len()])[..], name, &body].concat()
}

/// One sample in each chunk.
fn track(id: usize, handler: &[u8; 4], description: &[u8], samples: &[(usize, usize)]) -> Vec<u8> {
    let (offsets, lens): (Vec<_>, Vec<_>) = samples.iter().copied().unzip();
    let table = boxed(
        b"stbl",
        &[
            &boxed(b"stsd", &[&words(&[0, 1]), description]),
            &boxed(b"stsc", &[&words(&[0, 1, 1, 1, 1])]),
            &boxed(b"stsz", &[&words(&[0, 0, lens.len()]), &words(&lens)]),
            &boxed(b"stco", &[&words(&[0, offsets.len()]), &words(&offsets)]),
        ],
    );
    let media = boxed(
        b"mdia",
        &[
            &boxed(b"hdlr", &[&[0; 8], handler]),
            &boxed(b"minf", &[&table]),
        ],
    );
    boxed(
        b"trak",
        &[&boxed(b"tkhd", &[&words(&[0, 0, 0, id])]), &media],
    )
}

/// The `avc1` box and the samples for a stream that opens with its two parameter sets.
fn describe(stream: &[u8]) -> (Vec<u8>, Vec<Vec<u8>>) {
    let (mut splitter, mut record, mut samples) = (Splitter::new(), vec![1], Vec::<Vec<u8>>::new());
    splitter.push(stream);
    splitter.close();
    while let Some(unit) = splitter.next_unit().unwrap() {
        let (bytes, len) = (unit.bytes(), words(&[unit.bytes().len()]));
        match unit.kind() {
            nal::SPS => record.extend([&bytes[1..4], &[0xFF, 0xE1], &len[2..], bytes].concat()),
            nal::PPS => record.extend([&[1], &len[2..], bytes].concat()),
            // A picture starts where `first_mb_in_slice` is 0, which is written as one set bit.
            _ if bytes[1] >= 0x80 => samples.push([&len, bytes].concat()),
            _ => samples.last_mut().unwrap().extend([&len, bytes].concat()),
        }
    }
    if record[1] == 100 {
        record.extend([0xFD, 0xF8, 0xF8, 0]);
    }
    (
        boxed(b"avc1", &[&[0; 78], &boxed(b"avcC", &[&record])]),
        samples,
    )
}

/// A file with the pictures of an Annex B stream, and five bytes of sound after each.
pub fn mp4_file(stream: &[u8], shape: Mp4Shape) -> Vec<u8> {
    const SOUND: &[u8] = b"sound";
    let (description, samples) = describe(stream);
    let moov = |samples: &[Vec<u8>], mut offset: usize, extra: &[u8]| {
        let (mut video, mut audio) = (Vec::new(), Vec::new());
        for sample in samples {
            video.push((offset, sample.len()));
            audio.push((offset + sample.len(), SOUND.len()));
            offset += sample.len() + SOUND.len();
        }
        let places: Vec<_> = audio
            .iter()
            .flat_map(|&(offset, len)| [offset, len])
            .collect();
        let gps = boxed(b"gps ", &[&words(&[0x101, audio.len()]), &words(&places)]);
        let audio = track(2, b"soun", &boxed(b"mp4a", &[]), &audio);
        boxed(
            b"moov",
            &[
                &track(1, b"vide", &description, &video),
                &audio,
                &gps,
                extra,
            ],
        )
    };
    let mdat = |samples: &[Vec<u8>]| {
        boxed(
            b"mdat",
            &samples
                .iter()
                .flat_map(|sample| [sample, SOUND])
                .collect::<Vec<_>>(),
        )
    };
    let start = boxed(b"ftyp", &[b"isom"]);
    let fragment = |sample: &Vec<u8>| {
        let moof = |offset| {
            let run = boxed(b"trun", &[&words(&[0x201, 1, offset, sample.len()])]);
            let video = boxed(b"traf", &[&boxed(b"tfhd", &[&words(&[0, 1])]), &run]);
            // The sound has no offset of its own, so it follows the video.
            let audio = [
                boxed(b"tfhd", &[&words(&[0x10, 2, SOUND.len()])]),
                boxed(b"trun", &[&words(&[0, 1])]),
            ];
            boxed(b"moof", &[&video, &boxed(b"traf", &[&audio.concat()])])
        };
        [moof(moof(0).len() + 8), mdat(core::slice::from_ref(sample))].concat()
    };
    let rest = match shape {
        Mp4Shape::Plain => [mdat(&samples), moov(&samples, start.len() + 8, &[])].concat(),
        Mp4Shape::FastStart => [
            moov(
                &samples,
                start.len() + moov(&samples, 0, &[]).len() + 8,
                &[],
            ),
            mdat(&samples),
        ]
        .concat(),
        Mp4Shape::Fragmented => {
            let fragments: Vec<_> = samples.iter().map(fragment).collect();
            let lens: Vec<_> = fragments
                .iter()
                .flat_map(|fragment| [fragment.len(), 1, 0])
                .collect();
            let head = [
                moov(
                    &[],
                    0,
                    &boxed(b"mvex", &[&boxed(b"trex", &[&words(&[0, 1, 1, 0, 0, 0])])]),
                ),
                boxed(
                    b"sidx",
                    &[&words(&[0, 1, 25, 0, 0, fragments.len()]), &words(&lens)],
                ),
            ];
            let last =
                start.len() + head.concat().len() + fragments[..fragments.len() - 1].concat().len();
            let index = boxed(b"tfra", &[&words(&[0, 1, 0, 1, 0, last]), &[1; 3]]);
            [head.concat(), fragments.concat(), boxed(b"mfra", &[&index])].concat()
        }
    };
    [&start, &rest, &b"end"[..]].concat()
}
