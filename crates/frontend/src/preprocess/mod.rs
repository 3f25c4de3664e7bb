//! The C preprocessor.
//!
//! It is a pull stream: the parser asks for one token at a time, and the preprocessor reads from a
//! stack of files and a stack of pending macro replacements. Between two top-level declarations the
//! parser may ask it to stop at the next include or end of file. Those stops cut a unit into
//! segments, and [`state`] records what each segment consulted and changed, so that the next unit
//! can replay it without reading it again. An SDK header with all its includes is replayed as one
//! [`import`].

mod builtin_headers;
mod builtins;
mod condition;
mod cxx;
mod directives;
pub(crate) mod dual_mode;
mod expand;
mod features;
mod file;
pub(crate) mod import;
mod macros;
mod origin;
mod packing;
pub(crate) mod search;
pub(crate) mod state;
mod target;
#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;

pub use condition::{Assumption, Branch};
pub(crate) use file::{Lexed, lexed, predefines};
pub(crate) use origin::Origin;
pub use origin::{Expansion, Spelling, Tokens};
pub(crate) use search::{Include, builtin_header};
pub use target::Target;
pub use text::Preprocessed;

use crate::db::{Config, Db, Mode, Provenance, UnitInput};
use crate::diagnostics::{Diagnostic, codes};
use crate::lex::{Flags, Token, TokenKind};
use crate::source::Span;
use crate::{Symbol, sym};
use search::{Found, Includer};
use state::State;

/// All that decides how reading goes on from a point of a file, besides the [`State`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    token: u32,
    /// The first directive at or after `token`.
    directive: u32,
    audited: bool,
    /// What `#line` has added to line numbers, and the name it gave the file.
    line_shift: i64,
    presumed_name: Option<Symbol>,
}

/// A file being read.
pub(crate) struct Frame {
    pub(crate) lexed: Arc<Lexed>,
    pub(crate) position: Position,
    pub(crate) includer: Includer,
}

/// Where a segment stops.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Boundary {
    Include(Include),
    EndOfFile,
}

/// What the preprocessor adds to the segment being read.
#[derive(Default)]
pub(crate) struct Output {
    pub(crate) origins: Vec<Origin>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) branches: Vec<Branch>,
    pub(crate) missing: Vec<Include>,
    /// The project files that were entered.
    pub(crate) entered: Vec<crate::source::FileId>,
}

pub(crate) struct Preprocessor<'db> {
    db: &'db dyn Db,
    unit: UnitInput,
    config: Config,
    target: Target,
    is_cxx_unit: bool,
    pub(crate) state: State,
    pub(crate) frames: Vec<Frame>,
    pub(crate) output: Output,
    /// Replacement tokens still to be read, last first. An `Eof` token that names a macro marks the
    /// end of that macro's replacement; a plain one ends an argument or a directive.
    pending: Vec<Token>,
    /// An include that `@import` asked for.
    requested: Option<Include>,
    /// Origins are not kept for SDK headers: nothing there is edited, and they are most of the work.
    keeps_origins: bool,
    /// The fewest frames that the stack has held during this segment.
    pub(crate) shallowest: usize,
    /// The most frames that it has held since an import began.
    deepest: usize,
    budget: expand::Budget,
    files_entered: u32,
    /// Each file that was started, in order.
    entered: Vec<Found>,
    /// A limit was passed, so the rest of the unit is not read.
    pub(crate) gave_up: bool,
}

impl<'db> Preprocessor<'db> {
    pub(crate) fn new(db: &'db dyn Db, unit: UnitInput) -> Self {
        let config = unit.config(db);
        let mut state = State::new();
        builtins::install(&mut state);
        Self {
            db,
            unit,
            config,
            target: Target::new(config.flags(db)),
            is_cxx_unit: cxx::is_cxx_source(db.file(unit.file(db)).path(db), config.flags(db).is_cxx),
            state,
            frames: Vec::new(),
            output: Output::default(),
            pending: Vec::new(),
            requested: None,
            keeps_origins: false,
            shallowest: 0,
            deepest: 0,
            budget: expand::Budget::default(),
            files_entered: 0,
            entered: Vec::new(),
            gave_up: false,
        }
    }

    pub(crate) fn frame(&self) -> &Frame {
        self.frames.last().expect("the first frame is popped only between segments")
    }

    pub(crate) fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the first frame is popped only between segments")
    }

    fn is_arc(&self) -> bool {
        self.unit.mode(self.db) == Mode::Arc
    }

    pub(crate) fn begin_segment(&mut self) {
        self.keeps_origins = self.frame().includer.provenance == Provenance::Project;
        self.state.begin_trace();
    }

    /// The next token for the parser. Includes are read in place, as plain text.
    pub(crate) fn next(&mut self) -> Token {
        loop {
            match self.next_or_boundary() {
                Ok(token) => return token,
                Err(boundary) if self.cross(boundary) => {}
                Err(_) => return self.end_of_input(),
            }
        }
    }

    /// The next token for the parser, unless an include or the end of a file comes first.
    pub(crate) fn next_or_boundary(&mut self) -> Result<Token, Boundary> {
        let mut token = self.next_expanded()?;
        if token.is_identifier() {
            token.symbol = token.symbol.canonical();
        }
        token.flags.set(Flags::AUDITED, self.frame().position.audited);
        Ok(token)
    }

    /// Goes on past a boundary in the middle of a segment. False at the end of the input.
    fn cross(&mut self, boundary: Boundary) -> bool {
        match boundary {
            Boundary::Include(include) => self.enter(include),
            Boundary::EndOfFile if self.frames.len() == 1 || self.gave_up => return false,
            Boundary::EndOfFile => {
                self.frames.pop();
                self.shallowest = self.shallowest.min(self.frames.len());
            }
        }
        true
    }

    fn end_of_input(&self) -> Token {
        Token::eof(self.frame().lexed.tokens.last().map_or(Span::NONE, |token| token.span))
    }

    /// Acts on `@import`: the header is included before the next token.
    pub(crate) fn request(&mut self, include: Include) {
        self.requested = Some(include);
    }

    /// The next token before macro expansion. Directives are carried out on the way.
    fn next_raw(&mut self) -> Result<Token, Boundary> {
        while let Some(token) = self.pending.pop() {
            if token.kind != TokenKind::Eof || token.symbol == sym::EOF {
                return Ok(token);
            }
            self.state.set_expanding(token.symbol, false);
        }
        if let Some(include) = self.requested.take() {
            return Err(Boundary::Include(include));
        }
        loop {
            let gave_up = self.gave_up;
            let frame = self.frame_mut();
            let token = frame.lexed.tokens[frame.position.token as usize];
            if token.kind == TokenKind::Eof || gave_up {
                return Err(Boundary::EndOfFile);
            }
            if token.symbol != sym::HASH || !token.starts_line() {
                frame.position.token += 1;
                self.budget.refill();
                return Ok(token);
            }
            if let Some(include) = self.directive() {
                return Err(Boundary::Include(include));
            }
        }
    }

    pub(crate) fn push_frame(&mut self, lexed: Arc<Lexed>, found: Found) {
        let includer = Includer { file: lexed.file, folder: found.folder, provenance: found.provenance };
        self.entered.push(includer);
        self.frames.push(Frame { lexed, position: Position::default(), includer });
        self.deepest = self.deepest.max(self.frames.len());
    }

    fn error(&mut self, at: Span, message: impl Into<String>) {
        self.output.diagnostics.push(Diagnostic::error(codes::PREPROCESSOR, at, message));
    }

    /// Stops reading the unit, because it has passed a limit.
    pub(crate) fn give_up(&mut self, message: String) {
        if !self.gave_up {
            let frame = self.frame();
            let at = frame.lexed.tokens[frame.position.token.saturating_sub(1) as usize].span;
            self.output.diagnostics.push(Diagnostic::error(codes::LIMIT, at, message));
        }
        self.gave_up = true;
        self.state.forbid_replay();
    }
}
