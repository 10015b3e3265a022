//! Lepton with one partition on the calling thread.

use std::io::Cursor;

use lepton_jpeg::{EnabledFeatures, SingleThreadPool, decode_lepton, encode_lepton};

fn one_thread(features: EnabledFeatures) -> EnabledFeatures {
    EnabledFeatures {
        max_partitions: 1,
        max_processor_threads: 1,
        ..features
    }
}

pub fn encode(input: &[u8], output: &mut [u8], _: &[u32]) -> Option<usize> {
    let features = one_thread(EnabledFeatures::compat_lepton_vector_write());
    let mut output = Cursor::new(output);
    encode_lepton(
        &mut Cursor::new(input),
        &mut output,
        &features,
        &SingleThreadPool {},
    )
    .ok()?;
    Some(output.position() as usize)
}

pub fn decode(mut input: &[u8], output: &mut [u8], _: &[u32]) -> Option<usize> {
    let features = one_thread(EnabledFeatures::compat_lepton_vector_read());
    let mut output = Cursor::new(output);
    decode_lepton(&mut input, &mut output, &features, &SingleThreadPool {}).ok()?;
    Some(output.position() as usize)
}
