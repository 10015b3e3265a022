//! Jobs, their targets, and measurements of them.

use ec_simd::Simd;

/// The names that `EC_SIMD` has for each width of vector, from the widest.
pub const WIDTHS: [&[&str]; 4] = [
    &["avx512"],
    &["avx2"],
    &["sse4", "neon", "simd128"],
    &["portable"],
];

/// The place of an instruction set in [`WIDTHS`].
pub fn width_of(simd: Simd) -> usize {
    let found = WIDTHS.iter().position(|names| names.contains(&simd.name()));
    found.unwrap_or(0)
}

/// A figure for encoding and one for decoding.
pub type Pair = [Option<f64>; 2];

/// Something that we and a peer both do, and how we mean to compare.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Job {
    /// The heading of its table.
    pub name: &'static str,
    /// Who it is compared with.
    pub peer: &'static str,
    /// The unit of speed: millions of what a [`Row`] counts, a second.
    pub unit: &'static str,
    /// For each of [`WIDTHS`], the least speeds over the peer's.
    pub speed_targets: [Pair; WIDTHS.len()],
    /// Whether it is also timed at each narrower width.
    pub at_each_width: bool,
    /// The greatest size over the peer's.
    pub size_target: Option<f64>,
}

impl Job {
    /// A job without targets, whose rows count bytes.
    pub const fn new(name: &'static str, peer: &'static str) -> Self {
        Self {
            name,
            peer,
            unit: "MB/s",
            speed_targets: [[None; 2]; WIDTHS.len()],
            at_each_width: false,
            size_target: None,
        }
    }

    /// Sets the least speeds with AVX-512 and AVX2, as multiples of the peer's. Zero is no target.
    pub const fn speed(self, encode: f64, decode: f64) -> Self {
        self.target(0, encode, decode).target(1, encode, decode)
    }

    /// Sets other speeds for AVX2, and has the job timed at each width.
    pub const fn avx2(self, encode: f64, decode: f64) -> Self {
        self.each_width().target(1, encode, decode)
    }

    /// Has the job timed at each width.
    pub const fn each_width(mut self) -> Self {
        self.at_each_width = true;
        self
    }

    /// Sets the least speeds with 128-bit vectors.
    pub const fn sse4(self, encode: f64, decode: f64) -> Self {
        self.target(2, encode, decode)
    }

    const fn target(mut self, width: usize, encode: f64, decode: f64) -> Self {
        const fn if_positive(ratio: f64) -> Option<f64> {
            if ratio > 0.0 { Some(ratio) } else { None }
        }
        self.speed_targets[width] = [if_positive(encode), if_positive(decode)];
        self
    }

    /// The least speeds with the instruction set in use.
    pub fn targets(&self) -> Pair {
        self.speed_targets[width_of(Simd::best())]
    }

    /// Sets the greatest size, as a multiple of the peer's.
    pub const fn size(self, ratio: f64) -> Self {
        Self {
            size_target: Some(ratio),
            ..self
        }
    }

    /// Sets the unit of speed, such as `M values/s`.
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }
}

/// Our time and the peer's, in seconds. Races add up, for a total over files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Race {
    /// Our best time.
    pub ours: f64,
    /// The peer's time, on the same footing, if it is installed.
    pub peer: Option<f64>,
}

impl Race {
    /// Our speed over the peer's.
    pub fn ratio(self) -> Option<f64> {
        Some(self.peer? / self.ours)
    }
}

impl std::iter::Sum for Race {
    fn sum<I: Iterator<Item = Self>>(races: I) -> Self {
        races.fold(
            Self {
                ours: 0.0,
                peer: Some(0.0),
            },
            |sum, race| Self {
                ours: sum.ours + race.ours,
                peer: sum.peer.zip(race.peer).map(|(a, b)| a + b),
            },
        )
    }
}

/// One job on one piece of data. What is `None` is left out of the table.
#[derive(Clone, Debug)]
pub struct Row {
    /// What was done.
    pub job: Job,
    /// The name of the data.
    pub data: String,
    /// How many bytes or values the times are for.
    pub count: usize,
    /// The times for encoding.
    pub encode: Option<Race>,
    /// The times for decoding.
    pub decode: Option<Race>,
    /// Our coded size in bytes.
    pub size: Option<usize>,
    /// The peer's coded size in bytes.
    pub peer_size: Option<usize>,
    /// What other programs make of the data, by name.
    pub other_sizes: Vec<(&'static str, usize)>,
    /// The seconds to copy the data.
    pub memcpy: Option<f64>,
    /// The ratios at those of [`WIDTHS`] that are narrower than the one in use. The runner fills these in.
    pub capped: [Pair; WIDTHS.len()],
}

impl Row {
    /// A row with no measurement yet.
    pub fn new(job: Job, data: impl Into<String>, count: usize) -> Self {
        Self {
            job,
            data: data.into(),
            count,
            encode: None,
            decode: None,
            size: None,
            peer_size: None,
            other_sizes: Vec::new(),
            memcpy: None,
            capped: [[None; 2]; WIDTHS.len()],
        }
    }

    /// The encode and decode races.
    pub fn races(&self) -> [Option<Race>; 2] {
        [self.encode, self.decode]
    }

    /// The encode and decode speeds over the peer's.
    pub fn ratios(&self) -> Pair {
        self.races().map(|race| race?.ratio())
    }

    /// Our size over the peer's.
    pub fn size_ratio(&self) -> Option<f64> {
        Some(self.size? as f64 / self.peer_size? as f64)
    }
}
