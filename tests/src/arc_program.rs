//! Writes random ARC programs that pass references around in every way that the language has.
//!
//! A dead object has its tag overwritten, so printing tags shows a release that comes too early, and
//! the count of live objects shows one that never comes. Only a precise variable fixes the moment at
//! which an object dies. So half of the programs have only those, and look at counts and weak
//! references everywhere. The others leave the optimiser free, and look only between functions.

use std::fmt::Write;

const PRELUDE: &str = include_str!("arc_program.h");
const FUNCTIONS: usize = 6;

pub struct ArcProgram {
    pub source: String,
    /// It throws, and so needs `-fobjc-arc-exceptions`.
    pub throws: bool,
}

impl ArcProgram {
    pub fn new(seed: u64) -> Self {
        let (is_precise, throws) = (seed.is_multiple_of(2), seed % 4 >= 2);
        let mut writer =
            Writer { random: fastrand::Rng::with_seed(seed), is_precise, throws, serial: 0, functions: 0 };
        let lifetime = if is_precise { "__attribute__((objc_precise_lifetime))" } else { "" };
        let mut source = format!("#define LOCAL {lifetime}\n{PRELUDE}");
        let mut main = String::new();
        for index in 0..FUNCTIONS {
            let mut scope = Scope {
                readable: vec!["a".into(), "b".into()],
                assignable: vec!["b".into()],
                ..Scope::default()
            };
            let (body, result) = (writer.statements(&mut scope, 7, 3), writer.expr(&scope, 2));
            let attribute = writer.pick(&["", "__attribute__((ns_returns_retained)) "]);
            _ = writeln!(
                source,
                "static {attribute}Node *f{index}(LOCAL Node *a, LOCAL Node *b) {{\n{body}return {result};\n}}"
            );
            writer.functions += 1;
            // The arguments are unretained, so that only the callee's own retains keep them alive.
            _ = writeln!(
                main,
                "for (int i = 0; i < 3; i++) {{ fill(); CHECKED(f{index}(global, root->_left)); }}"
            );
        }
        _ = writeln!(source, "int main(void) {{\n{main}CHECKED(global = root = nil);\n}}");
        Self { source, throws }
    }
}

#[derive(Clone, Default)]
struct Scope {
    readable: Vec<String>,
    assignable: Vec<String>,
    /// The assignable ones that a block may assign to too.
    shared: Vec<String>,
    weak: Vec<String>,
    blocks: Vec<String>,
    /// Labels further down.
    labels: Vec<String>,
    in_loop: bool,
    /// Inside `@finally`, whose jumps clang does not all handle.
    is_sealed: bool,
}

struct Writer {
    random: fastrand::Rng,
    is_precise: bool,
    throws: bool,
    serial: usize,
    /// How many have been written, and may be called.
    functions: usize,
}

impl Writer {
    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.serial += 1;
        format!("{stem}{}", self.serial)
    }

    /// A value that stays valid to the end of its full expression, whatever else that does.
    fn expr(&mut self, scope: &Scope, depth: u32) -> String {
        let inner = |this: &mut Self| this.expr(scope, depth.saturating_sub(1));
        match self.random.u32(..if depth == 0 { 6 } else { 19 }) {
            0 => "[Node new]".to_owned(),
            1 => self.pick(&["[Node node]", "shared()", "[[Node alloc] init]", "(Node *)nil"]).to_owned(),
            2 | 3 => format!("same({})", self.pick(&scope.readable)),
            4 if self.is_precise && !scope.weak.is_empty() => self.pick(&scope.weak),
            // Nothing can change a variable that is not assignable.
            4 | 5 => Some(self.pick(&scope.readable))
                .filter(|it| it.starts_with(['a', 'c']))
                .unwrap_or("[Node new]".to_owned()),
            6 => format!("[{} {}]", inner(self), self.pick(&["left", "right", "copy", "detach"])),
            7 => format!("(flip() ? {} : {})", inner(self), inner(self)),
            8 => format!("({} ?: {})", inner(self), inner(self)),
            9 => format!("[[Node alloc] initWithLeft:{}]", inner(self)),
            10 => format!("[{} eat:{}]", inner(self), inner(self)),
            11 => format!("(Node *)(__bridge_transfer id)(__bridge_retained void *){}", inner(self)),
            12 => format!("({{ LOCAL Node *{0} = {1}; show({0}); {0}; }})", self.fresh("t"), inner(self)),
            13 => format!("same(turn(pair({}, {})).first)", inner(self), inner(self)),
            14 if !scope.blocks.is_empty() => format!("{}({})", self.pick(&scope.blocks), inner(self)),
            15 if self.functions > 0 => {
                format!("f{}({}, {})", self.random.usize(..self.functions.min(2)), inner(self), inner(self))
            }
            16 if self.throws => format!("risk({})", inner(self)),
            17 => format!("(show({}), {})", inner(self), inner(self)),
            _ => inner(self),
        }
    }

    /// What is stored at once may be a plain load too.
    fn source(&mut self, scope: &Scope) -> String {
        match self.random.u32(..5) {
            0 => self.pick(&["global", "root->_left", "root.right"]).to_owned(),
            1 | 2 => self.pick(&scope.readable),
            _ => self.expr(scope, 2),
        }
    }

    fn statements(&mut self, scope: &mut Scope, count: u32, depth: u32) -> String {
        (0..self.random.u32(count / 2..=count).max(1)).map(|_| self.statement(scope, depth) + "\n").collect()
    }

    fn nested(&mut self, scope: &Scope, depth: u32, change: impl FnOnce(&mut Scope)) -> String {
        let mut inner = scope.clone();
        change(&mut inner);
        format!("{{\n{}}}", self.statements(&mut inner, 4, depth - 1))
    }

    fn statement(&mut self, scope: &mut Scope, depth: u32) -> String {
        let target = self.pick(
            &[&scope.assignable[..], &["global", "root->_left", "root.right"].map(String::from)].concat(),
        );
        match self.random.u32(..if depth == 0 { 16 } else { 25 }) {
            0..=3 => self.declaration(scope),
            4..=6 => format!("{target} = {};", self.source(scope)),
            7 => format!("{}.left = {};", self.pick(&scope.readable), self.pick(&["[Node new]", "nil"])),
            8 => "global = nil; root->_left = nil;".to_owned(),
            9 => format!("show({});", self.expr(scope, 3)),
            10 => format!("if ({0}) printf(\"<%d>\", {0}->_tag);", self.pick(&scope.readable)),
            11 => format!("[{} clearAndShow];", self.pick(&scope.readable)),
            12 if !scope.assignable.is_empty() => format!("produce(&{});", self.pick(&scope.assignable)),
            13 if self.is_precise => "printf(\"(%d)\", live);".to_owned(),
            14 if !scope.is_sealed => {
                let mut jumps = vec![format!("return {}", self.source(scope))];
                jumps.extend(scope.labels.iter().map(|label| format!("goto {label}")));
                jumps.extend(["break", "continue"].map(String::from).into_iter().filter(|_| scope.in_loop));
                format!("if (flip() && flip()) {};", self.pick(&jumps))
            }
            12..=15 => format!("show({});", self.pick(&scope.readable)),
            _ => self.compound(scope, depth),
        }
    }

    fn declaration(&mut self, scope: &mut Scope) -> String {
        let (kind, value) = (self.random.u32(..8), self.source(scope));
        let name = self.fresh(if kind < 3 { "c" } else { "v" });
        match kind {
            5 => {
                scope.weak.push(name.clone());
                return format!("__weak Node *{name} = {value};");
            }
            6 => {
                scope.readable.push(format!("{name}.first"));
                return format!("Pair {name} = {{ {value} }};");
            }
            7 => return format!("Node *{name}[2] = {{ [1] = {value} }}; show({name}[1]);"),
            _ => scope.readable.push(name.clone()),
        }
        scope.assignable.extend((kind >= 3).then(|| name.clone()));
        scope.shared.extend((kind == 4).then(|| name.clone()));
        format!("{}LOCAL Node *{name} = {value};", if kind == 4 { "__block " } else { "" })
    }

    fn compound(&mut self, scope: &mut Scope, depth: u32) -> String {
        let name = self.fresh("c");
        match self.random.u32(..9) {
            0 => format!(
                "if (flip()) {} else {}",
                self.nested(scope, depth, |_| {}),
                self.nested(scope, depth, |_| {})
            ),
            1 => format!("for (int i = 0; i < 2; i++) {}", self.nested(scope, depth, |it| it.in_loop = true)),
            2 => format!("@autoreleasepool {}", self.nested(scope, depth, |_| {})),
            3 => format!("@synchronized({}) {}", self.expr(scope, 1), self.nested(scope, depth, |_| {})),
            4 => format!("{}\n{name}:;", self.nested(scope, depth, |it| it.labels.push(name.clone()))),
            5 => {
                let body = self.nested(scope, depth, |it| {
                    it.in_loop = true;
                    it.readable.push(name.clone());
                });
                format!(
                    "for (Node *{name} in @[ [Node new], {} ?: [Node node] ]) {body}",
                    self.expr(scope, 1)
                )
            }
            6 if self.throws => {
                let (body, handler) = (self.nested(scope, depth, |_| {}), self.nested(scope, depth, |_| {}));
                let finally = self.nested(scope, 1, |it| it.is_sealed = true);
                format!(
                    "@try {body} @catch (NSString *{name}) {handler} @finally {{ risks++; {finally} risks--; }}"
                )
            }
            _ => {
                let captured = Scope {
                    assignable: scope.shared.clone(),
                    labels: Vec::new(),
                    in_loop: false,
                    is_sealed: false,
                    ..scope.clone()
                };
                let mut inner = Scope {
                    readable: [&captured.readable[..], &["argument".to_owned()]].concat(),
                    ..captured
                };
                let (body, result) = (self.statements(&mut inner, 3, depth - 1), self.source(&inner));
                scope.blocks.push(name.clone());
                format!(
                    "LOCAL Node *(^{name})(Node *) = ^Node *(LOCAL Node *argument) {{\n{body}return {result};\n}};"
                )
            }
        }
    }
}
