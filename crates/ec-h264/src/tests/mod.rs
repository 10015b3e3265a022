//! The crate through its public interface.

mod awkward;
mod blocks;
mod damage;
mod framing;
mod known_streams;
mod round_trips;
mod tolerance;

use ec_h264::headers::{ParameterSets, Slice};
use ec_h264::macroblock::Macroblock;
use ec_h264::nal::Splitter;
use ec_h264::slice_data::Decoder;
use ec_h264::{Coder, InitIdc, Options};

const CODERS: [Coder; 2] = [Coder::Cavlc, Coder::Cabac];

fn to(coder: Coder, stream: &[u8]) -> Vec<u8> {
    ec_h264::transcode(stream, &Options::new(coder)).unwrap()
}

fn unchanged(coder: Coder, stream: &[u8]) -> Vec<u8> {
    ec_h264::transcode(stream, &Options::new(coder).init_idc(InitIdc::Keep)).unwrap()
}

fn splitter(stream: &[u8]) -> Splitter {
    let mut splitter = Splitter::new();
    splitter.push(stream);
    splitter.close();
    splitter
}

fn units(stream: &[u8]) -> Vec<Vec<u8>> {
    let mut splitter = splitter(stream);
    std::iter::from_fn(|| Some(splitter.next_unit().unwrap()?.bytes().to_vec())).collect()
}

fn macroblocks(stream: &[u8]) -> Vec<Macroblock> {
    let (mut splitter, mut sets, mut all) = (splitter(stream), ParameterSets::new(), Vec::new());
    while let Some(unit) = splitter.next_unit().unwrap() {
        sets.update(&unit).unwrap();
        if let Some(slice) = Slice::parse(&unit, &sets).unwrap() {
            let mut decoder = Decoder::new(slice.parameters(), slice.data()).unwrap();
            while let Some(macroblock) = decoder.read_macroblock().unwrap() {
                all.push(macroblock.clone());
            }
        }
    }
    all
}

fn bit_string(writer: ec_bits::MsbWriter) -> String {
    let len = writer.position() as usize;
    let text: String = writer.finish().iter().map(|b| format!("{b:08b}")).collect();
    text[..len].into()
}
