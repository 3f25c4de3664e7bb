//! Function bodies. Each statement leaves every count as it found it, and each early exit first does what
//! the scopes that it leaves would have done.

use fastrand::Rng;

use super::classes::SLOTS;

/// What is in reach at a point of a body.
#[derive(Clone, Default)]
struct Scope {
    /// Variables that stay valid, whatever the statements do.
    stable: Vec<String>,
    /// Variables that own their values, and may be given others.
    owned: Vec<String>,
    /// The statements that end the enclosing scopes, the outermost first.
    cleanups: Vec<String>,
    /// How many of the cleanups lie outside the innermost loop.
    loop_depth: Option<usize>,
    /// The way in which the function returns its result, unless a return is out of place here.
    result: Option<Convention>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Convention {
    Autoreleased,
    Retained,
}

pub(super) struct Writer {
    random: Rng,
    names: usize,
    functions: Vec<(String, Convention)>,
}

impl Writer {
    pub(super) fn new(random: Rng) -> Self {
        Self { random, names: 0, functions: Vec::new() }
    }

    pub(super) fn function(&mut self) -> String {
        let convention = self.pick(&[Convention::Autoreleased, Convention::Retained]);
        let name = self.name(if convention == Convention::Retained { "createItem" } else { "work" });
        let scope = Scope { stable: vec!["given".into()], result: Some(convention), ..Scope::default() };
        let body: String = (0..4).map(|_| self.statement(&scope, 3)).collect();
        let end = self.leave(&scope, convention);
        self.functions.push((name.clone(), convention));
        format!("\nstatic Item *{name}(Holder *holder, Item *given) {{\n{body}{end}}}\n")
    }

    /// Calls the latest function a few times, lets go of everything, and prints what is left.
    pub(super) fn scenario(&mut self) -> String {
        let (name, convention) = self.functions.last().unwrap();
        let call = format!("{name}([watcher holder], [Item item])");
        let call = if *convention == Convention::Retained { format!("[{call} autorelease]") } else { call };
        let work = self.pool(&Scope::default(), |_, _| {
            format!("for (int round = 0; round < 4; round++) show({call});\nfinish();\nsetCurrent(nil);\n")
        });
        let body = self.pool(&Scope::default(), |_, _| {
            format!("Watcher *watcher = [[Watcher alloc] init];\n{work}[watcher release];\n")
        });
        format!("{body}printf(\"\\nalive: %d\\n\", alive);\n")
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn variable(&mut self, scope: &Scope) -> String {
        self.pick(&[&scope.stable[..], &scope.owned].concat())
    }

    fn call(&mut self, scope: &Scope, wanted: Convention) -> Option<String> {
        let fitting = self.functions.iter().filter(|(_, convention)| *convention == wanted);
        let name = self.random.choice(fitting.collect::<Vec<_>>())?.0.clone();
        Some(format!("{name}(holder, {})", self.variable(scope)))
    }

    /// Valid until the next statement, and perhaps nil.
    fn borrowed(&mut self, scope: &Scope) -> String {
        match self.random.u8(..9) {
            0 => format!("[holder slot{}]", self.random.usize(..SLOTS)),
            1 => format!("holder.slot{}", self.random.usize(..SLOTS)),
            2 => "[[holder items] lastObject]".into(),
            3 => "current".into(),
            4 => self.autoreleased(scope),
            5 => format!("(coin() ? {} : {})", self.variable(scope), self.autoreleased(scope)),
            _ => self.variable(scope),
        }
    }

    fn autoreleased(&mut self, scope: &Scope) -> String {
        match self.random.u8(..4) {
            0 => format!("[{} autorelease]", self.retained(scope)),
            1 => self.call(scope, Convention::Autoreleased).unwrap_or("[Item item]".into()),
            _ => "[Item item]".into(),
        }
    }

    fn retained(&mut self, scope: &Scope) -> String {
        match self.random.u8(..6) {
            0 | 1 => format!("[{} retain]", self.borrowed(scope)),
            2 => format!("[{} copy]", self.borrowed(scope)),
            3 => self.call(scope, Convention::Retained).unwrap_or_else(|| self.fresh()),
            _ => self.fresh(),
        }
    }

    fn fresh(&mut self) -> String {
        self.pick(&["[[Item alloc] init]", "[Item new]", "[Item newItem]"]).into()
    }

    fn statements(&mut self, scope: &Scope, depth: u8) -> String {
        (0..self.random.u8(1..=2)).map(|_| self.statement(scope, depth - 1)).collect()
    }

    fn statement(&mut self, scope: &Scope, depth: u8) -> String {
        match self.random.u8(..if depth == 0 { 3 } else { 14 }) {
            0 | 1 => self.simple(scope),
            2 => self.reassignment(scope).unwrap_or_else(|| self.simple(scope)),
            3..=5 => self.local(scope, depth),
            6 => {
                let (then, otherwise) = (self.statements(scope, depth), self.statements(scope, depth));
                format!("if (coin()) {{\n{then}}} else {{\n{otherwise}}}\n")
            }
            7 => self.repetition(scope, depth),
            8 => self.pool(scope, |writer, scope| writer.statements(scope, depth)),
            9 => self.block(scope, depth),
            10 => self.collection(scope, depth),
            11 => self.exception(scope, depth),
            _ => self.exit(scope).unwrap_or_else(|| self.simple(scope)),
        }
    }

    fn simple(&mut self, scope: &Scope) -> String {
        let (value, slot) = (self.borrowed(scope), self.random.usize(..SLOTS));
        match self.random.u8(..12) {
            0 => format!("[holder setSlot{slot}:{value}];\n"),
            1 => format!("holder.slot{slot} = {value};\n"),
            2 => format!("setCurrent({value});\n"),
            3 => format!("defer({value});\n"),
            4 => format!("apply(showBorrowed, {});\n", self.variable(scope)),
            5 => format!("[[holder delegate] heard:{value}];\n"),
            6 => format!("if ({0}) [[holder items] addObject:{0}];\n", self.variable(scope)),
            7 => self.pick(&["[[holder items] removeAllObjects];\n", "[holder watchSelf];\n"]).into(),
            8 => format!("[holder setHandler:^{{ show({}); }}];\n", self.variable(scope)),
            9 => "if ([holder handler]) [holder handler]();\n".into(),
            _ => format!("show({value});\n"),
        }
    }

    fn reassignment(&mut self, scope: &Scope) -> Option<String> {
        let name = self.random.choice(&scope.owned)?;
        Some(match self.random.u8(..4) {
            0 => format!("[{name} release];\n{name} = {};\n", self.fresh()),
            1 => format!("[{name} release];\n{name} = nil;\n"),
            2 => format!("[{name} autorelease];\n{name} = {};\n", self.retained(scope)),
            _ => {
                let (next, value) = (self.name("next"), self.retained(scope));
                format!("Item *{next} = {value};\n[{name} release];\n{name} = {next};\n")
            }
        })
    }

    fn local(&mut self, scope: &Scope, depth: u8) -> String {
        let (name, mut inner) = (self.name("item"), scope.clone());
        if self.random.u8(..4) == 0 {
            let value = self.autoreleased(scope);
            inner.stable.push(name.clone());
            return format!("Item *{name} = {value};\n{}show({name});\n", self.statements(&inner, depth));
        }
        let value = self.retained(scope);
        let start = match self.random.u8(..4) {
            0 => format!("Item *{name} = nil;\nif (coin()) {name} = {value};\n"),
            1 => format!("Item *{name} = {};\n[{name} retain];\n", self.borrowed(scope)),
            _ => format!("Item *{name} = {value};\n"),
        };
        let end = format!("[{name} release];\n");
        inner.owned.push(name.clone());
        inner.cleanups.push(end.clone());
        format!("{start}{}show({name});\n{end}", self.statements(&inner, depth))
    }

    fn repetition(&mut self, scope: &Scope, depth: u8) -> String {
        let inner = Scope { loop_depth: Some(scope.cleanups.len()), ..scope.clone() };
        let (index, body) = (self.name("i"), self.statements(&inner, depth));
        match self.random.bool() {
            true => format!("for (int {index} = 0; {index} < 2; {index}++) {{\n{body}}}\n"),
            false => format!("int {index} = 2;\nwhile ({index}--) {{\n{body}}}\n"),
        }
    }

    fn pool(&mut self, scope: &Scope, body: impl FnOnce(&mut Self, &Scope) -> String) -> String {
        if self.random.u8(..3) == 0 {
            let mut inner = scope.and_then(String::new());
            // An exit would drain the outer pool first, and with it this one, which is then popped twice.
            if scope.cleanups.iter().any(|cleanup| cleanup.starts_with("[pool")) {
                (inner.result, inner.loop_depth) = (None, None);
            }
            return format!("@autoreleasepool {{\n{}}}\n", body(self, &inner));
        }
        let name = self.name("pool");
        let end = format!("[{name} {}];\n", self.pick(&["drain", "release"]));
        let body = body(self, &scope.and_then(end.clone()));
        format!("{{\nNSAutoreleasePool *{name} = [[NSAutoreleasePool alloc] init];\n{body}{end}}}\n")
    }

    fn block(&mut self, scope: &Scope, depth: u8) -> String {
        let (name, captured) = (self.name("block"), self.variable(scope));
        if self.random.u8(..3) == 0 {
            let (result, value) = (self.name("result"), self.retained(scope));
            return format!(
                "__block Item *{result} = nil;\nHandler {name} = ^{{ {result} = {value}; }};\n{name}();\n\
                 show({result});\n[{result} release];\n"
            );
        }
        let (start, end) = match self.random.bool() {
            true => (format!("[^{{ show({captured}); }} copy]"), format!("[{name} release];\n")),
            false => (format!("Block_copy(^{{ show({captured}); }})"), format!("Block_release({name});\n")),
        };
        let body = self.statements(&scope.and_then(end.clone()), depth);
        format!("Handler {name} = {start};\n{body}{name}();\n{end}")
    }

    fn collection(&mut self, scope: &Scope, depth: u8) -> String {
        let (name, element, fresh) = (self.name("all"), self.name("element"), self.fresh());
        let end = format!("[{name} release];\n");
        let (class, add, list) = match self.random.bool() {
            true => ("NSMutableArray", format!("addObject:{element}"), name.clone()),
            false => (
                "NSMutableDictionary",
                format!("setObject:{element} forKey:@\"key\""),
                format!("[{name} allValues]"),
            ),
        };
        let (each, mut inner) = (self.name("each"), scope.and_then(end.clone()));
        inner.stable.extend([element.clone(), each.clone()]);
        inner.loop_depth = Some(inner.cleanups.len());
        let body = self.statements(&inner, depth);
        // The element is used after its release, while the collection still owns it.
        format!(
            "{class} *{name} = [[{class} alloc] init];\nItem *{element} = {fresh};\n[{name} {add}];\n\
             [{element} release];\nfor (Item *{each} in {list}) {{\n{body}}}\n{end}"
        )
    }

    fn exception(&mut self, scope: &Scope, depth: u8) -> String {
        let (name, mut inner) =
            (self.name("guarded"), Scope { loop_depth: None, result: None, ..scope.clone() });
        inner.stable.push(name.clone());
        let work = format!("{}risk();\nshow({name});\n", self.statements(&inner, depth));
        let attempt = match self.random.bool() {
            true => format!("Item *{name} = {};\n{work}", self.autoreleased(scope)),
            false => {
                let value = self.retained(scope);
                format!("Item *{name} = {value};\n@try {{\n{work}}} @finally {{\n[{name} release];\n}}\n")
            }
        };
        format!(
            "@try {{\n{attempt}}} @catch (NSException *trouble) {{\nprintf(\" %s\", [[trouble reason] UTF8String]);\n}}\n"
        )
    }

    fn exit(&mut self, scope: &Scope) -> Option<String> {
        let way = match scope.loop_depth.filter(|_| self.random.u8(..3) > 0) {
            Some(depth) => scope.unwind(depth) + self.pick(&["break;\n", "continue;\n"]),
            None => self.leave(scope, scope.result?),
        };
        Some(format!("if (coin() && coin()) {{\n{way}}}\n"))
    }

    fn leave(&mut self, scope: &Scope, convention: Convention) -> String {
        let (name, value) = (self.name("answer"), self.retained(scope));
        let give = |value: &str| match convention {
            Convention::Autoreleased => format!("return [{value} autorelease];\n"),
            Convention::Retained => format!("return {value};\n"),
        };
        if scope.cleanups.is_empty() {
            return give(&value);
        }
        // An `@autoreleasepool` is drained after the result is computed, so none may be autoreleased in it.
        if convention == Convention::Autoreleased && scope.cleanups.contains(&String::new()) {
            return scope.unwind(0) + "return nil;\n";
        }
        format!("Item *{name} = {value};\n{}{}", scope.unwind(0), give(&name))
    }
}

impl Scope {
    /// A scope within this one. The cleanup of an `@autoreleasepool` is empty.
    fn and_then(&self, cleanup: String) -> Self {
        let mut inner = self.clone();
        inner.cleanups.push(cleanup);
        inner
    }

    /// Ends all but the outermost `kept` scopes.
    fn unwind(&self, kept: usize) -> String {
        self.cleanups[kept..].iter().rev().map(String::as_str).collect()
    }
}
