//! One translation unit: what it emits, and the state that its functions share.
//!
//! Its classes and its definitions with external linkage are the roots. Everything else, from a
//! struct to a static function, is declared when it is first used, so that an SDK costs nothing.

mod accessors;
mod aggregates;
mod classes;
mod encoding;
mod gcc;
mod globals;
mod ivars;
mod members;
mod results;
mod symbols;
mod types;

use std::fmt::Write;
use std::sync::Arc;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{Env, Global, Ref, Subject};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{DeclId, Item, MethodId};
use objc_arc_frontend::{Analysis, Body, Database, Mode, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Function, Line};
use crate::{Options, Program, codes};
pub(crate) use aggregates::Operation;
pub(crate) use classes::method_title;
pub(crate) use symbols::quote;
pub(crate) use types::Spelling;

pub(crate) struct Module<'a> {
    db: &'a Database,
    analysis: &'a Analysis,
    pub(crate) env: &'a Env,
    pub(crate) options: Options,
    pub(crate) is_arc: bool,
    diagnostics: Vec<Diagnostic>,
    /// What is being emitted, for an error that has no better place.
    pub(crate) at: Span,

    /// Output, in the order in which it is printed.
    records: String,
    declarations: String,
    data: String,
    pub(crate) functions: Vec<Function>,
    pub(crate) has_try: bool,
    has_metadata: bool,
    /// The addresses of the literals that have GCC's layout, each followed by a comma.
    gcc_strings: String,

    serial: usize,
    /// The body that is being lowered, whose own records its types may name.
    body: Option<(usize, Body)>,
    record_table: types::Records,
    /// The C name of each thing that has been declared, by a key that describes it.
    known: FxHashMap<String, String>,
    /// Globals that are declared and have yet to be defined.
    pending: Vec<Arc<Global>>,
    function_bodies: FxHashMap<Ref<DeclId>, &'a Body>,
    method_bodies: FxHashMap<Ref<MethodId>, &'a Body>,
    /// Functions that are used in some other way than by calling them.
    escaping: FxHashSet<Symbol>,
}

impl<'a> Module<'a> {
    pub(crate) fn new(db: &'a Database, analysis: &'a Analysis, options: Options) -> Self {
        let (mut function_bodies, mut method_bodies) = (FxHashMap::default(), FxHashMap::default());
        for body in analysis.bodies() {
            match body.subject() {
                Subject::Function(decl, _) => _ = function_bodies.insert(decl, body),
                Subject::Method(method, _) => _ = method_bodies.insert(method, body),
                Subject::FileScope(_) => {}
            }
        }
        let is_arc = analysis.mode() == Mode::Arc;
        Self {
            db,
            analysis,
            env: analysis.env(),
            options: Options { arc_exceptions: options.arc_exceptions && is_arc, ..options },
            is_arc,
            diagnostics: Vec::new(),
            at: Span::new(analysis.file(), 0..0),
            records: String::new(),
            declarations: String::new(),
            data: String::new(),
            functions: Vec::new(),
            has_try: false,
            has_metadata: false,
            gcc_strings: String::new(),
            serial: 0,
            body: None,
            record_table: types::Records::default(),
            known: FxHashMap::default(),
            pending: Vec::new(),
            function_bodies,
            method_bodies,
            escaping: analysis.bodies().iter().flat_map(globals::escaping_functions).collect(),
        }
    }

    pub(crate) fn emit(mut self) -> Result<Program, Vec<Diagnostic>> {
        for (id, segment) in self.analysis.project_segments() {
            for item in &segment.tree().items {
                match item {
                    Item::Declaration(declaration) => {
                        declaration.decls.iter().for_each(|&decl| self.root(Ref::new(id, decl)));
                    }
                    Item::Container(container) => self.container(Ref::new(id, *container)),
                    Item::Alias { name, class } => self.class_alias(name.symbol, class.symbol),
                    Item::StaticAssert(condition)
                        if self.env.constant(Ref::new(id, *condition)) == Some(0) =>
                    {
                        self.at = self.analysis.span(id, segment.tree()[*condition].range);
                        self.invalid("static assertion failed");
                    }
                    _ => {}
                }
            }
        }
        while let Some(global) = self.pending.pop() {
            self.define(&global);
        }
        if !self.diagnostics.is_empty() {
            self.diagnostics.sort_by_key(|diagnostic| diagnostic.at);
            self.diagnostics.dedup();
            return Err(self.diagnostics);
        }
        if self.has_metadata {
            self.loader();
        }
        if !self.gcc_strings.is_empty() {
            self.string_loader();
        }
        let gcc = if self.options.gcc_classes { include_str!("../gcc.h") } else { "" };
        let exceptions = if self.has_try { include_str!("../exceptions.h") } else { "" };
        let declarations =
            format!("{gcc}{exceptions}{}{}", self.record_table.forward, self.records + &self.declarations);
        Ok(Program { options: self.options, declarations, functions: self.functions, data: self.data })
    }

    /// A name that no other in the unit has.
    pub(crate) fn fresh(&mut self, stem: &str) -> String {
        self.serial += 1;
        format!("{stem}{}", self.serial)
    }

    /// The name of what `key` describes. The first time, `declare` is called with a new name.
    fn once(&mut self, key: String, stem: &str, declare: impl FnOnce(&mut Self, &str)) -> String {
        if let Some(name) = self.known.get(&key) {
            return name.clone();
        }
        let name = self.fresh(stem);
        self.known.insert(key, name.clone());
        declare(self, &name);
        name
    }

    fn in_body<T>(&mut self, body: &Body, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.serial += 1;
        self.body = Some((self.serial, body.clone()));
        let result = lower(self);
        self.body = None;
        result
    }

    pub(crate) fn declare(&mut self, text: &str) {
        _ = writeln!(self.declarations, "{text}");
    }

    /// Adds a definition, on one line, that the C compiler will attribute to the current place.
    pub(crate) fn define_data(&mut self, text: &str) {
        let marker = self.marker();
        _ = writeln!(self.data, "{marker}{text}");
    }

    fn marker(&self) -> String {
        let path = self.db.path(self.at.file).as_os_str().as_encoded_bytes();
        format!("#line {} {}\n", self.line(self.at).number, quote(path))
    }

    pub(crate) fn line(&self, at: Span) -> Line {
        Line { file: at.file, number: self.db.contents(at.file).map_or(1, |text| text.position(at.start).0) }
    }

    /// Source text on one line, shortened if it is long.
    pub(crate) fn excerpt(&self, at: Span) -> String {
        const LIMIT: usize = 48;
        let Ok(text) = self.db.contents(at.file) else { return String::new() };
        let source = text.as_str().get(at.range()).unwrap_or_default();
        let shown = &source[..source.floor_char_boundary(LIMIT)];
        shown.split_whitespace().collect::<Vec<_>>().join(" ") + if shown == source { "" } else { "..." }
    }

    pub(crate) fn invalid(&mut self, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(codes::INVALID_CODE, self.at, message));
    }

    pub(crate) fn unsupported(&mut self, what: &str) {
        let message = format!("the built-in compiler does not support {what}");
        let diagnostic = Diagnostic::error(codes::UNSUPPORTED, self.at, message);
        self.diagnostics.push(diagnostic.note("`--compiler clang` builds with clang instead"));
    }
}
