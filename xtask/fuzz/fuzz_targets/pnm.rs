//! PNM. Whatever is read must survive being written as PAM.

#![no_main]

use ec_lossless::{Limits, pnm};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let limits = Limits::default();
    if let Ok(image) = pnm::decode(data, &limits) {
        let file = pnm::encode(&image, pnm::Kind::Pam).unwrap();
        assert!(pnm::decode(&file, &limits).unwrap() == image);
    }
});
