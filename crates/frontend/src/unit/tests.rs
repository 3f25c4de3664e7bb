use std::sync::Arc;

use parking_lot::Mutex;

use crate::testing::{Fixture, expanded, path};
use crate::{Analysis, Database, Mode};

fn first_header_tree(analysis: &Analysis) -> *const crate::syntax::Tree {
    analysis.project_segments().next().unwrap().1.tree()
}

#[test]
fn a_header_is_shared_unless_what_it_consulted_differs() {
    let fixture = Fixture::new(&[
        ("h.h", "int size = SIZE; void f(void) { T * x; }"),
        ("a.m", "#define SIZE 1\n#import \"h.h\""),
        ("common.h", "#define SIZE 2\n"),
        ("b.m", "#import \"common.h\"\n#import \"h.h\""),
        ("c.m", "#define UNRELATED\ntypedef int Other;\n#import \"common.h\"\n#import \"h.h\""),
        ("d.m", "int T, x;\n#import \"common.h\"\n#import \"h.h\""),
    ]);
    let [a, b, c, d] = ["a.m", "b.m", "c.m", "d.m"].map(|name| fixture.analyze(name));
    assert_eq!(first_header_tree(&b), first_header_tree(&c));
    assert_ne!(first_header_tree(&b), first_header_tree(&d));
    assert!(expanded(&a).starts_with("int size = 1") && expanded(&c).starts_with("int size = 2"));
}

/// Each unit is read twice: after all the others, and alone in a new database.
#[test]
fn replayed_headers_give_what_reading_them_gives() {
    let mut seed = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = move |limit: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) % limit
    };
    for _ in 0..12 {
        let mut text = |first_header: u64| -> String {
            let line = |_| {
                let (a, b, header) = (below(3), below(3), first_header + below(3));
                match below(11) {
                    0 => format!("#define M{a} (M{b} + {header})\n"),
                    1 => format!("#undef M{a}\n"),
                    2 => format!("#ifdef M{a}\nint v{b} = __COUNTER__;\n#endif\n"),
                    3 => format!("typedef int T{a};\n"),
                    4 => format!("int w = (T{a})(M{b});\n"),
                    5 => format!("#pragma {}_macro(\"M{a}\")\n", ["push", "pop", "pop"][b as usize]),
                    6 => "#pragma once\n".to_owned(),
                    7 if header < 6 => format!("struct {{\n#import \"h{header}.h\"\n}};\n"),
                    _ if header < 6 => {
                        format!("#{} \"h{header}.h\"\n", ["import", "include", "include"][a as usize])
                    }
                    _ => String::new(),
                }
            };
            (0..6).map(line).collect()
        };
        let mut files: Vec<_> = (0..6).map(|n| (format!("h{n}.h"), text(n + 1))).collect();
        files.extend((0..5).map(|n| (format!("m{n}.m"), text(0))));
        let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        let shared = Fixture::new(&files);
        for (name, _) in &files[6..] {
            let (warm, cold) = (shared.analyze(name), Fixture::new(&files).analyze(name));
            assert_eq!(expanded(&warm), expanded(&cold), "{files:#?}");
            assert!(
                warm.project_segments()
                    .map(|(_, s)| s.tree())
                    .eq(cold.project_segments().map(|(_, s)| s.tree())),
                "{files:#?}"
            );
        }
    }
}

#[test]
fn typing_in_one_body_runs_inference_for_that_body_alone() {
    let ran = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&ran);
    let db = Database::with_listener(move |query| log.lock().push(query.to_owned()));
    let source = |edit: &str| {
        format!(
            "#import \"a.h\"\n@implementation A\n- (int)one {{ {edit} }}\n- (int)two {{ return n; }}\n@end\nint three() {{ return 3; }}"
        )
    };
    let header = "@interface A { int n; } @end static inline int four(void) { return 4; }";
    let mut fixture = Fixture::with(db, &[("m.m", &source("return 1;")), ("a.h", header)], &[]);
    let before = fixture.analyze("m.m");
    fixture.db.set_text(&path("m.m"), source("n++;\n\nreturn [self two];"));
    ran.lock().clear();
    let after = fixture.analyze("m.m");
    let count = |query: &str| ran.lock().iter().filter(|name| *name == query).count();
    assert_eq!(["infer", "lexed", "index_run"].map(count), [1, 1, 0]);
    assert_eq!(count("check_declarations"), 0);
    assert_eq!(first_header_tree(&before), first_header_tree(&after));
}

#[test]
fn a_header_that_appears_is_noticed() {
    let mut fixture = Fixture::new(&[("m.m", "#import \"late.h\"\n")]);
    assert_eq!(fixture.analyze("m.m").missing_headers().len(), 1);
    fixture.db.set_text(&path("late.h"), "int late;");
    let analysis = fixture.analyze("m.m");
    assert_eq!((analysis.missing_headers().len(), expanded(&analysis).as_str()), (0, "int late ;"));
}

/// Lines that read and change the state, and include the headers `sN.h` from number `first` on.
fn random_header(random: &mut fastrand::Rng, first: u32) -> String {
    let line = |_| {
        let (a, b, header) = (random.u32(..3), random.u32(..3), first + random.u32(..3));
        match random.u32(..16) {
            0 => format!("#define M{a} (M{b} + {header})\n"),
            1 => format!("#undef M{a}\n"),
            2 => format!("#ifdef M{a}\nint v{b} = __COUNTER__;\n#endif\n"),
            3 => format!("typedef int T{a};\n"),
            4 => format!("int w = (T{a})(M{b});\n"),
            5 => format!("#pragma {}_macro(\"M{a}\")\n", ["push", "pop", "pop"][b as usize]),
            6 => "#pragma once\n".to_owned(),
            7 if a == 0 => format!("struct {{\n#import <s{header}.h>\n}};\n"),
            7 if a == 1 => "int unfinished =\n".to_owned(),
            7 => format!("#include <{}.h>\n", ["absent", "own", "absent"][b as usize]),
            8 => format!("int arc{a} = __has_feature(objc_arc);\n"),
            _ if header < 6 => format!("#{} <s{header}.h>\n", ["import", "include", "include"][a as usize]),
            _ => String::new(),
        }
    };
    (0..5).map(line).collect()
}

/// All that a unit got from its files, the SDK's included.
fn everything(analysis: &Analysis) -> String {
    let env = analysis.env();
    let segments =
        (0..env.layer_count()).flat_map(|layer| env.segments(layer)).map(|id| analysis.segment(id));
    let read = segments.map(|segment| {
        let words: Vec<_> = segment.tokens().all().iter().map(|token| token.symbol).collect();
        format!("{words:?} {:?}\n", segment.tree())
    });
    let missing: Vec<_> = analysis.missing_headers().iter().map(|header| header.name).collect();
    format!("{} {missing:?} {:?}", read.collect::<String>(), crate::testing::messages(analysis))
}

/// Each unit is read after all the others, and alone in a new database; and so again after a change
/// to the SDK.
#[test]
fn replayed_imports_give_what_reading_them_gives() {
    for seed in 0..40 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut files: Vec<_> =
            (0..6).map(|n| (format!("sdk/s{n}.h"), random_header(random, n + 1))).collect();
        files.push(("inc/own.h".into(), "#define M0 7\n#import <s5.h>\n".into()));
        let last = "int last = (T0)(M0) + (T1)(M1) + (T2)(M2) + __COUNTER__;\n";
        files.extend((0..8).map(|n| (format!("m{n}.m"), random_header(random, 0) + last)));
        let open = |files: &[(String, String)]| {
            let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
            Fixture::with(Database::default(), &files, &["-isystem", "sdk", "-I", "inc"])
        };
        let mut shared = open(&files);
        for changed in [random.usize(..6), 0] {
            for (name, _) in &files[7..] {
                let mode = [Mode::Mrc, Mode::Arc][random.usize(..2)];
                let read = |fixture: &Fixture| everything(&fixture.db.analyze(fixture.unit(name, mode)));
                assert_eq!(read(&shared), read(&open(&files)), "{name} of {files:#?}");
            }
            files[changed].1 = random_header(random, changed as u32 + 1);
            shared.db.set_text(&path(&files[changed].0), files[changed].1.as_str());
        }
    }
}

#[test]
fn an_import_is_replayed_unless_the_project_defined_what_it_consulted() {
    let ran = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&ran);
    let files = [
        ("sdk/kit.h", "#import <part.h>\n"),
        ("sdk/part.h", "#define GIVEN 1\nint size = SIZE;\n"),
        ("a.m", "#import <kit.h>\n"),
        ("b.m", "#define SIZE 2\n#import <kit.h>\n"),
        ("c.m", "#define GIVEN 0\ntypedef int Own;\n#import <kit.h>\nint given = GIVEN;"),
    ];
    let db = Database::with_listener(move |query| log.lock().push(query.to_owned()));
    let fixture = Fixture::with(db, &files, &["-isystem", "sdk"]);
    // An import's answers are confirmed when it is first replayed.
    let replays = |name: &str| {
        fixture.analyze(name);
        ran.lock().drain(..).any(|query| query == "still_holds")
    };
    assert_eq!(["a.m", "b.m", "c.m"].map(replays), [false, false, true]);
    assert!(expanded(&fixture.analyze("c.m")).ends_with("int given = 1 ;"));
}
