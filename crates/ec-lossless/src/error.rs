//! The crate's errors and limits.

use crate::{ErrorKind, Format, Limit};

/// Why an image could not be read, built or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input does not start as the format does.
    #[error("not a {0} file")]
    WrongFormat(Format),
    /// The input ends too early.
    #[error("cut short at byte {offset}, in {place}")]
    Truncated {
        /// The length of the input.
        offset: usize,
        /// The part of the file that is incomplete.
        place: &'static str,
    },
    /// The input breaks a rule of its format.
    #[error("damaged at byte {offset}: {cause}")]
    Damaged {
        /// Where the fault was noticed.
        offset: usize,
        /// What is wrong.
        cause: &'static str,
    },
    /// The coded data of a scan is impossible, or has the wrong length.
    #[error("damaged in row {row}, near byte {offset}: {cause}")]
    BadRow {
        /// About where in the file the fault was noticed.
        offset: usize,
        /// The row that was being decoded, counted from 0.
        row: usize,
        /// What is wrong.
        cause: &'static str,
    },
    /// The input is valid, but uses a feature that this crate lacks.
    #[error("{0} is not supported")]
    Unsupported(&'static str),
    /// The image is larger than [`Limits::max_samples`].
    #[error("the image claims {samples} samples, over the limit of {limit}")]
    LimitExceeded {
        /// Width times height times components.
        samples: u64,
        /// The limit in force.
        limit: u64,
    },
    /// The image is past [`Limits::max_unbacked_samples`]: its size is false, or it is huge and flat.
    #[error(
        "{len} bytes claim {samples} samples, so the size is false or the image is huge and flat"
    )]
    #[non_exhaustive]
    Unbacked {
        /// Width times height times components.
        samples: u64,
        /// The length of the input.
        len: usize,
    },
    /// An image or option is inconsistent, or the format cannot hold it.
    #[error("{0}")]
    InvalidArgument(&'static str),
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::WrongFormat(_) => ErrorKind::WrongFormat,
            Self::Truncated { .. } => ErrorKind::Truncated,
            Self::Damaged { .. } | Self::BadRow { .. } => ErrorKind::Damaged,
            Self::Unsupported(_) => ErrorKind::Unsupported,
            Self::LimitExceeded { .. } => ErrorKind::LimitExceeded(Limit::Samples),
            Self::Unbacked { .. } => ErrorKind::LimitExceeded(Limit::Unbacked),
            Self::InvalidArgument(_) => ErrorKind::InvalidArgument,
        }
    }

    pub(crate) fn damaged(offset: usize, cause: &'static str) -> Self {
        Self::Damaged { offset, cause }
    }

    pub(crate) fn truncated(input: &[u8], place: &'static str) -> Self {
        Self::Truncated {
            offset: input.len(),
            place,
        }
    }
}

/// Bounds on what a decoder accepts. They are checked before memory is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most samples in an image: width times height times components. A sample takes two
    /// bytes in an [`Image`](crate::Image) and one bit in a [`Bitmap`](crate::Bitmap).
    /// The default is 2^29.
    pub max_samples: u64,
    /// The most samples that JPEG-LS or JBIG may have beyond 2^15 for each byte of the file. It
    /// keeps a few bytes from costing seconds. In JBIG, blank and repeated rows count an eighth,
    /// and the rest are counted as they are decoded. The default is 2^25.
    pub max_unbacked_samples: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_samples: 1 << 29,
            max_unbacked_samples: 1 << 25,
        }
    }
}

impl Limits {
    /// Checks the size that a header claims.
    ///
    /// # Errors
    ///
    /// [`Error::LimitExceeded`] if it is over the limit, or more than the address space holds.
    pub fn check(&self, width: usize, height: usize, components: usize) -> Result<(), Error> {
        let samples = (width as u64)
            .saturating_mul(height as u64)
            .saturating_mul(components as u64);
        let limit = self.max_samples.min(isize::MAX as u64 / 4);
        if samples > limit {
            return Err(Error::LimitExceeded { samples, limit });
        }
        Ok(())
    }

    /// Checks that a file of `len` bytes may stand for so many samples.
    ///
    /// # Errors
    ///
    /// [`Error::Unbacked`] if it may not.
    pub fn check_backing(&self, samples: u64, len: usize) -> Result<(), Error> {
        if samples > self.backed_samples(len) {
            return Err(Error::Unbacked { samples, len });
        }
        Ok(())
    }

    pub(crate) fn backed_samples(&self, len: usize) -> u64 {
        (len as u64)
            .saturating_mul(1 << 15)
            .saturating_add(self.max_unbacked_samples)
    }
}
