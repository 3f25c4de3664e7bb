//! Decodes and preprocesses any bytes.

#![no_main]

use objc_arc_frontend::Mode;
use objc_arc_frontend::source::Encoding;
use objc_arc_fuzz::Input;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok((text, encoding)) = Encoding::decode(data.to_vec()) {
        assert!(encoding.encode(&text) == data, "writing the file back would change it");
    }
    Input::new(data).with_unit(Mode::Mrc, |db, unit| _ = db.preprocess(unit));
});
