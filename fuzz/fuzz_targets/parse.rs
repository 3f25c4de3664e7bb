//! Parses, types and checks any text under ARC, and places each diagnostic.

#![no_main]

use objc_arc_frontend::Mode;
use objc_arc_frontend::diagnostics::Levels;
use objc_arc_fuzz::Input;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    Input::new(data).with_unit(Mode::Arc, |db, unit| {
        for diagnostic in db.analyze(unit).check() {
            let report = db.report(&diagnostic);
            assert!(report.at.text.get(report.at.range.clone()).is_some(), "{report:?}");
            Levels::default().apply(report);
        }
    });
});
