//! Jobs, their targets, and measurements of them.

/// Something that we and a peer both do, and how we mean to compare.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Job {
    /// The heading of its table.
    pub name: &'static str,
    /// Who it is compared with.
    pub peer: &'static str,
    /// The unit of speed: millions of what a [`Row`] counts, a second.
    pub unit: &'static str,
    /// The least speed over the peer's, for encoding and for decoding.
    pub speed_targets: [Option<f64>; 2],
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
            speed_targets: [None; 2],
            size_target: None,
        }
    }

    /// Sets the least speeds, as multiples of the peer's.
    pub const fn speed(self, encode: f64, decode: f64) -> Self {
        Self {
            speed_targets: [Some(encode), Some(decode)],
            ..self
        }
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
    /// The seconds to copy the data.
    pub memcpy: Option<f64>,
    /// For `EC_SIMD=avx2` and `portable`, the encode and decode ratios. The runner fills these in.
    pub capped: [[Option<f64>; 2]; 2],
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
            memcpy: None,
            capped: [[None; 2]; 2],
        }
    }

    /// The encode and decode races.
    pub fn races(&self) -> [Option<Race>; 2] {
        [self.encode, self.decode]
    }

    /// The encode and decode speeds over the peer's.
    pub fn ratios(&self) -> [Option<f64>; 2] {
        self.races().map(|race| race?.ratio())
    }

    /// Our size over the peer's.
    pub fn size_ratio(&self) -> Option<f64> {
        Some(self.size? as f64 / self.peer_size? as f64)
    }
}
