//! What is done about units that cannot be read, and how that is told.

use core::fmt;

use crate::Error;
use crate::stream::Place;

/// How much damage a stream may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tolerance {
    /// None: damage is an error.
    #[default]
    Strict,
    /// What cannot be read is copied with a [`Warning`], where that keeps the frames the same.
    SameFrames,
    /// So is what is unsupported or past a limit, though the frames may then change.
    Anything,
}

impl Tolerance {
    pub(crate) fn allows(self, error: &Error) -> bool {
        match error.root_cause() {
            Error::NeedsHighProfile => false,
            Error::Unsupported(_) | Error::LimitExceeded { .. } => self == Self::Anything,
            cause if *cause == Error::BASELINE_B_SLICE => self == Self::Anything,
            _ => self != Self::Strict,
        }
    }
}

/// A unit that was not transcoded in the usual way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub(crate) place: Place,
    pub(crate) event: Event,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Unreadable(Error),
    /// The slice is sound, but another of its picture is not.
    BesideUnreadable,
    /// Slices are missing before or after this one.
    Gap(Error),
    TailDropped,
    /// The units of an MP4 sample cannot be told apart, so the place has only its offset.
    #[cfg(feature = "std")]
    UnreadableSample,
}

impl Warning {
    /// The unit's place in the input, from 0.
    pub fn index(&self) -> u64 {
        self.place.index
    }

    /// Whether the unit is in the output as it was.
    pub fn is_copied(&self) -> bool {
        !matches!(self.event, Event::Gap(_) | Event::TailDropped)
    }

    /// The damage in or next to the unit, if there is any.
    pub fn cause(&self) -> Option<&Error> {
        match &self.event {
            Event::Unreadable(cause) | Event::Gap(cause) => Some(cause),
            _ => None,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Place { index, offset } = self.place;
        #[cfg(feature = "std")]
        if self.event == Event::UnreadableSample {
            return write!(
                f,
                "{}; copied as it is",
                crate::mp4::Error::UnreadableSample(offset)
            );
        }
        write!(f, "NAL unit {index} at byte {offset}: ")?;
        match &self.event {
            Event::Unreadable(cause) => write!(f, "{cause}; copied as it is"),
            Event::BesideUnreadable => f.write_str("its picture is damaged; copied as it is"),
            Event::Gap(Error::SliceOrder { expected, found }) => write!(
                f,
                "macroblock {expected} should come next, not {found}; a slice is lost"
            ),
            Event::Gap(cause) => write!(f, "{cause}; the rest of the picture is lost"),
            _ => f.write_str("bytes after the last field of a picture parameter set are left out"),
        }
    }
}
