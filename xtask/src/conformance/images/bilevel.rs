//! JBIG against JBIG-KIT, and the MQ coder against jbig2dec.

use std::fs;

use ec_arith::binary::{BinaryEncoder, mq};
use ec_lossless::jbig::{self, Options, Template};
use ec_lossless::{Bitmap, Limits, pnm};
use rayon::prelude::*;

use super::pictures::words;
use super::{dithered, jbig_layers};
use crate::Result;
use crate::conformance::checks::{Checks, ensure, ensure_same};
use crate::corpus::Corpus;
use crate::programs::{Program, Scratch};

pub(super) const PBMTOJBG: Program = Program::new("pbmtojbg", "jbigkit-bin");
const PBMTOJBG85: Program = Program::new("pbmtojbg85", "jbigkit-bin");
pub(super) const JBGTOPBM: Program = Program::new("jbgtopbm", "jbigkit-bin");
const JBGTOPBM85: Program = Program::new("jbgtopbm85", "jbigkit-bin");
const JBIG2DEC: Program = Program::new("jbig2dec", "jbig2dec");

/// Both templates, with and without typical prediction; odd stripes; far adaptive pixels, moved at
/// once or late; resets; comments; and NEWLEN before, inside and after the last stripe.
const WRITERS: [(Program, &str); 14] = [
    (PBMTOJBG, "-q"),
    (PBMTOJBG, "-q -p 0"),
    (PBMTOJBG, "-q -p 64 -s 7"),
    (PBMTOJBG, "-q -p 72 -m 127"),
    (PBMTOJBG, "-q -m 127 -c"),
    (PBMTOJBG, "-q -r -s 100"),
    (PBMTOJBG, "-q -C hello -Y 5000"),
    (PBMTOJBG, "-f"),
    (PBMTOJBG85, ""),
    (PBMTOJBG85, "-p 64 -m 127"),
    (PBMTOJBG85, "-s 1 -C hello"),
    (PBMTOJBG85, "-Y 4294967295 10"),
    (PBMTOJBG85, "-Y 5000 500"),
    (PBMTOJBG85, "-Y 5000 511"),
];

pub(in crate::conformance) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    let mut pages = dithered::pages(corpus)?;
    for path in corpus.files("images/bilevel", &["pbm"])? {
        let name = path.file_name().unwrap_or_default().display().to_string();
        pages.push((name, read_pbm(&fs::read(path)?)?));
    }
    pages.par_iter().for_each(|(name, page)| {
        for (index, (program, flags)) in WRITERS.into_iter().enumerate() {
            checks.check(format!("{name}: writer {index} ({flags})"), || {
                check_reading(page, program, flags)
            });
        }
        for (template, typical_prediction, stripe_height) in [
            (Template::ThreeLines, true, 128),
            (Template::ThreeLines, false, 5000),
            (Template::TwoLines, true, 3),
        ] {
            let mut options = Options::default();
            (options.template, options.typical_prediction) = (template, typical_prediction);
            options.stripe_height = stripe_height;
            checks.check(format!("{name}: {options:?}"), || {
                check_writing(page, &options)
            });
        }
        check_size(name, page, checks);
        checks.check(format!("{name}: MQ in JBIG2"), || check_jbig2(page));
    });
    jbig_layers::run(corpus, &pages, checks)
}

pub(super) fn read_pbm(file: &[u8]) -> Result<Bitmap> {
    Ok(pnm::decode_bitmap(file, &Limits::default())?)
}

pub(super) fn ensure_same_page(got: &Bitmap, page: &Bitmap) -> Result {
    ensure(got.width() == page.width(), "the width differs")?;
    ensure_same("bytes", got.as_bytes(), page.as_bytes())
}

pub(super) fn encode_with(program: Program, flags: &str, page: &Bitmap) -> Result<Vec<u8>> {
    let scratch = Scratch::new()?;
    scratch.write("in.pbm", pnm::encode_bitmap(page))?;
    scratch.run(program, &words(&format!("{flags} in.pbm out.jbg")))?;
    scratch.read("out.jbg")
}

fn check_reading(page: &Bitmap, program: Program, flags: &str) -> Result {
    ensure_same_page(
        &jbig::decode(&encode_with(program, flags, page)?, &Limits::default())?,
        page,
    )
}

/// Both of JBIG-KIT's decoders read the file, and with the adaptive pixel at home its encoder
/// writes the very same one.
fn check_writing(page: &Bitmap, options: &Options) -> Result {
    let (file, scratch) = (jbig::encode(page, options)?, Scratch::new()?);
    scratch.write("in.jbg", &file)?;
    for program in [JBGTOPBM, JBGTOPBM85] {
        scratch.run(program, &["in.jbg", "out.pbm"])?;
        ensure_same_page(&read_pbm(&scratch.read("out.pbm")?)?, page)?;
    }
    let mut options = options.clone();
    options.moves_adaptive_pixel = false;
    let file = jbig::encode(page, &options)?;
    let flags = format!("-q -m 0 -o 0 -p {} -s {}", file[19], options.stripe_height);
    ensure_same("bytes", &file, &encode_with(PBMTOJBG, &flags, page)?)
}

fn check_size(name: &str, page: &Bitmap, checks: &Checks) {
    let sizes = encode_with(PBMTOJBG85, "", page)
        .and_then(|theirs| Ok((jbig::encode(page, &Options::default())?.len(), theirs.len())));
    match sizes {
        Ok((ours, theirs)) => checks
            .listed(format!("{name}: {ours} bytes, pbmtojbg85 {theirs}"), || {
                ensure(ours <= theirs, "ours is larger")
            }),
        Err(error) => checks.check(format!("{name}: size"), || Err(error)),
    }
}

fn check_jbig2(page: &Bitmap) -> Result {
    let scratch = Scratch::new()?;
    scratch.write("in.jb2", wrap_as_jbig2(page))?;
    scratch.run(JBIG2DEC, &words("-t pbm -o out.pbm in.jb2"))?;
    ensure_same_page(&read_pbm(&scratch.read("out.pbm")?)?, page)
}

/// A JBIG2 file (T.88) of one page, which is one generic region.
fn wrap_as_jbig2(page: &Bitmap) -> Vec<u8> {
    const PAGE_INFORMATION: u8 = 48;
    const LOSSLESS_GENERIC_REGION: u8 = 39;
    const END_OF_PAGE: u8 = 49;
    const END_OF_FILE: u8 = 51;
    // Template 3, with the adaptive pixel at its home of (2, -1).
    const TEMPLATE: [u8; 3] = [3 << 1, 2, 0xFF];
    let size = [page.width(), page.height()]
        .map(|side| (side as u32).to_be_bytes())
        .concat();
    let segments = [
        (PAGE_INFORMATION, [&size[..], &[0; 11]].concat()),
        (
            LOSSLESS_GENERIC_REGION,
            [&size[..], &[0; 9], &TEMPLATE, &code_region(page)].concat(),
        ),
        (END_OF_PAGE, vec![]),
        (END_OF_FILE, vec![]),
    ];
    let mut file = b"\x97JB2\r\n\x1A\n\x01\0\0\0\x01".to_vec();
    for (number, (kind, data)) in (0u32..).zip(segments) {
        file.extend(number.to_be_bytes());
        file.extend([kind, 0, u8::from(kind != END_OF_FILE)]);
        file.extend((data.len() as u32).to_be_bytes());
        file.extend(data);
    }
    file
}

/// The context is six pixels of the row above and four on the left.
fn code_region(page: &Bitmap) -> Vec<u8> {
    let pixel = |row: &[u8], x: usize| {
        row.get(x / 8)
            .map_or(0, |byte| usize::from(byte >> (7 - x % 8) & 1))
    };
    let (mut encoder, mut contexts) = (mq::Encoder::new(), [mq::Context::default(); 1024]);
    let mut previous: &[u8] = &[];
    for row in page.rows() {
        let (mut above, mut left) = (pixel(previous, 0) << 1 | pixel(previous, 1), 0);
        for x in 0..page.width() {
            above = (above << 1 | pixel(previous, x + 2)) % 64;
            encoder.encode(&mut contexts[above << 4 | left], pixel(row, x) == 1);
            left = (left << 1 | pixel(row, x)) % 16;
        }
        previous = row;
    }
    encoder.finish()
}
