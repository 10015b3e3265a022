//! Any bytes as an H.264 stream: an error, or output that reads back as what was written.

#![no_main]

use ec_h264::stats::Analyzer;
use ec_h264::{Coder, InitIdc, Limits, Options, Tolerance, transcode};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut limits = Limits::default();
    limits.max_macroblocks = 256;
    let mut analyzer = Analyzer::new(limits);
    let stats = analyzer.push(input).and_then(|()| analyzer.finish());

    let coder = [Coder::Cavlc, Coder::Cabac][input.len() % 2];
    let options = Options::new(coder).limits(limits);
    let tolerant = transcode(input, &options.tolerance(Tolerance::Anything));
    if let Ok(output) = transcode(input, &options) {
        assert!(tolerant.is_ok());
        assert!(stats.is_ok());
        let again = transcode(&output, &options.init_idc(InitIdc::Keep));
        assert!(again.as_ref() == Ok(&output));
    }
});
