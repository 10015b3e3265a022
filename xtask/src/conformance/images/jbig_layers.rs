//! Progressive JBIG and bit planes, as JBIG-KIT writes them.

use std::fs;

use ec_lossless::jbig::{self, PlaneCode};
use ec_lossless::{Bitmap, Image, Limits, pnm};
use rayon::prelude::*;

use super::bilevel::{JBGTOPBM, PBMTOJBG, encode_with, ensure_same_page, read_pbm};
use super::pictures::{self, words};
use crate::Result;
use crate::conformance::checks::{Checks, ensure};
use crate::corpus::Corpus;
use crate::programs::Scratch;

/// Each kind of prediction alone, a private table, far and late moves, resets, comments and NEWLEN.
const FLAGS: [&str; 12] = [
    "",
    "-d 1 -p 0",
    "-d 2 -p 4",
    "-d 2 -p 16",
    "-d 3 -p 30",
    "-d 9 -p 92",
    "-d 2 -m 127",
    "-d 3 -r -s 3",
    "-d 1 -r -m 60 -s 50",
    "-d 2 -C hello -Y 5000",
    "-d 2 -s 5000 -Y 9000",
    "-d 4 -o 14",
];

/// Every order of stripes that T.82 has. JBIG-KIT writes them all, but reads only the first three.
const ORDERS: [u8; 12] = [0, 2, 3, 4, 5, 6, 8, 10, 11, 12, 13, 14];

pub(super) fn run(corpus: &Corpus, pages: &[(String, Bitmap)], checks: &Checks) -> Result {
    checks.each_file(&corpus.files("images/bilevel", &["jbg"])?, |path| {
        let (file, scratch) = (fs::read(path)?, Scratch::new()?);
        scratch.write("in.jbg", &file)?;
        let expected = read_pbm(&scratch.run(JBGTOPBM, &["in.jbg"])?)?;
        ensure_same_page(&jbig::decode(&file, &Limits::default())?, &expected)
    });
    pages.par_iter().for_each(|(name, page)| {
        for flags in FLAGS {
            checks.check(format!("{name}: progressive ({flags})"), || {
                check_parts(page, &[flags])
            });
        }
        // The second part uses the table of the first.
        let parts = ["-d 3 -s 8 -p 30 -h 1", "-d 3 -s 8 -p 31 -l 2"];
        checks.check(format!("{name}: layers in two parts"), || {
            check_parts(page, &parts)
        });
    });
    let photo = pictures::read(&corpus.path("images/other/monkey16.pgm")?)?;
    for (order, bits) in ORDERS
        .into_iter()
        .zip([2, 5, 8, 12, 16].into_iter().cycle())
    {
        let grey = pictures::rescale(&photo, u16::MAX >> (16 - bits))?;
        for (flags, code) in [("-d 2", PlaneCode::Gray), ("-d 0 -b", PlaneCode::Binary)] {
            let flags = format!("{flags} -s 7 -o {order}");
            checks.check(format!("{bits} planes ({flags})"), || {
                check_planes(&grey, &flags, code)
            });
        }
    }
    Ok(())
}

fn check_parts(page: &Bitmap, parts: &[&str]) -> Result {
    let mut file = Vec::new();
    for flags in parts {
        file.extend(encode_with(PBMTOJBG, flags, page)?);
    }
    ensure_same_page(&jbig::decode(&file, &Limits::default())?, page)
}

fn check_planes(grey: &Image, flags: &str, code: PlaneCode) -> Result {
    let scratch = Scratch::new()?;
    scratch.write("in.pgm", pnm::encode(grey, pnm::Kind::Pgm)?)?;
    let file = scratch.run(PBMTOJBG, &words(&format!("{flags} in.pgm")))?;
    let image = jbig::read(&file, &Limits::default())?.to_image(code);
    ensure(image == *grey, "the samples differ")
}
