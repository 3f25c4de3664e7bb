//! Writes a lowered unit as C.

use std::fmt::Write;

use objc_arc_frontend::Database;
use objc_arc_frontend::source::FileId;

use crate::Program;
use crate::ir::{Acquisition, Function, Line, Op, OwnerId, Owners, Role};
use crate::module::quote;

/// Deeper code is indented no further, so that the text stays linear in the size of the source.
const MAX_INDENT: usize = 24;

impl Program {
    /// GNU C, to be compiled with [`C_FLAGS`](crate::C_FLAGS).
    ///
    /// With `exact_lines`, each line has a `#line` of its own, as a debugger needs. Without, each of the
    /// source's statements has one, which reads better.
    pub fn to_c(&self, db: &Database, exact_lines: bool) -> String {
        let mut out = String::from(include_str!("prelude.h"));
        // The test lets the C compiler delete the release of what it knows to be nil.
        out.push_str(match self.options.optimise {
            true => "#define _Arc_drop(object) (object ? _Arc_release(object) : (void)0)\n",
            false => "#define _Arc_drop _Arc_release\n",
        });
        out.push_str(&self.declarations);
        out.push_str(&self.data);
        for function in &self.functions {
            let mut printer = Printer {
                db,
                out: &mut out,
                owners: &function.owners,
                unwinds: self.options.arc_exceptions,
                exact_lines,
                line: function.start,
                is_marked: false,
                file: FileId::NONE,
                depth: 0,
            };
            printer.function(function);
        }
        out
    }
}

struct Printer<'a> {
    db: &'a Database,
    out: &'a mut String,
    owners: &'a Owners,
    /// Owners are released when an exception passes, so one without a reference must hold nil.
    unwinds: bool,
    exact_lines: bool,
    line: Line,
    is_marked: bool,
    /// The one that the last `#line` named.
    file: FileId,
    depth: usize,
}

impl<'a> Printer<'a> {
    fn function(&mut self, function: &Function) {
        self.out.push('\n');
        self.write(&format!("{} {{", function.head));
        self.nested(&function.body);
        self.go_to(function.end);
        self.write("}");
    }

    fn go_to(&mut self, line: Line) {
        self.is_marked &= self.line == line;
        self.line = line;
    }

    fn write(&mut self, text: &str) {
        if self.exact_lines || !self.is_marked {
            _ = write!(self.out, "#line {}", self.line.number);
            if std::mem::replace(&mut self.file, self.line.file) != self.line.file {
                _ = write!(self.out, " {}", quote(self.db.path(self.file).as_os_str().as_encoded_bytes()));
            }
            self.out.push('\n');
            self.is_marked = true;
        }
        _ = writeln!(self.out, "{:indent$}{text}", "", indent = 2 * self.depth.min(MAX_INDENT));
    }

    fn nested(&mut self, ops: &[Op]) {
        self.depth += 1;
        ops.iter().for_each(|op| self.op(op));
        self.depth -= 1;
    }

    fn braced(&mut self, head: &str, ops: &[Op]) {
        self.write(&format!("{head}{{"));
        self.nested(ops);
        self.write("}");
    }

    fn name(&self, owner: OwnerId) -> &'a str {
        &self.owners[owner].name
    }

    fn op(&mut self, op: &Op) {
        let forget = |name: &str| if self.unwinds { format!(" {name} = 0;") } else { String::new() };
        let text = match op {
            Op::Line(line) => return self.go_to(*line),
            Op::Scope(body) => return self.braced("", body),
            Op::Loop(body) => return self.braced("for (;;) ", body),
            Op::Switch { value, body } => return self.braced(&format!("switch ({value}) "), body),
            Op::If { condition, then, otherwise } => {
                self.braced(&format!("if ({condition}) "), then);
                if !otherwise.is_empty() {
                    self.braced("else ", otherwise);
                }
                return;
            }
            Op::Case(label) | Op::Label(label) => format!("{label}:;"),
            Op::Goto(label) => format!("goto {label};"),
            Op::Return(None) => "return;".to_owned(),
            Op::Return(Some(value)) => format!("return {value};"),
            Op::Do(statement)
            | Op::Alias { statement, .. }
            | Op::Call { statement, .. }
            | Op::Manage { statement, .. } => format!("{statement};"),
            Op::Own(owner) => self.own(*owner),
            Op::Acquire { owner, how, from } => self.acquire(self.name(*owner), *how, from),
            Op::Release(owner) if self.unwinds => format!("_Arc_replace({}, 0);", self.name(*owner)),
            Op::Release(owner) => format!("_Arc_drop({});", self.name(*owner)),
            Op::Give(owner) => forget(self.name(*owner)).trim_start().to_owned(),
            Op::Store { place, value, .. } => {
                format!("_Arc_replace({place}, {});{}", self.name(*value), forget(self.name(*value)))
            }
            Op::StoreRetaining { place, value, from, .. } => {
                let name = self.name(*value);
                format!("{name} = {from}; _Arc_storeStrong(&{place}, {name});{}", forget(name))
            }
            Op::Offer { result, retains } => {
                let name = self.name(*result);
                let value = if *retains { format!("_Arc_retain({name})") } else { name.to_owned() };
                format!("{{ _Id _Offered = {value};{} return _Arc_offer(_Offered); }}", forget(name))
            }
        };
        if !text.is_empty() {
            self.write(&text);
        }
    }

    fn own(&self, id: OwnerId) -> String {
        let (owner, name) = (&self.owners[id], self.name(id));
        let mut text = if owner.role == Role::Parameter { String::new() } else { format!("_Id {name} = 0;") };
        if self.unwinds && !owner.is_borrowed {
            _ = write!(text, " _Id *_Owner{} __attribute__((cleanup(_Arc_unwindStrong))) = &{name};", id.0);
        }
        text
    }

    fn acquire(&self, name: &str, how: Acquisition, from: &str) -> String {
        match how {
            Acquisition::Retain(_) => format!("{name} = _Arc_retain({from});"),
            Acquisition::CopyBlock => format!("{name} = _Arc_retainBlock({from});"),
            Acquisition::LoadWeak => format!("{name} = _Arc_loadWeakRetained({from});"),
            Acquisition::Claim => format!("_Arc_claim({from}); {name} = {from};"),
            Acquisition::Move(other) if self.unwinds || self.owners[other].role != Role::Temporary => {
                format!("{name} = {from}; {from} = 0;")
            }
            Acquisition::Adopt | Acquisition::Borrow if name == from => String::new(),
            Acquisition::Adopt | Acquisition::Borrow | Acquisition::Move(_) => format!("{name} = {from};"),
        }
    }
}
