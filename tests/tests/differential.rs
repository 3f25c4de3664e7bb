//! `check` and clang agree on which lines are errors, in programs generated from a seed.
//!
//! Each line is a declaration of its own, made by filling a template. `DIFFERENTIAL_SEED` and `DIFFERENTIAL_LINES`
//! choose others.

use objc_arc_tests::{
    Mode, TempProject, check_findings, clang_error_lines, error_lines, has_clang, sdk_flags,
};

const PRELUDE: &str = "\
#import <Foundation/Foundation.h>
typedef struct Opaque *OpaqueRef; typedef struct Managed *__attribute__((NSObject)) ManagedRef;
typedef void (^Action)(void); typedef __strong id StrongId; typedef struct { int n; } Pair;
__attribute__((objc_arc_weak_reference_unavailable)) @interface Solid : NSObject @end @class Forward;
@interface Maker : NSObject - (OpaqueRef)ref; - (OpaqueRef)newRef; - (void)take:(OpaqueRef)r; \
- (void)eat:(OpaqueRef) __attribute__((cf_consumed)) r; - (void)list:(int)n, ...; @property OpaqueRef slot; @end
OpaqueRef Plain(void); OpaqueRef Kept(void) __attribute__((cf_returns_not_retained)); void Take(OpaqueRef);
_Pragma(\"clang arc_cf_code_audited begin\") OpaqueRef AGet(void); OpaqueRef ACreate(void); \
void ATake(OpaqueRef); _Pragma(\"clang arc_cf_code_audited end\")
extern const OpaqueRef kConstant; extern OpaqueRef variable; extern NSString *const kText; Maker *maker;
";

/// What may stand for each `$x`. A value may hold further such marks, and `#` is the line's number.
const CHOICES: &[(char, &[&str])] = &[
    (
        'q',
        &[
            "",
            "",
            "__strong",
            "__weak",
            "__unsafe_unretained",
            "__autoreleasing",
            "const",
            "const __unsafe_unretained",
        ],
    ),
    ('w', &["__strong", "__weak", "__unsafe_unretained", "__autoreleasing"]),
    ('o', &["id", "id", "NSString *", "Class", "Action", "id<NSCopying>"]),
    ('O', &["$o", "$o", "Solid *", "ManagedRef", "StrongId"]),
    ('c', &["void *", "const void *", "OpaqueRef", "ManagedRef", "char *", "SEL"]),
    ('t', &["$o", "$o", "$c", "$c", "long", "double", "Pair", "id $w *"]),
    ('b', &["", "", "__bridge", "__bridge_transfer", "__bridge_retained"]),
    ('s', &["", "", "static", "extern", "__block"]),
    (
        'e',
        &[
            "Plain()",
            "Kept()",
            "AGet()",
            "ACreate()",
            "[maker ref]",
            "[maker newRef]",
            "maker.slot",
            "kConstant",
            "variable",
            "kText",
            "NULL",
            "nil",
            "0",
            "@\"text\"",
            "CFSTR(\"text\")",
            "(OpaqueRef)[maker ref]",
            "(maker ? AGet() : Kept())",
            "(maker ? AGet() : Plain())",
            "(maker ? [maker newRef] : NULL)",
            "(maker, AGet())",
            "({ AGet(); })",
            "maker",
        ],
    ),
    (
        'u',
        &[
            "Take($1)",
            "ATake($1)",
            "[maker take:$1]",
            "[maker eat:$1]",
            "[maker list:1, $1]",
            "maker.slot = $1",
        ],
    ),
    ('1', &["(OpaqueRef)maker", "((OpaqueRef)maker)", "($b OpaqueRef)maker", "maker", "(OpaqueRef)kText"]),
    ('p', &["", "strong", "retain", "copy", "weak", "assign", "unsafe_unretained", "readonly"]),
    (
        'n',
        &[
            "init",
            "init#",
            "initWith",
            "initial",
            "_init",
            "new",
            "newItem",
            "news",
            "copy",
            "copyItem",
            "mutableCopy",
            "alloc",
            "item",
        ],
    ),
    (
        'r',
        &[
            "id",
            "instancetype",
            "void",
            "int",
            "Class",
            "Action",
            "NSObject *",
            "NSString *",
            "C# *",
            "Forward *",
            "id<NSCopying>",
        ],
    ),
    (
        'f',
        &[
            "",
            "",
            "",
            "__attribute__((objc_method_family($F)))",
            "__attribute__((ns_returns_retained))",
            "__attribute__((ns_returns_not_retained))",
        ],
    ),
    ('F', &["none", "init", "new", "copy"]),
    ('R', &["id", "NSString *", "id<NSCopying>", "Maker *"]),
    ('N', &["init", "new"]),
    ('x', &["x", "y"]),
    ('P', &["", "strong", "weak", "assign"]),
    ('A', &["id", "int", "id $w *", "id *", "__attribute__((ns_consumed)) id", "void *", "void"]),
    ('k', &["-", "-", "+"]),
    (
        'a',
        &["&local", "&global#", "&array[0]", "array", "pointer", "NULL", "(flag ? &local : NULL)", "&fixed"],
    ),
    (
        'j',
        &[
            "$o $q x;",
            "$o $q x[2];",
            "static id x;",
            "__block int x;",
            "struct { id $q f; } x;",
            "(void)^{ (void)o; };",
            "(void)^{ (void)n; };",
        ],
    ),
];

const TEMPLATES: &[&str] = &[
    "void f#(void) { $s $O $q x#; }",
    "$q $O $q v#;",
    "$O $q *v#;",
    "void f#($O $q *p);",
    "void f#($o $q **p);",
    "void f#($o $q p[]);",
    "typedef $o $q *T#;",
    "struct S# { $O $q f; };",
    "union U# { $o $q f; int n; }; void f#(void) { union U# u; }",
    "@interface C# : NSObject { $O $q a; $o $q *b; } @end",
    "void f#($t a) { $t b = a; }",
    "void f#($t a, $t b) { b = a; }",
    "void f#($t a) { (void)($b $t)a; }",
    "void f#($o a) { (void)($q $o)a; }",
    "void g#($t); void f#($t a) { g#(a); }",
    "$t f#($t a) { return a; }",
    "int f#($o a, $c b) { return a == b; }",
    "int f#($c a, $o b) { return a != b; }",
    "void f#(id a, $c b) { (void)(a ? a : b); }",
    "void f#(void) { (void)(id)$e; }",
    "void f#(void) { id x = $e; }",
    "void f#(void) { $c x = $e; }",
    "void f#(void) { (void)($c)$e; }",
    "void f#(void) { $u; }",
    "void f#(id $w *a) { id $q *b = a; }",
    "void f#(id $w *a) { (void)(id $q *)a; }",
    "void f#(id $w **a) { id $w **b = a; }",
    "void f#($c a) { (void)(id $q *)a; }",
    "id $q global#; void g#(id $q *); void f#(int flag, id $w *pointer) { id $q local = nil; id array[1]; static id fixed; g#($a); }",
    "void f#(Solid *a) { id $q b = a; }",
    "void f#(id $q a) { (void)^{ (void)a; }; }",
    "void f#(NSArray *a) { for ($q id x in a) x = nil; }",
    "@interface C# : NSObject @property (nonatomic, $p) $O $q p; @end",
    "@interface C# : NSObject @property ($p, $p) id p; @end",
    "@interface C# : NSObject { $q id _p; } @property (nonatomic, $p) id p; @end @implementation C# @end",
    "@interface C# : NSObject { $q Class _p; } @property (nonatomic, $p) Class p; @end @implementation C# @end",
    "@interface C# : NSObject @property (nonatomic, $p) $O $n#; @end @implementation C# @end",
    "@interface C# : NSObject $k ($r)$n#x $f; @end",
    "@interface C# : NSObject $k ($r)$n:(int)x# $f; @end",
    "@interface C# : NSObject @end @implementation C# $k ($r)$nX# { self = 0; for (;;); } @end",
    "@interface C# : NSObject - ($r)initM#; @end @implementation C# - ($r)initM# { for (;;); } @end",
    "@interface C# : NSObject @end @implementation C# - (id)$nX# { [super init]; return self; } @end",
    "@interface B# : NSObject - (id)m# $f; @end @interface C# : B# - (id)m# $f; @end",
    "@interface B# : NSObject - ($t)m#; @end @interface C# : NSObject - ($t)m#; @end void f#(id x) { [x m#]; }",
    "@interface B# : NSObject - (void)m#; @end void f#($o x) { [x m#]; }",
    "@interface B# : NSObject - ($R)m#; @end @interface C# : NSObject - ($R)m#; @end void f#(id x) { [[x m#] slot]; }",
    "@interface B# : NSObject + ($t)m#; @end @interface C# : NSObject + ($t)m#; @end void f#($o x) { [x m#]; }",
    "@interface B# : NSObject - (void)m#:($t)a; @end @interface C# : NSObject - (void)m#:($t)a; @end void f#(id x) { [x m#:0]; }",
    "@interface B# : NSObject - ($r)$N#; @end @interface C# : B# - ($r)$N#; @end",
    "@protocol P# - ($R)init#; @end void f#(Maker<P#> *x, id<P#> y) { (void)[$x init#]; }",
    "@interface C# : NSObject { $q id _p; } @property (readonly, $P) id p; @end @interface C# () @property ($P) id p; @end @implementation C# @end",
    "@protocol P# @property ($P) id p; @end @interface C# : NSObject <P#> { $q id p; } @end @implementation C# @synthesize p; @end",
    "@interface C# : NSObject { $q id _p; } @property ($P) id p; @end @implementation C# - (id)p { return 0; } @end",
    "@interface C# : NSObject @property ($P) id p; @end @implementation C# - (void)m { id $q *a = &_p; } @end",
    "@interface C# : NSObject @end @implementation C# - (void)m { id $q *a = &self; } @end",
    "struct S# { int n; $o $q f[]; };",
    "struct S# { $o $q f; }; void f#(struct S# s) { NSLog(@\"\", s); }",
    "void f#(void) { $o $q a[2]; $c p = a; }",
    "void f#(id $q a) { $c p = ($c)&a; }",
    "void f#(void (^a)($A)) { void (^b)($A) = a; }",
    "void f#($c a) { (void)@[a]; }",
    "void f#($c a) { for (id x in (id)a); }",
    "void f#(int n, id o) { if (n) goto end; $j end:; }",
    "void f#(int n, id o) { switch (n) { case 0:; $j default:; } }",
];

struct Random(u64);

impl Random {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        choices[(self.0 >> 33) as usize % choices.len()]
    }

    fn fill(&mut self, template: &str) -> String {
        let Some((before, rest)) = template.split_once('$') else { return template.into() };
        let (_, choices) = CHOICES.iter().find(|(mark, _)| rest.starts_with(*mark)).unwrap();
        let chosen = self.pick(choices);
        format!("{before}{}{}", self.fill(chosen), self.fill(&rest[1..]))
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn check_and_clang_reject_the_same_lines() {
    if !has_clang("differential") {
        return;
    }
    let (mut random, count) =
        (Random(setting("DIFFERENTIAL_SEED", 1)), setting("DIFFERENTIAL_LINES", 6000) as usize);
    let mut source = PRELUDE.to_owned();
    for (number, template) in TEMPLATES.iter().cycle().take(count).enumerate() {
        let line = random.fill(template).replace('#', &number.to_string());
        source += &line.replace("(, ", "(").replace(", )", ")").replace("property ()", "property");
        source.push('\n');
    }
    let project = TempProject::new(&[("generated.m", &source)]);
    let file = project.path("generated.m");
    let theirs = clang_error_lines(&file, Mode::Arc);
    let ours = error_lines(&check_findings(&[&file], &sdk_flags()), &file);
    assert!(
        (count / 4..count * 3 / 4).contains(&theirs.len()),
        "clang rejects {} of {count} lines",
        theirs.len()
    );

    let lines: Vec<&str> = source.lines().collect();
    let describe = |&line: &usize| {
        format!("{} {}", if ours.contains(&line) { "spurious" } else { "missed" }, lines[line - 1])
    };
    let differences: Vec<String> = ours.symmetric_difference(&theirs).map(describe).collect();
    assert!(
        differences.is_empty(),
        "{} of {count} lines differ:\n{}",
        differences.len(),
        differences.join("\n")
    );
}
