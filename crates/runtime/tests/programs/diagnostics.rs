//! What the runtime says about faulty programs, with and without its debugging aids.

use std::sync::LazyLock;

use objc_arc_tests::{Run, has_clang};

use crate::ROOT_CLASS;
use crate::build::{Linkage, Program};

/// Standard error with each address replaced by `ADDRESS`.
fn messages(run: &Run) -> String {
    let mut parts = run.stderr.split("0x");
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| {
        text + "ADDRESS" + part.trim_start_matches(|digit: char| digit.is_ascii_hexdigit())
    })
}

#[track_caller]
fn aborts(program: &Program, fault: &str, switches: &[&str], message: &str) {
    let run = program.run(&[fault], switches);
    // `timeout` either dies of the program's signal too, or reports it.
    assert!(matches!(run.status, None | Some(134)), "{fault}: {run:#?}");
    assert_eq!(messages(&run).lines().next(), Some(&*format!("objc: {message}")), "{fault}");
    assert_eq!(run.stdout, "started\n", "{fault}: buffered output is lost");
}

#[track_caller]
fn reports(program: &Program, fault: &str, switches: &[&str], expected: &str) {
    assert_eq!(messages(&program.run(&[fault], switches).expect_status(0)), expected, "{fault}");
}

fn objc_program(sources: &[&str]) -> Option<Program> {
    static HAS_CLANG: LazyLock<bool> = LazyLock::new(|| has_clang("runtime diagnostics"));
    HAS_CLANG.then(|| Program::build(&[sources, &[ROOT_CLASS]].concat(), &["-O0"], Linkage::Shared))
}

#[test]
fn fatal_errors_name_their_cause() {
    let program = Program::build(&["c/faults.c"], &[], Linkage::Shared);
    let bad_pop =
        "autorelease pool ADDRESS is popped twice, after one that encloses it, or on another thread";
    for (fault, message) in [
        ("unrecognized", "-[Widget missing]: unrecognized selector sent to <Widget ADDRESS>"),
        ("forward_in_a_circle", "-[Widget missing]: the message is forwarded in a circle"),
        ("unknown_tag", "ADDRESS is a tagged pointer, but no class is registered for tag 5"),
        ("pop_twice", bad_pop),
        ("pop_garbage", bad_pop),
        ("required_class", "required class Gadget is not loaded"),
        ("mutate", "collection <Widget ADDRESS> was mutated while being enumerated"),
        ("throw", "uncaught exception of class Widget"),
    ] {
        aborts(&program, fault, &[], message);
    }
    let refusals = "\
objc: cannot dispose of class Root: it has a subclass, Widget
objc: Widget cannot be the superclass of Root: it inherits from it
objc: malformed type encoding \"{S=i\": it ends too early
";
    reports(&program, "refusals", &[], refusals);
}

#[test]
fn zombies_and_over_releases_are_caught() {
    let program = Program::build(&["c/faults.c"], &[], Linkage::Static);
    let sent = "message sent to deallocated instance ADDRESS";
    for switch in ["NSZombieEnabled", "OBJC_DEBUG_ZOMBIES", "OBJC_DEBUG_OVER_RELEASE"] {
        aborts(&program, "message_freed", &[switch], &format!("-[Widget value]: {sent}"));
        aborts(&program, "release_freed", &[switch], &format!("-[Widget release]: {sent} (over-release)"));
        aborts(&program, "drain_freed", &[switch], &format!("-[Widget release]: {sent} (over-release)"));
        aborts(&program, "weak_to_freed", &[switch], "weak reference formed to deallocated <Widget ADDRESS>");
    }
    let in_dealloc = "over-release of <Widget ADDRESS> while it is being deallocated";
    aborts(&program, "release_in_dealloc", &["OBJC_DEBUG_OVER_RELEASE"], in_dealloc);
    reports(&program, "release_in_dealloc", &[], "");
}

#[test]
fn pools_can_be_watched() {
    let program = Program::build(&["c/faults.c"], &[], Linkage::Shared);
    let missing =
        "objc: <Widget ADDRESS> is autoreleased with no pool in place, and stays until its thread exits\n";
    reports(&program, "no_pool", &["OBJC_DEBUG_MISSING_POOLS"], &missing.repeat(2));
    reports(&program, "no_pool", &[], "");

    let contents =
        "3 pending\n  pool ADDRESS\n    <Widget ADDRESS> x 2\n  pool ADDRESS\n    <Root ADDRESS>\n";
    let printed = format!("objc: autorelease pools of this thread: {contents}");
    reports(&program, "print_pools", &[], &printed);
    let popped =
        format!("objc: popping autorelease pool ADDRESS: {}", contents.replacen("  pool ADDRESS\n", "", 1));
    reports(&program, "print_pools", &["OBJC_DEBUG_POOLS"], &(printed + &popped));
    assert_eq!(program.run(&["no_pool"], &["OBJC_HELP"]).stderr.matches("=YES: ").count(), 6);
}

#[test]
fn uncaught_exceptions_show_their_class_and_reason() {
    for sources in [&["objc/faults.m"][..], &["objc/faults.m", "objc/cxx_frames.cpp"]] {
        let Some(program) = objc_program(sources) else { return };
        let message = "uncaught exception 'RangeError' of class Failure, reason: index 3 is out of bounds";
        aborts(&program, "uncaught", &[], message);
        aborts(&program, "uncaught_through_finally", &[], message);
        aborts(&program, "call_freed_block", &["NSZombieEnabled"], "a deallocated block was called");
    }
}

#[test]
fn the_report_at_exit_lists_live_objects_and_only_strong_cycles() {
    let Some(program) = objc_program(&["objc/faults.m", "objc/faults_mrc.m"]) else { return };
    let cycles = "\
objc: live objects at exit: 12
       6 Node
       2 Legacy
       2 block
       1 Bag
       1 Leaf
objc: strong cycles: 7
       2 Node._next -> Node
       1 Bag (element) -> Node._next -> Bag
       1 Leaf._next -> Node (association) -> Leaf
       1 Legacy._owned -> Legacy._owned -> Legacy
       1 Node._handler -> block (__block capture) -> Node
       1 Node._handler -> block (capture) -> Node
";
    reports(&program, "cycles", &["OBJC_DEBUG_LEAKS"], cycles);
    reports(&program, "cycles", &[], "");
    let none = "objc: live objects at exit: 10\n       4 block\n       3 Legacy\n       3 Node\n";
    reports(&program, "no_cycles", &["OBJC_DEBUG_LEAKS"], none);
}

#[test]
fn the_aids_leave_a_correct_program_alone() {
    let all = ["OBJC_DEBUG_OVER_RELEASE", "OBJC_DEBUG_MISSING_POOLS", "OBJC_DEBUG_LEAKS"];
    for sources in [
        &["objc/ownership.m"][..],
        &["objc/blocks.m", "objc/blocks_mrc.m"],
        &["objc/handoff.m", "objc/handoff_mrc.m"],
    ] {
        let Some(program) = objc_program(sources) else { return };
        reports(&program, "brief", &all, "objc: live objects at exit: 0\n");
    }
}
