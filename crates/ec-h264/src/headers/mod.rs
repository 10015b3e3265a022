//! Parameter sets and slice headers.
//!
//! Only what slice data depends on is kept. Rewriting copies every other bit as it stands, so VUI,
//! scaling lists and weights cannot be lost in translation.

mod fields;
mod pps;
mod slice;
mod sps;

use alloc::collections::BTreeMap;

use crate::nal::{self, Unit};
use crate::{Error, Limits};
pub(crate) use pps::Pps;
pub use slice::Slice;
pub(crate) use sps::Sps;

/// The sequence and picture parameter sets seen so far.
#[derive(Clone, Debug, Default)]
pub struct ParameterSets {
    limits: Limits,
    sequences: BTreeMap<u32, Sps>,
    pictures: BTreeMap<u32, Pps>,
}

impl ParameterSets {
    /// Starts with none, and the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts with none.
    pub fn with_limits(limits: Limits) -> Self {
        Self {
            limits,
            ..Self::default()
        }
    }

    /// Stores `unit` if it is a parameter set, in place of any with the same number.
    ///
    /// # Errors
    ///
    /// If the set is damaged, exceeds the limits or switches on something unsupported.
    pub fn update(&mut self, unit: &Unit<'_>) -> Result<(), Error> {
        if unit.kind() == nal::SPS {
            let sps = Sps::parse(&unit.rbsp(), &self.limits)?;
            self.sequences.insert(sps.id, sps);
        } else if unit.kind() == nal::PPS {
            let pps = Pps::parse(&unit.rbsp())?;
            self.pictures.insert(pps.id, pps);
        }
        Ok(())
    }

    fn get(&self, id: u32) -> Result<(&Sps, &Pps), Error> {
        let missing = |kind, id| Error::MissingParameterSet { kind, id };
        let pps = self.pictures.get(&id).ok_or(missing("picture", id))?;
        let sps = self.sequences.get(&pps.sps_id);
        Ok((sps.ok_or(missing("sequence", pps.sps_id))?, pps))
    }
}
