//! The signatures by which pictures and wrappers are known.

use std::sync::LazyLock;

use ec_lossless::pnm;
use memchr::memmem::Finder;

use super::{dicom, tiff};

/// A signature that is searched for at any offset.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign {
    Jpeg,
    Zip,
    Gzip,
    Tar,
    Dicom,
    Pdf,
    PdfStream,
}

pub(super) static SIGNS: LazyLock<[(Sign, Finder); 7]> = LazyLock::new(|| {
    let signs: [(Sign, &[u8]); 7] = [
        (Sign::Jpeg, b"\xFF\xD8\xFF"),
        (Sign::Zip, b"PK\x03\x04"),
        (Sign::Gzip, b"\x1F\x8B\x08"),
        (Sign::Tar, b"ustar"),
        (Sign::Dicom, b"DICM"),
        (Sign::Pdf, b"%PDF-"),
        (Sign::PdfStream, b"stream"),
    ];
    signs.map(|(sign, bytes)| (sign, Finder::new(bytes)))
});

/// Whether a file that starts with `head`, best 512 bytes or more, is a wrapper that is looked into.
pub fn has_signature(head: &[u8]) -> bool {
    let is_at = |offset: usize, sign: &[u8]| {
        head.get(offset..)
            .is_some_and(|rest| rest.starts_with(sign))
    };
    let offset = |sign| match sign {
        Sign::Zip | Sign::Gzip | Sign::Pdf => Some(0),
        Sign::Dicom => Some(128),
        Sign::Tar => Some(257),
        Sign::Jpeg | Sign::PdfStream => None,
    };
    tiff::has_signature(head)
        || dicom::starts_without_preamble(head)
        || SIGNS.iter().any(|(sign, finder)| {
            offset(*sign).is_some_and(|offset| is_at(offset, finder.needle()))
        })
}

/// Whether a file that starts with `head` is a picture or a wrapper.
pub(super) fn seems_to_hold_pictures(head: &[u8]) -> bool {
    let mut telling = SIGNS.iter().filter(|(sign, _)| *sign != Sign::PdfStream);
    tiff::has_signature(head)
        || dicom::starts_without_preamble(head)
        || pnm::Header::parse(head).is_ok_and(|header| !header.plain)
        || telling.any(|(_, finder)| finder.find(head).is_some())
}
