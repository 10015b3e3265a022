use core::fmt;

/// A marker: the byte that follows `0xFF` (T.81 Table B.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Marker(pub u8);

impl Marker {
    /// For temporary use in arithmetic coding.
    pub const TEM: Self = Self(0x01);
    /// The first of the start-of-frame markers: baseline.
    pub const SOF0: Self = Self(0xC0);
    /// Define Huffman tables.
    pub const DHT: Self = Self(0xC4);
    /// Define arithmetic conditioning.
    pub const DAC: Self = Self(0xCC);
    /// Start of image.
    pub const SOI: Self = Self(0xD8);
    /// End of image.
    pub const EOI: Self = Self(0xD9);
    /// Start of scan.
    pub const SOS: Self = Self(0xDA);
    /// Define quantisation tables.
    pub const DQT: Self = Self(0xDB);
    /// Define number of lines.
    pub const DNL: Self = Self(0xDC);
    /// Define restart interval.
    pub const DRI: Self = Self(0xDD);
    /// Define hierarchical progression.
    pub const DHP: Self = Self(0xDE);
    /// Expand reference components.
    pub const EXP: Self = Self(0xDF);
    /// The start of a JPEG-LS frame (T.87).
    pub const SOF55: Self = Self(0xF7);
    /// Comment.
    pub const COM: Self = Self(0xFE);

    /// The restart marker that ends interval number `index`, counted from 0.
    pub const fn rst(index: usize) -> Self {
        Self(0xD0 + (index % 8) as u8)
    }

    /// The application marker APP`n`, with `n` taken modulo 16.
    pub const fn app(n: u8) -> Self {
        Self(0xE0 + n % 16)
    }

    /// Whether this starts a frame of any T.81 process.
    pub const fn is_sof(self) -> bool {
        matches!(self.0, 0xC0..=0xCF) && !matches!(self.0, 0xC4 | 0xC8 | 0xCC)
    }

    /// Whether this is one of the eight restart markers.
    pub const fn is_rst(self) -> bool {
        matches!(self.0, 0xD0..=0xD7)
    }

    /// Whether this is one of the sixteen application markers.
    pub const fn is_app(self) -> bool {
        matches!(self.0, 0xE0..=0xEF)
    }

    /// Whether a length and a payload follow the marker.
    pub const fn has_payload(self) -> bool {
        !matches!(self.0, 0x01 | 0xD0..=0xD9)
    }

    /// The marker as it stands in a file.
    pub const fn to_bytes(self) -> [u8; 2] {
        [0xFF, self.0]
    }
}

/// The standard's short name, such as `SOF2` or `APP1`.
impl fmt::Display for Marker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match *self {
            Self::TEM => "TEM",
            Self::DHT => "DHT",
            Self::DAC => "DAC",
            Self::SOI => "SOI",
            Self::EOI => "EOI",
            Self::SOS => "SOS",
            Self::DQT => "DQT",
            Self::DNL => "DNL",
            Self::DRI => "DRI",
            Self::DHP => "DHP",
            Self::EXP => "EXP",
            Self::SOF55 => "SOF55",
            Self::COM => "COM",
            Self(code) if self.is_sof() => return write!(f, "SOF{}", code & 15),
            Self(code) if self.is_rst() => return write!(f, "RST{}", code & 15),
            Self(code) if self.is_app() => return write!(f, "APP{}", code & 15),
            Self(code) => return write!(f, "FF{code:02X}"),
        };
        f.write_str(name)
    }
}
