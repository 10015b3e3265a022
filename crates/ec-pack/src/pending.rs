//! Stands in for codecs that are not there yet.

pub(crate) use jpeg as image;

pub(crate) mod jpeg {
    use crate::{Error, Limits, Options};

    pub(crate) fn extent(_: &[u8]) -> Option<u64> {
        None
    }
    pub(crate) fn encode(_: &[u8], _: &Options, _: &mut Vec<u8>) -> bool {
        false
    }
    pub(crate) fn decode(_: &[u8], _: usize, _: &Limits, _: &mut Vec<u8>) -> Result<(), Error> {
        Err(Error::damaged("no such codec"))
    }
    pub(crate) fn sections(_: &[u8]) -> Result<Vec<(&'static str, usize)>, Error> {
        Err(Error::damaged("no such codec"))
    }
}
