//! Giving each slice of the output a picture parameter set that names its coder.
//!
//! A set may be sent again between any two pictures. So a picture that is copied gets the old sets
//! back, and the next one that is transcoded gets the new.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::nal;

/// A picture parameter set in both coders.
#[derive(Clone, Debug)]
pub(super) struct Forms {
    pub(super) header: u8,
    pub(super) old: Vec<u8>,
    pub(super) new: Vec<u8>,
}

/// The picture parameter sets of the output so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Sets {
    /// Those that a decoder now has in the new form, and those that it has in the old.
    new: BTreeMap<u32, Forms>,
    old: BTreeMap<u32, Forms>,
}

impl Sets {
    /// Notes that the new form has just been written.
    pub(super) fn add(&mut self, id: u32, forms: Forms) {
        self.old.remove(&id);
        self.new.remove(&id);
        if forms.old != forms.new {
            self.new.insert(id, forms);
        }
    }

    /// Puts every set back as the input had it: a damaged slice may name any.
    pub(super) fn restore(&mut self, output: &mut Vec<u8>) {
        self.write_old(output);
        self.old.extend(core::mem::take(&mut self.new));
    }

    /// Appends the old form of each set that is now in the new.
    pub(super) fn write_old(&self, output: &mut Vec<u8>) {
        for forms in self.new.values() {
            let start = output.len();
            nal::write_unit(forms.header, &forms.old, output);
            // FFmpeg reads CABAC data two aligned bytes at a time, so where it gives up on a cut
            // slice depends on its address. That must move by an even number of bytes, of which
            // the last three of a start code do not count.
            if (output.len() - start).is_multiple_of(2) {
                output.push(0);
            }
        }
    }

    /// Makes sure that a set is in the new form.
    pub(super) fn renew(&mut self, id: u32, output: &mut Vec<u8>) {
        if let Some(forms) = self.old.remove(&id) {
            nal::write_unit(forms.header, &forms.new, output);
            self.new.insert(id, forms);
        }
    }
}
