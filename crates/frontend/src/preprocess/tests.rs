use crate::diagnostics::codes;
use crate::lex::OriginId;
use crate::syntax::ExprKind;
use crate::testing::{Fixture, analyze, expanded, path};
use crate::{Database, Mode};

#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(expanded(&analyze(source)), expected);
}

#[track_caller]
fn check_files(files: &[(&str, &str)], flags: &[&str], expected: &str) {
    let analysis = Fixture::with(Database::default(), files, flags).analyze(files[0].0);
    assert_eq!(expanded(&analysis), expected);
    assert_eq!(analysis.missing_headers(), []);
}

#[track_caller]
fn check_error(source: &str, code: &str, words: &str) {
    let analysis = analyze(source);
    let found = analysis.syntax_diagnostics();
    assert!(found.iter().any(|d| d.code == code && d.message.contains(words)), "{found:?}");
}

#[test]
fn a_macro_does_not_expand_inside_itself() {
    check("#define a a b\n#define b a\na b", "a a a b");
    check("#define f(x) x + f(x)\nf(f(1))", "1 + f ( 1 ) + f ( 1 + f ( 1 ) )");
    check("#define twice(x) x * next\n#define next(x) twice(x)\ntwice(2)(9)", "2 * 9 * next");
    check("#define id(x) x\n#define call id\ncall(call)(1) call", "id ( 1 ) id");
}

#[test]
fn pasting_and_stringizing() {
    let defs = "#define cat(a, b) a ## b\n#define str(x) #x\n#define xstr(x) str(x)\n#define N 4\n";
    check(&format!("{defs}cat(x, N) cat(, y) cat(1, ) cat(,) cat(-, >) cat(N,)"), "xN y 1 -> 4");
    check(&format!(r#"{defs}str(N) xstr(N) str( a  +"\n" ) str()"#), r#""N" "4" "a +\"\\n\"" """#);
    check(
        "#define three(a, b, c) a ## b ## c\nthree(1, , 3) three(, , z) three(x y, 2, 3 4)",
        "13 z x y23 4",
    );
}

#[test]
fn variadic_macros() {
    check("#define f(a, ...) g(a, ## __VA_ARGS__)\nf(1) f(1, 2, 3)", "g ( 1 ) g ( 1 , 2 , 3 )");
    check("#define f(rest...) [rest]\nf() f((a, b), c)", "[ ] [ ( a , b ) , c ]");
    check("#define E\n#define f(a, ...) a __VA_OPT__(: __VA_ARGS__)\nf(1) f(1, E) f(1, 2)", "1 1 1 : 2");
}

#[test]
fn conditions() {
    check("#if -1 < 0u\na\n#elif 1 ? 2 : 1 / 0\nb\n#else\nc\n#endif", "b");
    check("#define X\n#if defined X && !defined(Y) && 'a' == 97 && (0x10 >> 2) == 04\na\n#endif", "a");
    check("#if 0\n#if 1\ndon't\n#else\n#bad\n#endif\n#elifndef Z\nb\n#endif", "b");
    check("#define HAS defined(HAS)\n#if HAS\na\n#endif", "a");
    check("#if __has_feature(blocks) && __has_attribute(unused) && !__has_include(<no.h>)\na\n#endif", "a");
}

#[test]
fn builtin_macros_and_pragmas() {
    check("__LINE__\n#line 40 \"x.m\"\n__LINE__ __FILE__ __COUNTER__ __COUNTER__", "1 40 \"x.m\" 0 1");
    check("#define A 1\n#pragma push_macro(\"A\")\n#undef A\nA _Pragma(\"pop_macro(\\\"A\\\")\") A", "A 1");
}

#[test]
fn includes() {
    let main = "#import \"a.h\"\n#include \"a.h\"\n#include \"b.h\"\n#include \"b.h\"\n#define H <c.h>\n#include H\n#include H";
    let files = [
        ("m.m", main),
        ("a.h", "int a;"),
        ("b.h", "int b;"),
        ("i/c.h", "#pragma once\nint c;\n#include_next <c.h>"),
        ("j/c.h", "int d;"),
    ];
    check_files(&files, &["-Ii", "-Ij"], "int a ; int b ; int b ; int c ; int d ;");
}

#[test]
fn frameworks_modules_and_prefix_headers() {
    let files = [
        ("m.m", "@import Kit;\nint m = LEVEL;"),
        ("f/Kit.framework/Headers/Kit.h", "#import <Sub/Sub.h>"),
        ("f/Kit.framework/Frameworks/Sub.framework/Headers/Sub.h", "int sub;"),
        ("all.pch", "int first;"),
    ];
    check_files(&files, &["-Ff", "-DLEVEL=3"], "int first ; int sub ; @ import Kit ; int m = 3 ;");
}

#[test]
fn an_include_inside_a_declaration_is_plain_text() {
    let files = [
        ("m.m", "#define X(n) n,\nenum {\n#include \"list.h\"\n};\n#include \"open.h\"\n1;"),
        ("list.h", "X(a) X(b)"),
        ("open.h", "int z ="),
    ];
    let analysis = Fixture::new(&files).analyze("m.m");
    assert_eq!(expanded(&analysis), "int z = 1 ; enum { a , b , } ;");
    assert_eq!(analysis.syntax_diagnostics(), []);
}

#[test]
fn errors_name_their_cause() {
    check_error("#if 1\n", codes::PREPROCESSOR, "has no `#endif`");
    check_error("#else\n", codes::PREPROCESSOR, "has no `#if`");
    check_error("#if 1 +\n#endif", codes::PREPROCESSOR, "not a valid condition");
    check_error("#define f(a) a\nf(1, 2)", codes::PREPROCESSOR, "takes 1 arguments, not 2");
    check_error("#define f(a) a\nf(1", codes::PREPROCESSOR, "have no `)`");
    check_error("#define f(a) a ## +\nf(x)", codes::PREPROCESSOR, "not one token");
    check_error("#error stop here", codes::ERROR_DIRECTIVE, "stop here");
}

#[test]
fn runaway_input_meets_a_limit() {
    check_error("#include \"main.m\"\n#include \"main.m\"", codes::LIMIT, "nested more than");
    let doubling: String = (1..40).map(|n| format!("#define m{n} m{0} m{0}\n", n - 1)).collect();
    check_error(&format!("#define m0\n{doubling}m39"), codes::LIMIT, "too many tokens");
    check_error(
        &format!("#define f(x) x\n{}1{}", "f(".repeat(400), ")".repeat(400)),
        codes::LIMIT,
        "nested more than",
    );
}

#[test]
fn an_assumption_selects_a_branch_in_every_file() {
    let files = [
        ("m.m", "#import \"a.h\"\n#if !defined(X)\nint no;\n#else\nint yes;\n#endif"),
        ("a.h", "#ifdef X\nint x;\n#endif\n#if 0\n#endif"),
    ];
    let fixture = Fixture::new(&files);
    let branches = fixture.db.branches(fixture.unit("m.m", Mode::Mrc)).to_vec();
    assert_eq!(
        branches.iter().map(|b| (b.taken, b.dead)).collect::<Vec<_>>(),
        [(false, false), (false, true), (true, false), (false, false)]
    );
    let unit = fixture.db.unit(
        fixture.db.open(&path("m.m")).unwrap(),
        &Default::default(),
        Mode::Mrc,
        &branches[3].requires,
    );
    assert_eq!(expanded(&fixture.db.analyze(unit)), "int x ; int yes ;");
}

/// The spellings of each message in the last function, those in a definition marked with `#`.
#[track_caller]
fn check_spellings(source: &str, expected: &[&str]) {
    let analysis = analyze(source);
    let body = analysis.bodies().last().unwrap();
    let messages =
        body.tree().expr_ids().filter(|&id| matches!(body.tree()[id].kind, ExprKind::Message { .. }));
    let spellings = messages.flat_map(|id| body.tokens().spellings(body.tree()[id].range));
    let found: Vec<_> = spellings
        .map(|s| format!("{}{}", if s.within == OriginId::FILE { "" } else { "#" }, &source[s.span.range()]))
        .collect();
    assert_eq!(found, expected);
}

#[test]
fn tokens_lead_back_to_their_text() {
    check_spellings("#define R(x) [x retain]\nvoid f(id a) { R(a); }", &["R(a)", "#[x retain]"]);
    check_spellings("#define C(x) [x release], x = 0\nvoid f(id a) { C(a); }", &["#[x release]"]);
    check_spellings(
        "#define ID(x) x\nvoid f(id a) { [ID(a) copy]; ID([a self]); }",
        &["[ID(a) copy]", "[a self]", "ID([a self])", "#x"],
    );
    check_spellings(
        "#define IN(x) x\n#define OUT(y) g(IN(y), 1)\nvoid f(id a) { OUT([a b]); }",
        &["[a b]", "#y", "#IN(y)", "#x"],
    );
    check_spellings("#define OPEN [a\nvoid f(id a) { OPEN b]; }", &["OPEN b]"]);
    check_spellings("#define OPEN 1, [a\nvoid f(id a) { OPEN b]; }", &[]);
}
