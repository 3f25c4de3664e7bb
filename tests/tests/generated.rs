//! Random ARC programs behave under our compiler, optimised or not, as they do under clang.
//!
//! `OBJC_ARC_SEEDS=FIRST..END` tries other programs.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use objc_arc_tests::{ArcProgram, TempProject, has_clang, in_parallel};

#[test]
fn our_compiler_agrees_with_clang() {
    if !has_clang("generated") {
        return;
    }
    let seeds = std::env::var("OBJC_ARC_SEEDS").unwrap_or("0..8".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    in_parallel(first.parse::<u64>().unwrap()..end.parse().unwrap(), |seed| {
        let program = ArcProgram::new(seed);
        let project = TempProject::new(&[("main.m", &program.source)]);
        let exceptions = if program.throws { "-fobjc-arc-exceptions" } else { "-fno-objc-arc-exceptions" };
        let run = |flag: &str| project.run(&["run", "main.m", exceptions, flag]);
        let expected = run("--compiler=clang");
        let runs = ["-O0", "-O2"].map(|level| (level, run(level)));
        let wrong = runs.iter().find(|(_, run)| run.status != Some(0) || run.stdout != expected.stdout);
        if wrong.is_some() || expected.status != Some(0) {
            let kept = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seed{seed}.m"));
            std::fs::write(&kept, &program.source).unwrap();
            panic!("{} differs\nclang: {expected:?}\nours: {wrong:?}", kept.display());
        }
        assert!(
            expected.stdout.lines().count() > 10 && !expected.stdout.contains("-1"),
            "{seed}: {expected:?}"
        );
    });
}
