use crate::syntax::{ExprKind, Node, StmtKind};
use crate::testing::{ROOT, analyze, messages};

#[track_caller]
fn accepts(source: &str) {
    assert_eq!(messages(&analyze(&format!("{ROOT}{source}"))), [""; 0]);
}

/// The kinds of the statements of a body whose headers are missing, and of their expressions.
#[track_caller]
fn check_guess(statement: &str, expected: &str) {
    let analysis = analyze(&format!("#import <Gone/Gone.h>\nvoid f(id o) {{\n{statement}\n}}"));
    assert_eq!(messages(&analysis), [""; 0]);
    let body = analysis.bodies().last().unwrap();
    let mut kinds = Vec::new();
    body.tree().walk(body.root().unwrap(), &mut |node| {
        let text = match node {
            Node::Stmt(id) if matches!(body.tree()[id].kind, StmtKind::Compound(_) | StmtKind::Expr(_)) => {
                return true;
            }
            Node::Expr(id) if matches!(body.tree()[id].kind, ExprKind::Name(_) | ExprKind::Number(_)) => {
                return true;
            }
            Node::Stmt(id) => format!("{:?}", body.tree()[id].kind),
            Node::Expr(id) => format!("{:?}", body.tree()[id].kind),
        };
        kinds.push(text.split(|c: char| !c.is_alphabetic()).next().unwrap().to_owned());
        true
    });
    assert_eq!(kinds.join(" "), expected);
}

#[test]
fn c_with_extensions() {
    accepts(
        "typedef int T; int (*(*table[3])(T, ...))[2]; struct S { int a : 3, : 0; union { T T; }; } s = { .a = 1 };",
    );
    accepts(
        "enum E : long { A __attribute__((deprecated)) = 1, }; _Static_assert(sizeof(int[2]) == 8, \"\"); _Atomic(int) n;",
    );
    accepts(
        "int a[] = { [0 ... 3] = 1, [5] = 2 }; extern int f(void) __asm__(\"g\") __attribute__((__pure__, cold));",
    );
    accepts(
        "void f(int n) { __label__ x; typeof(n) m = ({ n ?: 1; }); void *p = &&x; goto *p; x: switch (m) case 1 ... 2: default:; }",
    );
    accepts(
        "typedef int T; void f(void) { int T = _Generic(1, int: 2, default: 3); T * T; asm volatile(\"\" : \"=r\"(T)); }",
    );
    accepts("int (^make(void))(int) { return ^int(int x) { return ^{ return x; }() + (int){1}; }; }");
}

#[test]
fn old_habits() {
    accepts("main(argc, argv) int argc; char **argv; { static count; return 0; }");
    accepts(
        "@interface A : NSObject { @public <P> d; } - run; - set:a :(int)b; @end @implementation A; - run; { return self; } - set:a :(int)b {} @end",
    );
    accepts(
        "@implementation A : NSObject { int n; } static int helper(A *a) { return a->n; } - (oneway void)for:(in bycopy id)x, ... {} @end",
    );
}

#[test]
fn modern_objective_c() {
    accepts(
        "@class L<T>; @protocol P, Q; @interface L<__covariant T : id<P>> : NSObject <P> @property (class, nullable, getter=is) L<L<T> *> *all; @end",
    );
    accepts(
        "@interface M<T> : NSObject - (nonnull __kindof NSObject *)a:(void (^_Nullable)(T<P>))b; @end M<id<P>> *m;",
    );
    accepts(
        "void f(id a) { if (@available(iOS 9, *)) a[@\"k\" @\"l\"] = @{ @1: @[ @-2, @'c', @(3), ] }; for (id x in a) @throw; for (a in a); }",
    );
    accepts(
        "void f(id a) { @try { @synchronized (a) {} } @catch (NSObject *e) {} @catch (...) {} @finally { @selector(a::); id b[] = { [a copy] }; } }",
    );
}

#[test]
fn undeclared_names_are_read_from_their_context() {
    check_guess("UIView *v = o;", "Declaration");
    check_guess(
        "UIView<Sized> *v; CGFloat w, h; UIView *(^make)(void);",
        "Declaration Declaration Declaration",
    );
    check_guess("for (UIView *v in o);", "ForIn Declaration Empty");
    check_guess("width * 2;", "Binary");
    check_guess(
        "(UIView *)o; (GLint)-1; (width) - 1; (MAX_WIDTH) * 2;",
        "Cast Cast Unary Binary Paren Binary Paren",
    );
    check_guess("(uInt)[o length];", "Cast Message");
    check_guess("[(view) release];", "Message Paren");
    check_guess("a < b > c + 1;", "Binary Binary Binary");
    check_guess("LOG_ENTRY\n[o run];", "Unknown Message");
    check_guess("pick(o, UIView *);", "Call Type");
}

#[test]
fn annotations_of_a_missing_header_are_stepped_over() {
    accepts(
        "\n#import <Gone.h>\nKIT_EXPORT KitName *const Key KIT_SINCE(3);\nKIT_CLASS(2) @interface A : B\n- (void)run KIT_OLD;\n@end",
    );
    accepts("\n#import <Gone.h>\n@implementation A\nMAKE_SINGLETON(A)\n- (void)run {}\n@end");
}

#[test]
fn macros_of_a_missing_header_are_read_in_any_position() {
    for body in [
        "if (o) { SKIP(\"a\") } CHECK(o)\n [o run]; note(o)\n return;",
        "RUNS([o run];, \"a\"); RUNS({ [o run]; }, \"a\"); RUNS([o run]; [o stop], 1); ENSURE(o, return); BINARY(+, 1);",
        "EACH(x, o) { [x run]; }",
        "log(@\"a\" TAG, \"%\" PRIu32 \" b\", TAG \"b\", QUOTED(1) \"b\", @TAG, @\"a\" @TAG, @kLimit, \"\" kKey \"\");",
        "[o take:@\"a\" TAG]; [o take:@\"a\" URL:o]; [o take:(handlePtr)raw]; [o take:(GLfloat[]){ 1, 0 }];",
        "typedef void (*Ready)(handle, Link *, int);",
    ] {
        accepts(&format!("\n#import <Gone.h>\nvoid f(id o) {{ {body} }}"));
    }
    check_guess("[@\"a\" URL];", "Message ObjcString");
    check_guess("NOTE([o release])\n[o run];", "Call Message Message");
}

#[test]
fn one_error_is_reported_once_and_the_rest_is_kept() {
    let source = "@implementation A\n- (void)a { int x = ; f(1 2); }\n- (void)b { if (1) {\n- (void)c { g()\n}\n@end\nint";
    let analysis = analyze(source);
    let expected = [
        "expected an expression, found `;`",
        "expected `)`, found `2`",
        "expected `}`, found `-`",
        "expected `;`, found `}`",
        "expected a name to declare, found the end of the file",
    ];
    assert_eq!(messages(&analysis), expected);
    assert_eq!(analysis.bodies().len(), 3);
}

#[test]
fn deep_nesting_is_refused_without_overflow() {
    for (open, close) in [
        ("(", ")"),
        ("{", "}"),
        ("1+", ""),
        ("-", ""),
        ("[", " a]"),
        ("^{", "}"),
        ("if(1)", ""),
        ("(int)", ""),
        ("a=", ""),
        ("struct{", "}"),
    ] {
        let source = format!("void f(int a) {{ {} a {}; }}", open.repeat(20_000), close.repeat(20_000));
        assert!(messages(&analyze(&source)).contains(&"code is nested more than 2500 deep"), "{open}");
    }
    assert_eq!(
        messages(&analyze(&format!(
            "int f(int a) {{ return {}a{}; }}",
            "(".repeat(2_400),
            ")".repeat(2_400)
        ))),
        [""; 0]
    );
}

#[test]
fn every_prefix_of_a_file_parses_to_an_end() {
    let source = "#define M(x) [x y]\n@interface A<T> : B<T> { int a; } @property (copy) id p; - (id)m:(int)x; @end \
        @implementation A - (id)m:(int)x { for (id a in M(@[ @1 ])) switch (x) { case 1: ^(int b){ (struct s){ .a = 1 }; }; } } @end";
    let broken = (0..source.len()).filter(|&end| !messages(&analyze(&source[..end])).is_empty()).count();
    assert!(broken > source.len() * 3 / 4);
}
