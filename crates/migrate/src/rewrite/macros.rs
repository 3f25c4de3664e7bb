//! # Macros
//!
//! A macro that amounts to one operation is treated as that operation. If all its users convert, its
//! definition is rewritten, and the uses that still do something stay. Otherwise each use is replaced.
//! Any other macro is edited inside its definition, which keeps its old text under `#else` for files
//! that stay MRC.
//!
//! ```objc
//! #define SAFE_RELEASE(p) do { [(p) release]; (p) = nil; } while (0)
//! #define BOXED(n) [[[NSNumber alloc] initWithInt:n] autorelease]
//! static id cache;
//! void refill(void) {
//!     SAFE_RELEASE(cache);
//!     cache = [BOXED(1) retain];
//! }
//! ```
//!
//! ```objc
//! #define SAFE_RELEASE(p) do { (p) = nil; } while (0)
//! #define BOXED(n) [[NSNumber alloc] initWithInt:n]
//! static id cache;
//! void refill(void) {
//!     SAFE_RELEASE(cache);
//!     cache = BOXED(1);
//! }
//! ```

use std::ops::Index;

use objc_arc_frontend::Segment;
use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprId, TokenRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::editor::{Binding, Editor};
use super::pen::Part;
use super::{Demand, Plan, Planned};
use crate::edit::{Edit, Piece, layout};
use crate::ownership::{Action, Operation, OperationId};
use crate::program::{Program, SourceId};

/// The sources that use each of the project's macros.
pub(crate) struct MacroUsers(FxHashMap<Span, Vec<SourceId>>);

impl MacroUsers {
    pub(crate) fn new(program: &Program) -> Self {
        let mut users: FxHashMap<Span, Vec<SourceId>> = FxHashMap::default();
        let mut used_in: FxHashMap<*const Segment, FxHashSet<Span>> = FxHashMap::default();
        for (id, source) in program.sources.iter().enumerate() {
            for (_, segment) in source.live_views().flat_map(|view| view.analysis.project_segments()) {
                let definitions = || {
                    segment
                        .tokens()
                        .expansions()
                        .map(|each| each.definition)
                        .filter(|each| program.is_in_project(each.file))
                        .collect()
                };
                for &definition in used_in.entry(segment).or_insert_with(definitions).iter() {
                    let known = users.entry(definition).or_default();
                    known.extend((known.last() != Some(&id)).then_some(id));
                }
            }
        }
        Self(users)
    }

    /// Whether everything that uses a macro, or reads an inline function, will be ARC.
    pub(crate) fn suits_all(
        &self,
        program: &Program,
        definition: Span,
        arc: &(impl Index<SourceId, Output = bool> + ?Sized),
    ) -> bool {
        self.0
            .get(&definition)
            .map_or(program.readers(definition.file), Vec::as_slice)
            .iter()
            .all(|&user| arc[user])
    }
}

/// The edit that makes the definition of an operation's macro say the same in ARC.
fn redefinition(editor: &Editor<'_>, operation: &Operation) -> Option<Edit> {
    let (cx, idiom) = (editor.cx, operation.idiom?);
    let is_free = cx.program.is_editable(idiom.definition.file) && !cx.program.is_mrc_only(idiom.definition);
    let body = editor
        .pen
        .span_within(operation.range, idiom.id)
        .filter(|_| is_free && cx.macros.suits_all(cx.program, idiom.definition, cx.arc))?;
    let parameter = |argument: ExprId| {
        let text = cx.program.spelling(editor.pen.span_within(editor.tree[argument].range, idiom.id)?);
        text.chars().all(|letter| letter.is_alphanumeric() || letter == '_').then(|| format!("({text})"))
    };
    let operand = parameter(operation.operand)?;
    let meaning = match operation.action {
        Action::Clear => format!("{operand} = nil"),
        Action::Assign { value, copy: None } => format!("{operand} = {}", parameter(value)?),
        Action::Assign { value, copy: Some(selector) } => {
            format!("{operand} = [{} {selector}]", parameter(value)?)
        }
        Action::Release => format!("(void){operand}"),
        Action::Retain | Action::Autorelease => return Some(Edit::replace(body, operand)),
        _ => return None,
    };
    let old = cx.program.spelling(body);
    let end = if old.ends_with(';') { ";" } else { "" };
    let text = match layout::tokens(old).first()?.symbol.as_str() {
        "do" => format!("do {{ {meaning}; }} while (0){end}"),
        _ if old.ends_with('}') => format!("{{ {meaning}; }}"),
        _ => format!("({meaning}){end}"),
    };
    let comments: String = layout::comments(old).iter().map(|comment| format!(" {comment}")).collect();
    Some(Edit::replace(body, text + &comments))
}

pub(super) fn rewrite_definitions(editor: &mut Editor<'_>) {
    for (_, operation) in editor.routine.operations.iter() {
        editor.plan.edits.extend(redefinition(editor, operation).map(Planned::from));
    }
}

/// A use of a macro that assigns, and must go on doing so.
pub(super) fn rewrite_use(editor: &mut Editor<'_>, id: OperationId) {
    let operation = &editor.routine.operations[id];
    let target = Part::Code(editor.tree[operation.operand].range);
    if editor.cx.program.hides_from_arc(editor.routine, operation)
        || redefinition(editor, operation).is_some()
    {
        editor.claim(id);
        editor
            .cleared
            .extend((operation.action == Action::Clear).then_some((operation.node, operation.operand)));
        return;
    }
    let Action::Assign { value, copy } = operation.action else { return editor.clear(id, target) };
    let (open, close) = match copy {
        Some(selector) => (" = [".to_owned(), format!(" {selector}]")),
        None => (" = ".to_owned(), String::new()),
    };
    editor.rewrite_operation(
        id,
        Binding::Loose,
        vec![target, Part::Text(open), Part::Code(editor.tree[value].range), Part::Text(close)],
    );
}

/// What each use of a project's macro that stays in the body asks of its definition.
pub(super) fn demands(editor: &Editor<'_>, plan: &Plan) -> Vec<Demand> {
    let (tokens, mut seen) = (editor.pen.tokens, FxHashSet::default());
    let is_rewritten = |token: u32| {
        let operations = editor
            .routine
            .operations
            .iter()
            .filter(|(_, each)| each.idiom.is_some())
            .map(|(_, each)| each.range);
        editor.removed.iter().copied().chain(operations).any(|range| range.contains(TokenRange::at(token)))
    };
    // A plain bridge that does not suit a use is an error there, which the check of the result finds.
    let is_checked = |edit: &Edit| {
        edit.pieces.iter().any(|piece| matches!(piece, Piece::Text(text) if text.trim_start_matches('(').starts_with("__bridge ")))
    };
    let mut demands = Vec::new();
    for (token, _) in (0..).zip(tokens.all()).filter(|(_, token)| token.origin != OriginId::FILE) {
        for expansion in tokens
            .trail(token)
            .take_while(|each| seen.insert(each.id))
            .filter(|each| editor.cx.program.is_editable(each.definition.file))
        {
            let own =
                plan.edits.iter().filter(|each| each.within == expansion.id).map(|each| each.edit.clone());
            let mut edits: Vec<Edit> = own.collect();
            if !edits.is_empty() || !is_rewritten(token) {
                edits.retain(|edit| !is_checked(edit));
                edits.sort();
                edits.dedup();
                demands.push(Demand {
                    definition: expansion.definition,
                    call: tokens.span(TokenRange::at(token)),
                    edits,
                });
            }
        }
    }
    demands
}
