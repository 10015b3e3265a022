//! Naming the format of a file that a command does not take.

/// The bytes that [`identify`] looks at.
pub(crate) const HEAD_LEN: usize = 264;

/// What a file is, and which program gets at its pixels.
pub(crate) struct Foreign {
    pub(crate) name: &'static str,
    pub(crate) way_out: &'static str,
}

/// The format that `head` starts as. JPEG is left to its readers.
pub(crate) fn identify(head: &[u8]) -> Option<Foreign> {
    const CONVERT: &str = "convert it to PNG or PNM first, with ImageMagick for example";
    const OURS: &str = "`ec-cli image decode` reads it";
    const UNPACK: &str = "unpack it first";
    const FRAMES: &str = "`ffmpeg` extracts its frames";
    let at =
        |offset: usize, tag: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(tag));
    let any = |tags: &[&[u8]]| tags.iter().any(|tag| at(0, tag));
    let brand = |brands: &[&[u8; 4]]| at(4, b"ftyp") && brands.iter().any(|brand| at(8, *brand));
    let (name, way_out) = match ec_lossless::Format::detect(head) {
        // Its preamble is free for another format's header.
        _ if at(128, b"DICM") => (
            "a DICOM file",
            "DCMTK's `dcmj2pnm` or `dcml2pnm` extracts its pixels",
        ),
        Some(ec_lossless::Format::Pnm) => ("a PNM image", OURS),
        Some(ec_lossless::Format::Jbig) => ("a JBIG image", OURS),
        _ if at(0, super::png::SIGNATURE) => ("a PNG image", OURS),
        _ if at(0, b"\xECec") => ("an .ec file", "`ec-cli decompress` restores what it holds"),
        _ if any(&[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]) => ("a TIFF file", CONVERT),
        _ if any(&[b"GIF87a", b"GIF89a"]) => ("a GIF image", CONVERT),
        _ if at(0, b"BM") && at(15, &[0; 3]) => ("a BMP image", CONVERT),
        _ if at(0, b"RIFF") && at(8, b"WEBP") => ("a WebP image", CONVERT),
        _ if brand(&[b"avif", b"avis"]) => ("an AVIF image", CONVERT),
        _ if brand(&[b"heic", b"heix", b"hevc", b"heim", b"heis"]) => ("a HEIC image", CONVERT),
        _ if brand(&[b"mif1", b"msf1"]) => ("a HEIF image, such as HEIC or AVIF", CONVERT),
        _ if any(&[b"\0\0\0\x0CjP  ", b"\xFF\x4F\xFF\x51"]) => ("a JPEG 2000 image", CONVERT),
        _ if any(&[b"\0\0\0\x0CJXL ", b"\xFF\x0A"]) => {
            ("a JPEG XL image", "`djxl` converts it to PNG")
        }
        _ if at(0, b"II\xBC") => ("a JPEG XR image", CONVERT),
        _ if at(0, b"\x97JB2\r\n\x1A\n") => ("a JBIG2 image", "`jbig2dec` converts it to PBM"),
        _ if at(0, b"8BPS") => ("a Photoshop file", CONVERT),
        _ if at(0, b"v/1\x01") => ("an OpenEXR image", CONVERT),
        _ if at(0, b"qoif") => ("a QOI image", CONVERT),
        _ if at(0, b"SIMPLE  =") => ("a FITS file", CONVERT),
        _ if any(&[b"PF\n", b"Pf\n"]) => ("a PFM image, of floating-point samples", CONVERT),
        _ if at(0, b"%PDF-") => ("a PDF file", "`pdfimages` extracts its images"),
        _ if any(&[b"PK\x03\x04", b"PK\x05\x06"]) => ("a ZIP archive", UNPACK),
        _ if at(257, b"ustar") => ("a tar archive", UNPACK),
        _ if at(0, b"\x1F\x8B") => ("a gzip file", UNPACK),
        _ if at(0, b"\x28\xB5\x2F\xFD") => ("a Zstandard file", UNPACK),
        _ if at(0, b"\xFD7zXZ\0") => ("an xz file", UNPACK),
        _ if at(4, b"ftyp") => ("an MP4 or QuickTime file", FRAMES),
        _ if at(0, b"\x1A\x45\xDF\xA3") => ("a Matroska or WebM video", FRAMES),
        _ if at(0, b"RIFF") && at(8, b"AVI ") => ("an AVI video", FRAMES),
        _ if is_h264(head) => (
            "an H.264 stream",
            "`ec-cli h264 stats` describes it, and `ffmpeg` extracts its frames",
        ),
        _ => return None,
    };
    Some(Foreign { name, way_out })
}

/// A start code, then a slice, SEI, parameter set or delimiter. H.265 starts with 0x40 or 0x46.
fn is_h264(head: &[u8]) -> bool {
    match *head {
        [0, 0, 1, unit, ..] | [0, 0, 0, 1, unit, ..] => {
            matches!(unit, 6 | 9) || (unit < 0x80 && matches!(unit & 31, 1 | 5 | 7 | 8))
        }
        _ => false,
    }
}
