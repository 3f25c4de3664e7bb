use crate::Analysis;
use crate::syntax::{ExprKind, Tree};
use crate::testing::{Fixture, ROOT, messages};

fn analyze(source: &str) -> Analysis {
    Fixture::new(&[("main.mm", &format!("{ROOT}\n{source}"))]).analyze("main.mm")
}

fn unread(analysis: &Analysis) -> Vec<String> {
    let segments = analysis.project_segments().map(|(_, segment)| (segment.tree(), segment.tokens()));
    let all = segments.chain(
        analysis
            .bodies()
            .iter()
            .filter(|body| body.root().is_some())
            .map(|body| (body.tree(), body.tokens())),
    );
    let failures = |(tree, tokens): (&Tree, crate::Tokens<'_>)| {
        let failed = tree.cxx().unread().iter().filter(|each| each.is_failure);
        failed
            .map(|each| {
                tokens
                    .slice(each.range)
                    .iter()
                    .map(|token| token.symbol.as_str())
                    .collect::<Vec<_>>()
                    .join(" ")
            })
            .collect::<Vec<_>>()
    };
    all.flat_map(failures).collect()
}

/// All of it is read, with no error, and each `[x self]` in it is found.
#[track_caller]
fn check(source: &str) {
    let analysis = analyze(source);
    assert_eq!(messages(&analysis), [""; 0], "{source}");
    assert_eq!(unread(&analysis), [""; 0], "{source}");
    assert_eq!(
        analysis.errors().iter().map(|each| each.message.as_str()).collect::<Vec<_>>(),
        [""; 0],
        "{source}"
    );
    let found = analysis.bodies().iter().map(|body| {
        let is_sent = |&id: &_| {
            matches!(
                body.tree()[id],
                crate::syntax::Expr { kind: ExprKind::Message { selector: crate::sym::SELF, .. }, .. }
            )
        };
        body.tree().expr_ids().filter(is_sent).count()
    });
    assert_eq!(found.sum::<usize>(), source.matches(" self]").count(), "{source}");
}

/// The type of the argument of `probe`.
#[track_caller]
fn check_type(source: &str, expected: &str) {
    let analysis = analyze(source);
    let probed = analysis.bodies().iter().find_map(|body| {
        body.tree().expr_ids().find_map(|id| match &body.tree()[id].kind {
            ExprKind::Call { callee, arguments } if matches!(body.tree()[*callee].kind, ExprKind::Name(name) if name.as_str() == "probe") => {
                Some(body.types().ty(arguments[0]).value().to_string())
            }
            _ => None,
        })
    });
    assert_eq!(probed.as_deref(), Some(expected), "{source}");
}

#[test]
fn classes_and_their_members() {
    for source in [
        "class A { public: A(id x) : a([x self]), b{1} {} virtual ~A() noexcept { [a self]; } private: id a; int b = 2; };",
        "struct B { virtual id get() const = 0; }; struct C final : public virtual B { id get() const override { return [o self]; } id o = [NSObject self]; };",
        "class A { A(); A(const A &) = delete; ~A(); A &operator=(A &&); bool operator<(const A &) const; operator id() const; operator char *const *(); id operator()(int); id o; };
         A::A() : o(0) { [o self]; } A::~A() { [this->o self]; } A &A::operator=(A &&x) { [x.o self]; return *this; }
         bool A::operator<(const A &) const { return true; } A::operator id() const { return [o self]; } id A::operator()(int) { return 0; }",
        "class A { static id shared; friend class B; friend void f(A &a) { [a.o self]; } enum class K : int { X, Y }; typedef int T; using U = T *; id o; };
         id A::shared = 0; struct A::Inner { explicit Inner(int = 3); }; int A::*field; void (A::*method)(int) const;",
        "namespace a::b { namespace { id x; } inline namespace v { void f() { [x self]; } } } using namespace a; namespace c = a::b;
         extern \"C\" { void g(void); } extern \"C\" void h(id o) { [o self]; } [[noreturn]] void stop(); static_assert(sizeof(int) == 4, \"\");",
    ] {
        check(source);
    }
}

#[test]
fn templates() {
    for source in [
        "template <typename T, int N = 3, template <class> class C = std::less> struct A { T v[N]; template <class U> U as() { return U(v); } };",
        "template <class T> class H { T o; public: void f(); }; template <class T> void H<T>::f() { [o self]; } template class H<id>; template <> void H<int>::f() {}",
        "template <class... A> auto f(A &&...a) -> decltype(g(a...)) { return g(std::forward<A>(a)..., sizeof...(A)); }",
        "std::map<std::string, std::vector<std::pair<int, NSString *>>> m; std::array<id, 2 * 3> a; std::function<void(id, int)> f; std::vector<::NSString *> v;",
    ] {
        check(source);
    }
}

#[test]
fn statements_and_expressions() {
    for body in [
        "std::vector<id> v(3), w{x}, u; for (auto &e : v) [e self]; for (std::vector<id>::iterator i = v.begin(); i != v.end(); ++i) [*i self];",
        "auto f = [&, x](int a) mutable -> id { return [x self]; }; [] { }(); [=, y = [x self]] { [y self]; }();",
        "try { throw std::runtime_error(\"a\"); } catch (const std::exception &e) { [x self]; } catch (...) { throw; }",
        "if (id y = [x self]) [y self]; if (int n = 1; n > 0) {} while (auto p = next()) {} if (a & b) {} if constexpr (true) {}",
        "auto *p = new Foo<int>(1, [x self]); delete p; delete[] new int[3]; int n = int(2.0) + static_cast<int>(1'000); bool b = not n and true;",
        "for (const auto &[k, v] : m) [v self]; std::cout << R\"(a\"b)\" << ns::Foo::bar<int>(1) << (ns::T)n << \"a\"s << std::endl; (p->*m)(x);",
        "{ struct L : B { L(id o) : o([o self]) {} id o; } l(x); } { struct L { void g() { [p self]; } id p; }; L().g(); } [x self];",
        "NSString *in = [x self]; switch (k) { case K::A: [x self]; break; default: [[fallthrough]]; } id y = c ? a::b : ::d; [ns::get() self]; [(ns::y) self]; v[(ns::T)n + 1] = v[1 + (ns::T)n]; return {};",
    ] {
        check(&format!("int f(id x) {{ {body} }}"));
    }
}

#[test]
fn words_of_cxx_are_still_selectors() {
    check("@interface A : NSObject { std::vector<id> v; } - (id)and:(id)x not:(id)y; - (id)delete; - (id)class; - (void)take:(const std::string &)s; @end
           void f(A *a, id x) { [[a and:x not:x] self]; [a delete]; [[A new] class]; [a take:std::string(\"a\")]; }");
}

#[test]
fn what_does_not_parse_is_stepped_over_and_known() {
    let analysis = analyze(
        "void f(id x) { int a = (b + ... + 1); struct { void g() { [x self]; } } l; [x copy]; } template <class T> concept C = requires(T t) { t + 1; }; id last;",
    );
    assert_eq!(messages(&analysis), [""; 0]);
    let unread = unread(&analysis).join("\n");
    assert!(
        ["( b + ... + 1 )", "void g ( ) { [ x self ] ; }", "requires"]
            .iter()
            .all(|part| unread.contains(part)),
        "{unread}"
    );
    assert!(!unread.contains("copy") && analysis.env().declares(crate::Symbol::new("last")), "{unread}");
}

#[test]
fn a_slip_in_plain_objective_c_is_still_an_error() {
    assert_eq!(messages(&analyze("void f(id x) { [x self]\n[x self]; }")).len(), 1);
    assert_eq!(messages(&analyze("class A { void f() {"))[0], "expected `}`, found the end of the file");
}

#[test]
fn objects_keep_their_types_through_cxx() {
    for (source, expected) in [
        ("void f(std::vector<NSString *> &v) { probe(v.at(0)); }", "NSString *"),
        (
            "typedef std::map<int, NSString *> M; void f(M m) { M::const_iterator i = m.find(1); probe(i->second); }",
            "NSString *",
        ),
        ("void f(std::map<NSString *, int> m) { for (auto &[k, v] : m) probe(k); }", "NSString *"),
        ("struct B { NSString *s; }; struct D : B { void f() { probe(s); } };", "NSString *"),
        (
            "struct A { typedef std::list<id> L; L l; }; struct B { typedef int L; }; void f(std::unique_ptr<A> a) { probe(*a->l.begin()); }",
            "id",
        ),
        ("int g(int); NSString *g(id); void f(id x) { auto y = g(x); probe(y); }", "NSString *"),
        ("namespace n { struct A { static NSString *s; }; } void f() { probe(n::A::s); }", "NSString *"),
    ] {
        check_type(source, expected);
    }
}

#[test]
fn only_the_project_is_read_as_cxx() {
    let shared = "#ifdef __cplusplus\nclass InCxx {};\n#else\nint inC;\n#endif\n";
    let fixture = Fixture::new(&[
        ("s.h", shared),
        ("a.mm", "#include <vector>\n#include <cstddef>\n#include \"s.h\"\nsize_t n;"),
        ("b.m", "#include \"s.h\""),
    ]);
    let (cxx, c) = (fixture.analyze("a.mm"), fixture.analyze("b.m"));
    let name = crate::Symbol::new;
    assert!(
        cxx.env().is_cxx()
            && cxx.env().is_complete()
            && cxx.env().declares(name("size_t"))
            && !cxx.env().declares(name("inC"))
    );
    assert!(!c.env().is_cxx() && c.env().declares(name("inC")));
}
