//! Which measurements the page shows. The others are only in the runner's own output.

/// One table.
pub(super) struct Section {
    /// That of its marks and its chart.
    pub(super) name: &'static str,
    /// The chart's title, unless a group draws one of its own.
    pub(super) chart: Option<&'static str>,
    /// Whether it has columns for what is saved, and for the peer.
    pub(super) shows_saving: bool,
    pub(super) shows_peer: bool,
    /// A label, a job and text that its data must hold. All such rows make one line; with an
    /// empty label, each makes its own.
    pub(super) lines: &'static [(&'static str, &'static str, &'static str)],
}

const BESIDE_PEERS: Option<&str> = Some("Speed as a multiple of the peer's");

#[rustfmt::skip]
pub(super) const SECTIONS: &[Section] = &[
    Section { name: "photos", chart: None, shows_saving: true, shows_peer: false, lines: &[
        ("`fast`", "Photos, fast level", ""),
        ("`default`", "Photos, default level", ""),
        ("`max`", "Photos, max level", ""),
        ("`fast`, checked", "Photos, fast, checked", ""),
        ("`default`, checked", "Photos, default, checked", ""),
        ("400 pixels wide", "Narrow photos, default", ""),
        ("thumbnails", "Small or re-saved, default", "thumbnails"),
        ("re-saved", "Small or re-saved, default", "re-saved"),
    ]},
    Section { name: "wrappers", chart: Some("Speed as a multiple of that on the bare pictures"), shows_saving: true, shows_peer: false, lines: &[
        ("", "DICOM", ""),
        ("TIFF, uncompressed", "Uncompressed TIFF", ""),
        ("TIFF, JPEG", "JPEG in TIFF", ""),
        ("DNG, lossless JPEG", "Raw photos", ""),
        ("ZIP", "Deflate", "ZIP"),
        ("tar.gz", "Deflate", "tar.gz"),
        ("PDF", "Deflate", "PDF"),
    ]},
    Section { name: "images", chart: BESIDE_PEERS, shows_saving: true, shows_peer: true, lines: &[
        ("`fast`", "Images, fast", "Kodak"),
        ("`default`", "Images, default", "Kodak"),
        ("`max`", "Images, max", "Kodak"),
        ("JPEG-LS", "JPEG-LS", ""),
        ("lossless JPEG", "Lossless JPEG", ""),
        ("JBIG", "JBIG", ""),
    ]},
    Section { name: "syntax", chart: BESIDE_PEERS, shows_saving: false, shows_peer: true, lines: &[
        ("baseline scans", "Baseline JPEG scans", ""),
        ("progressive scans", "Progressive JPEG scans", ""),
        ("optimise, baseline", "Optimise, baseline", ""),
        ("optimise, progressive", "Optimise, progressive", ""),
        ("H.264", "H.264 transcoding, one thread", ""),
    ]},
    Section { name: "coders", chart: BESIDE_PEERS, shows_saving: false, shows_peer: true, lines: &[
        ("Huffman", "Huffman, bytes", ""),
        ("rANS", "rANS order 0", ""),
        ("rANS, order 1", "rANS order 1", ""),
        ("tANS", "Table-driven ANS", ""),
        ("adaptive arithmetic", "Adaptive arithmetic, order 0", ""),
        ("range", "Range coder, static model", ""),
        ("context mixing", "Context mixing", ""),
        ("Gaussian", "Gaussian, parameters for each symbol", ""),
        ("categorical", "Categorical, on a stack", ""),
        ("Rice", "Rice", ""),
        ("Rice, split", "Rice, split streams", ""),
        ("Exp-Golomb", "Exp-Golomb", ""),
        ("bit fields", "Bit fields, a call each", ""),
    ]},
];
