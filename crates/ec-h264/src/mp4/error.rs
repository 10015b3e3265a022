//! What can be wrong with an MP4 file.

use std::io;

use crate::ErrorKind;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The output could not be written.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The video in it is damaged or unsupported.
    #[error(transparent)]
    Stream(#[from] crate::Error),
    /// The box of this name contradicts itself or the others.
    #[error("the `{}` box is damaged or cut short", .0.escape_ascii())]
    Damaged([u8; 4]),
    /// A box that every file needs is not there.
    #[error("there is no `{}` box: the file is cut short or damaged, or is one segment of a stream", .0.escape_ascii())]
    Missing([u8; 4]),
    /// The sample at this offset overlaps another, or lies outside the `mdat` boxes.
    #[error("the sample at byte {0} overlaps another or lies outside the media data")]
    Misplaced(u64),
    /// The lengths of the units in the sample at this offset do not add up to its own.
    #[error("the sample at byte {0} is cut short or has a unit of the wrong length")]
    UnreadableSample(u64),
    /// Under [`Tolerance::Strict`](crate::Tolerance::Strict), samples lie beyond the end.
    #[error("the file ends before its last sample")]
    Truncated,
    /// No track is H.264. This is the code of the video that there is, if any.
    #[error("there is no H.264 track{}", describe_video(.0))]
    NoH264(Option<[u8; 4]>),
    /// A track is encrypted.
    #[error("an encrypted track is not supported")]
    Encrypted,
    /// Something that would break if the samples changed, by name.
    #[error("{0} is not supported")]
    Unsupported(&'static str),
    /// A size or offset no longer fits its field in the box of this name.
    #[error("a size or an offset has outgrown its field in the `{}` box", .0.escape_ascii())]
    Overflow([u8; 4]),
    /// There are more of something than this fixed limit.
    #[error("more than the limit of {1} {0}")]
    TooLarge(&'static str, u64),
}

fn describe_video(code: &Option<[u8; 4]>) -> alloc::string::String {
    let Some(code) = code else {
        return "".into();
    };
    let name = match code {
        b"hvc1" | b"hev1" => "HEVC (H.265)",
        b"av01" => "AV1",
        b"vp09" => "VP9",
        b"mp4v" => "MPEG-4 part 2",
        _ => return alloc::format!("; the video is `{}`", code.escape_ascii()),
    };
    alloc::format!("; the video is {name}")
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Read(_) | Self::Write(_) => ErrorKind::Io,
            Self::Stream(error) => error.kind(),
            Self::Damaged(_)
            | Self::Missing(_)
            | Self::Misplaced(_)
            | Self::UnreadableSample(_) => ErrorKind::Damaged,
            Self::Truncated => ErrorKind::Truncated,
            Self::NoH264(_) => ErrorKind::WrongFormat,
            Self::Encrypted | Self::Unsupported(_) | Self::Overflow(_) | Self::TooLarge(..) => {
                ErrorKind::Unsupported
            }
        }
    }
}
