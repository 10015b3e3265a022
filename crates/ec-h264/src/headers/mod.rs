//! Parameter sets and slice headers.
//!
//! Only what slice data depends on is kept. Rewriting copies every other bit as it stands, so the
//! video usability information (VUI), scaling lists and weights cannot be lost in translation. The
//! syntax is that of 7.3.2 and 7.3.3 of ITU-T H.264.

mod fields;
mod level;
mod pps;
mod slice;
mod sps;

use alloc::collections::BTreeMap;

use crate::nal::{self, Unit};
use crate::stream::Content;
use crate::{Error, Limits};
use fields::Fields;
pub(crate) use pps::Pps;
pub use slice::Slice;
pub(crate) use sps::Sps;

/// The sequence and picture parameter sets seen so far.
#[doc(alias("SPS", "PPS"))]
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
        self.store(unit).map(drop)
    }

    pub(crate) fn store(&mut self, unit: &Unit<'_>) -> Result<Content, Error> {
        Ok(match unit.kind() {
            nal::SPS => {
                let sps = Sps::parse(&unit.rbsp(), &self.limits)?;
                self.sequences.insert(sps.id, sps.clone());
                Content::Sps(sps)
            }
            nal::PPS => {
                let pps = Pps::parse(&unit.rbsp(), &self.sequences)?;
                self.pictures.insert(pps.id, pps.clone());
                Content::Pps(pps)
            }
            _ => Content::Other,
        })
    }

    /// Drops the set that a damaged one claims to replace: what a decoder now has is unknown.
    pub(crate) fn forget(&mut self, unit: &Unit<'_>) {
        let rbsp = unit.rbsp();
        let mut fields = Fields::new(&rbsp);
        let is_sps = unit.kind() == nal::SPS;
        let _profile_and_level = fields.bits(if is_sps { 24 } else { 0 });
        match fields.ue("parameter set id", u32::MAX) {
            Ok(id) if is_sps => drop(self.sequences.remove(&id)),
            Ok(id) => drop(self.pictures.remove(&id)),
            Err(_) => {}
        }
    }

    fn get(&self, id: u32) -> Result<(&Sps, &Pps), Error> {
        let missing = |kind, id| Error::MissingParameterSet { kind, id };
        let pps = self.pictures.get(&id).ok_or(missing("picture", id))?;
        let sps = self.sequences.get(&pps.sps_id);
        Ok((sps.ok_or(missing("sequence", pps.sps_id))?, pps))
    }
}
