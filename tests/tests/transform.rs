//! A conversion stays right when the program is reshaped. `cargo xtask transform` tries many more seeds.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use std::ops::Range;
use std::path::Path;

use objc_arc_tests::transform::{Case, Reshaping, Tally, Variant, Verdict, survey};

const SAMPLE: Range<u64> = 0..40;

#[test]
fn reshaped_cases_keep_their_behaviour() {
    let tally = survey(SAMPLE, &[], &Path::new(env!("CARGO_TARGET_TMPDIR")).join("transform"));
    assert_eq!(tally.failure(), None, "{tally}");
}

#[test]
fn every_reshaping_occurs_and_leaves_its_mark() {
    let marks = |reshaping| match reshaping {
        Reshaping::Subclass => &["Heir1 : ", "Heir1 alloc]", "Heir1 new]"][..],
        Reshaping::Split => &["#import \"Shared.h\"", "extern int"],
        Reshaping::Log => &["logged1(", "note1(", "NSLog(", "fprintf(stderr"],
        Reshaping::Macro => &["#define STEP1_1(arg1)", "#define STEP1_1(...)", "STEP1_8("],
        Reshaping::Helper => &["[arg1 release]", "[arg1 retain]", "helper1_8("],
        Reshaping::Respell => {
            &["CFRetain(", "CFRelease(", "objc_retain(", "objc_release(", "objc_autorelease("]
        }
        Reshaping::Dispatch => &["(id<Role1>)", "performSelector:", "methodForSelector:"],
    };
    let cases = Case::all();
    let sample: Vec<Variant> = SAMPLE.map(|seed| Variant::from_seed(&cases, seed)).collect();
    for reshaping in Reshaping::ALL {
        let mut steps = sample.iter().flat_map(|variant| &variant.steps);
        assert!(steps.any(|step| step.0 == reshaping), "no {reshaping:?} in the sample");

        let mut missing = marks(reshaping).to_vec();
        for (case, seed) in cases.iter().cycle().zip(0..500) {
            let variant = Variant::new(case, &[reshaping], seed);
            let text: String = variant.files.iter().map(|file| file.1.as_str()).collect();
            assert_eq!(text == case.text, variant.steps.is_empty(), "{}", variant.describe());
            missing.retain(|mark| !text.contains(mark) || case.text.contains(mark));
            if missing.is_empty() {
                break;
            }
        }
        assert!(missing.is_empty(), "{reshaping:?} never adds {missing:?}");
    }
    assert!(sample.iter().any(|variant| variant.steps.len() > 2));
    assert!(sample.iter().any(|variant| !variant.mrc.is_empty()));
}

#[test]
fn a_seed_always_gives_one_variant_that_lacks_the_description() {
    let cases = Case::all();
    for seed in 0..10 {
        let [first, second] = [seed; 2].map(|seed| Variant::from_seed(&cases, seed));
        assert_eq!((&first.files, &first.mrc), (&second.files, &second.mrc));
    }
    assert!(cases.iter().all(|case| !case.text.contains("// Exercises")));
}

#[test]
fn each_verdict_is_told_apart() {
    let checked = tempfile::tempdir().unwrap();
    let verdict = |statements: &str, expected: &str| {
        let text = format!(
            "#import <Foundation/Foundation.h>\n\
             static void run(void) {{ NSObject *object = [NSObject new];\n{statements}\n}}\n\
             int main(void) {{ run(); [[NSObject new] release]; return 0; }}\n"
        );
        let case = Case { name: String::new(), text, expected: expected.to_owned() };
        Verdict::of(&Variant::new(&case, &[], 0), &[], checked.path())
    };
    let mode = "#if __has_feature(objc_arc)\nputs(\"arc\");\n#else\nputs(\"mrc\");\n#endif";
    assert_eq!(verdict("puts(\"a\"); [object release];", "a\n"), Verdict::Same);
    assert!(matches!(verdict("puts(\"a\"); [object release];", "b\n"), Verdict::Discarded(_)));
    assert!(matches!(verdict("[object release]; [object hash];", ""), Verdict::Discarded(_)));
    assert!(matches!(verdict("if ([object retainCount] == 1) [object release];", ""), Verdict::Declined(_)));
    assert!(matches!(verdict(&format!("{mode}\n[object release];"), "mrc\n"), Verdict::DifferentSilently(_)));
    // The object is leaked, and the migrator says so.
    assert!(matches!(verdict(mode, "mrc\n"), Verdict::DifferentWithWarning(_)));
}

#[test]
fn a_tally_fails_on_a_difference_or_on_too_many_declined_or_discarded() {
    let none = Tally::default();
    assert_eq!(Tally { same: 98, declined: 2, discarded: 5, ..none }.failure(), None);
    for tally in [
        Tally { same: 97, declined: 2, ..none },
        Tally { same: 999, different_silently: 1, ..none },
        Tally { same: 999, different_with_warning: 1, ..none },
        Tally { same: 94, discarded: 6, ..none },
    ] {
        assert!(tally.failure().is_some(), "{tally}");
    }
}
