//! Random balanced MRC programs are converted whole, and pass `verify`.
//!
//! `OBJC_ARC_SEEDS=FIRST..END` tries other programs, and `OBJC_ARC_VERIFY_FLAGS` adds to the command line.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use std::env;
use std::path::Path;

use objc_arc_tests::{TempProject, in_parallel, mrc_program};
use serde_json::json;

fn problem(source: &str, flags: &str) -> Option<String> {
    let arguments: Vec<&str> =
        ["verify", "--format=json"].into_iter().chain(flags.split_whitespace()).collect();
    let run = TempProject::new(&[("main.m", source)]).run(&arguments);
    let json = run.json();
    // Nothing was wrong with the original, so no warning may say that something was.
    let is_complaint = |it: &&serde_json::Value| {
        it["severity"] == "error"
            || ["mrc-leak", "mrc-over-release", "fewer-objects"].iter().any(|code| it["code"] == *code)
    };
    let complaints = json["diagnostics"].as_array().unwrap().iter().filter(is_complaint);
    let complaints: String = complaints
        .map(|it| format!("\n  line {}: {} {} {}", it["line"], it["code"], it["message"], it["notes"]))
        .collect();
    let is_right = run.status == Some(0) && json["verification"]["converted"]["live_objects"] == json!({});
    (!is_right || !complaints.is_empty()).then(|| format!("{}{complaints}", json["verification"]["result"]))
}

#[test]
fn balanced_programs_keep_their_behaviour() {
    let seeds = env::var("OBJC_ARC_SEEDS").unwrap_or("0..6".to_owned());
    let flags = env::var("OBJC_ARC_VERIFY_FLAGS").unwrap_or_default();
    let (first, end) = seeds.split_once("..").expect("OBJC_ARC_SEEDS has the form FIRST..END");
    in_parallel(first.parse::<u64>().unwrap()..end.parse().unwrap(), |seed| {
        let source = mrc_program(seed);
        if let Some(problem) = problem(&source, &flags) {
            let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("mrc{seed}.m"));
            std::fs::write(&kept, source).unwrap();
            panic!("{}: {problem}", kept.display());
        }
    });
}
