//! A unit as text after preprocessing, as `-E` prints it.

use std::fmt::Write;

use super::origin::{Location, file_span};
use super::search::{Found, Request, builtin_header};
use super::{Include, Preprocessor, lexed, predefines};
use crate::db::{Db, Provenance};
use crate::diagnostics::{Diagnostic, codes};
use crate::lex::TokenKind;
use crate::source::{FileId, Span};
use crate::{Database, Unit, sym};

/// A gap of more lines than this is bridged by a line marker.
const MAX_BLANK_LINES: u32 = 8;

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Preprocessed {
    /// With line markers.
    pub text: String,
    /// The files on disk that were read, each once, and whether it is a system header.
    pub files: Vec<(FileId, bool)>,
    /// Missing headers are among them.
    pub diagnostics: Vec<Diagnostic>,
}

impl Database {
    /// Reads a unit without parsing it. Call it on a thread with [`STACK_SIZE`](crate::STACK_SIZE) of stack.
    pub fn preprocess(&self, Unit(unit): Unit) -> Preprocessed {
        let (file, config) = (unit.file(self), unit.config(self));
        let (mut pp, mut out) = (Preprocessor::new(self, unit), Preprocessed::default());
        let start = Span::new(file, 0..0);
        match lexed(self, self.file(file)) {
            Ok(main) => {
                pp.push_frame(main.clone(), Found { file, folder: None, provenance: Provenance::Project });
                pp.mark_included(file);
            }
            Err(reason) => {
                let message = format!("cannot read this file: {reason}");
                out.diagnostics.push(Diagnostic::error(codes::UNREADABLE_FILE, start, message));
                return out;
            }
        }
        // What is read first goes on the stack last.
        for header in config.flags(self).prefix_headers.iter().rev() {
            pp.enter(Include {
                request: Request::angled(&header.to_string_lossy()),
                once: false,
                span: start,
            });
        }
        let predefined = Found { file: FileId::NONE, folder: None, provenance: Provenance::System };
        pp.push_frame(predefines(self, config).clone(), predefined);
        pp.keeps_origins = true;
        self.print_tokens(&mut pp, &mut out.text);

        for found in pp.entered.iter().filter(|found| found.file != FileId::NONE) {
            let is_new = out.files.iter().all(|(known, _)| *known != found.file);
            if is_new && builtin_header(self.path(found.file)).is_none() {
                out.files.push((found.file, found.provenance == Provenance::System));
            }
        }
        out.diagnostics = pp.output.diagnostics;
        out.diagnostics.extend(pp.output.missing.iter().map(|include| {
            let message = format!("cannot find `{}`", include.request.name);
            Diagnostic::error(codes::MISSING_HEADER, include.span, message)
        }));
        out
    }

    fn print_tokens(&self, pp: &mut Preprocessor<'_>, out: &mut String) {
        let (mut file, mut line, mut packing, mut previous) = (FileId::NONE, 0, None, sym::EOF);
        loop {
            let token = pp.next();
            if token.kind == TokenKind::Eof {
                return out.push('\n');
            }
            if pp.packing() != packing {
                (packing, file) = (pp.packing(), FileId::NONE);
                _ = write!(out, "\n#pragma pack({})", packing.map(|n| n.to_string()).unwrap_or_default());
            }
            let at = file_span(&pp.output.origins, Location::of(&token));
            let wanted = self.contents(at.file).map_or(line, |text| text.position(at.start).0);
            if at.file != file || wanted > line + MAX_BLANK_LINES {
                _ = writeln!(out, "\n# {wanted} {:?}", self.path(at.file));
                (file, line) = (at.file, wanted);
            } else if wanted > line {
                out.extend((line..wanted).map(|_| '\n'));
                line = wanted;
            } else if previous != sym::AT {
                out.push(' ');
            }
            out.push_str(token.symbol.as_str());
            previous = token.symbol;
        }
    }
}
