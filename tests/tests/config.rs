//! `objc-arc config`: the runtime travels in the binary, and its flags work.

use std::process::Command;

use objc_arc_tests::{Run, TempProject, objc_arc};

fn config(project: &TempProject, cache: &str, options: &[&str]) -> Command {
    let mut command = objc_arc();
    command.arg("config").args(options).current_dir(project.root()).env("OBJC_ARC_CACHE_DIR", cache);
    command
}

#[test]
fn it_must_be_told_which_flags_to_print() {
    let project = TempProject::new(&[]);
    for options in [&[][..], &["--cflags", "--static"]] {
        assert!(Run::of(&mut config(&project, "cache", options)).expect_status(2).stderr.contains("--libs"));
    }
}

#[cfg(not(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu")))]
#[test]
fn other_systems_are_told_that_there_is_no_runtime() {
    let run = Run::of(&mut config(&TempProject::new(&[]), "cache", &["--libs"])).expect_status(2);
    assert!(run.stderr.contains("this build has no runtime"));
}

#[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
mod with_runtime {
    use std::process::Stdio;

    use objc_arc_tests::{clang, has_clang};

    use super::*;

    const PROGRAM: &str = r#"
#include <Block.h>
#include <objc/runtime.h>
#include <stdio.h>
__attribute__((objc_root_class)) @interface Greeter @end
@implementation Greeter
+ (id)new { return class_createInstance(self, 0); }
@end
int main(void) {
    @try { @throw [Greeter new]; } @catch (id caught) { ^{ puts(object_getClassName(caught)); }(); }
}
"#;

    #[test]
    fn the_flags_build_a_program_and_a_static_one_outlives_the_cache() {
        if !has_clang("config") {
            return;
        }
        let project = TempProject::new(&[("main.m", PROGRAM)]);
        let cache = "Jo's cache, with spaces";
        let run = |name: &str| Run::of(&mut Command::new(project.root().join(name)));
        for (name, options) in
            [("shared", &["--cflags", "--libs"][..]), ("static", &["--cflags", "--libs", "--static"])]
        {
            let flags = Run::of(&mut config(&project, cache, options)).expect_status(0).stdout;
            let mut shell = Command::new("sh");
            shell.arg("-c").arg(format!("\"$0\" -Werror -fobjc-arc main.m -o {name} {flags}"));
            Run::of(shell.arg(clang().get_program()).current_dir(project.root())).expect_status(0);
            assert_eq!(run(name).expect_status(0).stdout, "Greeter\n");
        }
        std::fs::remove_dir_all(project.root().join(cache)).unwrap();
        assert_eq!(run("static").expect_status(0).stdout, "Greeter\n");
    }

    #[test]
    fn processes_may_race_to_unpack() {
        let project = TempProject::new(&[]);
        let start =
            |_| config(&project, "cache", &["--libs", "--static"]).stdout(Stdio::piped()).spawn().unwrap();
        for child in (0..8).map(start).collect::<Vec<_>>() {
            let output = child.wait_with_output().unwrap();
            assert!(output.status.success());
            let archive = String::from_utf8(output.stdout).unwrap().split(' ').next().unwrap().to_owned();
            assert!(std::fs::read(archive).unwrap().starts_with(b"!<arch>"));
        }
    }

    #[test]
    fn the_cache_follows_the_environment() {
        let project = TempProject::new(&[]);
        for (xdg, expected) in
            [(project.root().join("xdg"), "/xdg/objc-arc/"), ("relative".into(), "/home/.cache/objc-arc/")]
        {
            let mut command = config(&project, "", &["--cflags"]);
            command.env("XDG_CACHE_HOME", xdg).env("HOME", project.root().join("home"));
            assert!(Run::of(&mut command).expect_status(0).stdout.contains(expected));
        }
    }

    #[test]
    fn an_unusable_cache_is_an_error_with_a_remedy() {
        let project = TempProject::new(&[("file", "")]);
        for (cache, cause) in [("file", "cannot write"), ("a:b", "because of its `:`")] {
            let run = Run::of(&mut config(&project, cache, &["--libs"])).expect_status(2);
            assert!(
                run.stderr.contains(cause)
                    && run.stderr.contains("OBJC_ARC_CACHE_DIR")
                    && run.stdout.is_empty()
            );
        }
    }
}
