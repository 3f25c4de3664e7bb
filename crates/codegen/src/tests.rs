//! What the lowering and the optimiser decide, and what they refuse. The end-to-end suites run the code.

use std::path::Path;
use std::sync::Arc;

use objc_arc_frontend::{Database, Mode, STACK_SIZE};
use objc_arc_project::CompileFlags;

use crate::{Options, lower};

const PRELUDE: &str = "@interface Root + (id)alloc; + (id)new; - (id)init; - (id)next; - (void)poke; @end \
    void call(void); void take(id); id global;\n";

/// What ARC does in `source`, or else the errors.
fn notes(source: &str, optimise: bool) -> String {
    let text = format!("{PRELUDE}{source}");
    let work = move || {
        let mut db = Database::default();
        let file = db.set_text(Path::new("/fixture/main.m"), text);
        let analysis = db.analyze(db.unit(file, &Arc::new(CompileFlags::default()), Mode::Arc, &[]));
        let lines: Vec<String> = match lower(&db, &analysis, Options { optimise, ..Options::default() }) {
            Ok(program) => {
                let listing = program.to_listing(&db);
                listing
                    .lines()
                    .filter_map(|line| Some(line.trim().strip_prefix('+')?.trim().to_owned()))
                    .collect()
            }
            Err(errors) => errors.iter().map(|error| format!("{}: {}", error.code, error.message)).collect(),
        };
        lines.join("; ")
    };
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work).unwrap().join().unwrap()
}

#[track_caller]
fn check(source: &str, plain: &str, optimised: &str) {
    assert_eq!(notes(source, false), plain);
    assert_eq!(notes(source, true), optimised);
}

#[test]
fn a_parameter_is_retained_only_if_something_may_release_it_before_a_use() {
    check("int f(id a) { return a != 0; }", "retain a; release a", "");
    check("void f(id a) { take(a); call(); }", "retain a; release a", "");
    for kept in [
        "call(); take(a);",
        "[a poke];",
        "for (int i = 0; i < 2; i++) take(a);",
        "again: take(a); if (global) goto again;",
    ] {
        check(&format!("void f(id a) {{ {kept} }}"), "retain a; release a", "retain a; release a");
    }
}

#[test]
fn a_use_through_a_temporary_counts() {
    let source = "int n(void); void g(id, int); void f(id a) { g(global ? a : global, n()); }";
    check(source, "retain a; release a", "retain a; release a");
}

#[test]
fn a_guard_around_a_call_and_a_precise_variable_stay() {
    check(
        "void f(void) { id guard = global; take(guard); }",
        "retain guard; release guard",
        "retain guard; release guard",
    );
    let precise = "void f(void) { __attribute__((objc_precise_lifetime)) id kept = global; call(); }";
    check(precise, "retain kept; release kept", "retain kept; release kept");
}

#[test]
fn a_copy_borrows_from_a_constant_owner() {
    check(
        "void f(void) { id a = [Root new], b = a; call(); take(b); }",
        "retain b; release b; release a",
        "release a",
    );
    assert!(notes("void f(void) { id a = [Root new], b = a; a = 0; take(b); }", true).contains("release b"));
}

#[test]
fn a_last_use_moves() {
    let returned = "id f(void) { id a = [Root new]; call(); return a; }";
    check(returned, "retain the result; release a; hand off the result", "move a; hand off the result");
    assert!(!notes("void f(void) { id a = [Root new]; global = a; call(); }", true).contains("move"));
}

#[test]
fn a_retain_fuses_with_a_store_or_a_return() {
    check(
        "id f(void) { return global; }",
        "retain the result; hand off the result",
        "retain and hand off the result",
    );
    assert_eq!(notes("id other; void f(void) { global = other; }", true), "store strong global");
}

#[test]
fn a_private_function_needs_no_handoff() {
    let source = "static id make(void) { return [Root new]; }\nvoid f(void) { make(); }";
    check(source, "hand off the result; claim result make(); release make()", "release make()");
    assert!(notes(&format!("{source} id (*pointer)(void) = make;"), true).contains("hand off"));
}

#[test]
fn a_block_that_is_only_called_stays_on_the_stack() {
    let source = |rest: &str| {
        format!(
            "void each(__attribute__((noescape)) int (^)(void)); void f(int n) {{ int (^b)(void) = ^{{ return n; }}; {rest}; }}"
        )
    };
    check(&source("b(); each(b)"), "copy block b; release b", "");
    assert!(notes(&source("global = b"), true).contains("copy block b"));
}

#[test]
fn what_cannot_be_compiled_is_named() {
    for (source, expected) in [
        ("void f(void) { goto nowhere; }", "invalid-code: there is no label `nowhere`"),
        ("int n; int *p = &n + (call(), 1);", "must be a constant"),
        ("void f(int n) { ^{ n = 1; }(); }", "only if that is `__block`"),
        ("void f(void) { int a[2]; ^{ return a[0]; }(); }", "cannot capture the array `a`"),
        ("void f(void) { id a = @[]; }", "needs `+[NSArray arrayWithObjects:count:]`"),
        ("void f(void) { break; }", "no loop here"),
        ("_Static_assert(sizeof(long) == 3, \"\");", "static assertion failed"),
        ("struct s { struct s inner; id a; }; int f(void) { return sizeof(struct s); }", "is not known"),
        (
            "int f(int n) { return __builtin_bitreverse32(n); }",
            "unsupported: the built-in compiler does not support",
        ),
        ("void f(void) { void *p = &&out; { id a = global; goto *p; } out:; }", "a computed `goto`"),
    ] {
        let found = notes(source, false);
        assert!(found.contains(expected), "{source}: {found}");
    }
}
