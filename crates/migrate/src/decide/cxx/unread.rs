//! C++ that was stepped over must have nothing to do with objects.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::lex::{Token, TokenKind};
use objc_arc_frontend::sema::{Ref, Ty};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{DeclId, DeclRole, Name, Storage, TypeKind};
use objc_arc_frontend::{Analysis, Body, Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::decide::Context;
use crate::decide::table::Decisions;
use crate::facts::Convention;
use crate::facts::cxx::unread_in;
use crate::read::Slot;

const HELP: &str = "move what it does with objects into a plain function, or keep the file MRC";

fn holds_objects(ty: &Ty) -> bool {
    ty.pointee().unwrap_or(ty).element().is_retainable() || !ty.sites().is_empty()
}

/// The names of the project's variables that hold objects, and of its functions that pass counts.
fn names_of_note(cx: Context<'_>) -> FxHashSet<Symbol> {
    let stored = cx.program.declarations.iter().filter(|(storage, declared)| {
        !matches!(storage.slot, Slot::Local(..))
            && cx.program.readers(declared.span().file).contains(&cx.source)
    });
    let mut names: FxHashSet<Symbol> = stored.map(|(storage, _)| storage.slot.name()).collect();
    for (id, routine) in cx.program.routines.iter().enumerate() {
        let passes_counts = cx.facts.conventions[id] != Convention::declared(routine);
        let name =
            routine.types().function().filter(|_| passes_counts).map(|function| function.name.as_str());
        names
            .extend(name.and_then(|name| name.split('(').next()?.rsplit([':', ' ']).next()).map(Symbol::new));
        let used = routine
            .tree()
            .expr_ids()
            .filter(|&expr| routine.is_cxx() && !routine.types().ty(expr).sites().is_empty());
        names.extend(
            used.filter_map(|expr| routine.slot(expr))
                .filter(|slot| !matches!(slot, Slot::Local(..)))
                .map(Slot::name),
        );
    }
    names
}

/// The first token that shows that unread code may touch an object, or jump past what does.
fn first_of_note<'a>(
    tokens: &'a [Token],
    analysis: &Analysis,
    body: Option<&Body>,
    names: &FxHashSet<Symbol>,
) -> Option<&'a Token> {
    let mut variables: FxHashSet<Symbol> = FxHashSet::default();
    if let Some((tree, types)) = body.map(|body| (body.tree(), body.types())) {
        let locals = tree.decl_ids().filter(|&decl| holds_objects(types.decl_type(decl)));
        variables.extend(locals.filter_map(|decl| Some(tree[decl].name?.symbol)));
        variables.extend(
            types
                .signature()
                .parameters
                .iter()
                .filter(|each| holds_objects(&each.ty))
                .filter_map(|each| each.name),
        );
    }
    let is_sent = |index: usize| {
        let ends =
            tokens.get(index + 1).is_some_and(|next| matches!(next.symbol, sym::R_BRACKET | sym::COLON));
        let follows = index > 0
            && (tokens[index - 1].kind == TokenKind::Identifier && !tokens[index - 1].symbol.is_keyword()
                || matches!(tokens[index - 1].symbol, sym::R_BRACKET | sym::R_PAREN));
        ends && follows
            && tokens[..index].iter().rev().take(256).any(|before| before.symbol == sym::L_BRACKET)
            && tokens.get(index + 2).is_none_or(|after| after.symbol != sym::COLON)
    };
    let matters = |(index, token): &(usize, &Token)| match token.symbol {
        _ if *index > 2 && tokens[index - 3].symbol.as_str() == "std" => false,
        sym::AT | sym::ID | sym::SELF | sym::SUPER => true,
        sym::RETURN | sym::GOTO | sym::BREAK | sym::CONTINUE => {
            !variables.is_empty() && !tokens[..*index].iter().any(|before| before.symbol == sym::L_BRACE)
        }
        name => {
            token.kind == TokenKind::Identifier
                && (variables.contains(&name)
                    || names.contains(&name)
                    || is_sent(*index)
                    || analysis.env().class(name).interface.is_some()
                    || name.as_str().starts_with("NS"))
        }
    };
    tokens.iter().enumerate().find(matters).map(|(_, token)| token)
}

/// A default argument matters only if it gives or takes a count.
fn first_counting(tokens: &[Token]) -> Option<&Token> {
    let counts = |token: &&Token| {
        matches!(
            token.symbol,
            sym::RETAIN | sym::RELEASE | sym::AUTORELEASE | sym::ALLOC | sym::NEW | sym::COPY
        ) || token.symbol.as_str() == "mutableCopy"
    };
    tokens.iter().skip_while(|token| token.symbol != sym::L_BRACKET).find(counts)
}

pub(super) fn check(cx: Context<'_>, all: &mut Decisions<'_>) {
    let mut names = None;
    for view in cx.program.sources[cx.source].live_views() {
        for (unread, tokens, body) in unread_in(&view.analysis) {
            let (slice, span) = (tokens.slice(unread.range), tokens.span(unread.range));
            let found = match unread.is_failure {
                true => {
                    first_of_note(slice, &view.analysis, body, names.get_or_insert_with(|| names_of_note(cx)))
                }
                false => first_counting(slice),
            };
            if let Some(token) = found.filter(|_| !cx.program.is_mrc_only(span)) {
                let message = format!(
                    "this C++ could not be followed, and by its `{}` it may have to do with objects",
                    token.symbol
                );
                all.diagnostics.push(Diagnostic::error(codes::UNREAD_CXX, span, message).note(HELP));
            }
        }
    }
}

/// Namespaces and nested classes are not told apart. A field is looked for in all classes of one name, so only
/// two fields or two variables of the same name could be confused, or the lists that fill two plain structs.
pub(super) fn check_namesakes(cx: Context<'_>, all: &mut Decisions<'_>) {
    let Some(analysis) = cx.program.sources[cx.source].views.first().map(|view| &view.analysis) else {
        return;
    };
    let mut seen: FxHashMap<(Option<Symbol>, Option<Symbol>), (Span, bool)> = FxHashMap::default();
    for (id, segment) in analysis.project_segments() {
        let tree = segment.tree();
        let holds = |decl: DeclId| holds_objects(&analysis.env().decl_type(Ref::new(id, decl)));
        let mut named: Vec<(Option<Name>, Option<Name>, bool)> = Vec::new();
        for record in tree.record_ids() {
            let (Some(tag), Some(fields)) = (tree[record].tag, &tree[record].fields) else { continue };
            let fields = || fields.iter().flat_map(|each| &each.decls).copied();
            let is_plain = tree.cxx().class(record).is_none_or(|facts| !facts.has_code);
            named.push((Some(tag), None, is_plain && fields().any(holds)));
            named.extend(
                fields().filter_map(|field| Some((Some(tag), Some(tree[field].name?), holds(field)))),
            );
        }
        let variables = tree.decl_ids().filter(|&decl| {
            let is_definition = !matches!(tree[decl].storage, Storage::Extern | Storage::Typedef);
            let is_function = matches!(tree[tree[decl].ty].kind, TypeKind::Function { .. });
            tree[decl].role == DeclRole::File && is_definition && !is_function && holds(decl)
        });
        named.extend(variables.map(|decl| (None, tree[decl].name, true)));
        for (class, member, holds) in named {
            let Some(name) = member.or(class) else { continue };
            let (span, key) = (
                segment.tokens().span(name.range()),
                (class.map(|each| each.symbol), member.map(|each| each.symbol)),
            );
            let earlier = seen.insert(key, (span, holds));
            if let Some((other, _)) = earlier.filter(|&(other, held)| other != span && (holds || held)) {
                let message = format!(
                    "two things are named `{}`, and their objects could be taken for each other's",
                    name.symbol
                );
                let error = Diagnostic::error(codes::UNREAD_CXX, span, message).label(other, "the other");
                all.diagnostics.push(error.note("rename one of them"));
            }
        }
    }
}

/// What this source owns is not known while another's C++ may be using it unseen.
pub(super) fn check_mentions(cx: Context<'_>, all: &mut Decisions<'_>) {
    let (program, declarations) = (cx.program, &cx.program.declarations);
    let in_headers = program.sources[cx.source].live_views().flat_map(|view| view.analysis.project_files());
    let fields = in_headers
        .flat_map(|&file| declarations.in_file(file))
        .filter(|storage| cx.facts.cxx.fields.contains_key(&storage.slot));
    let fields = fields.filter(|_| program.sources[cx.source].is_cxx());
    for &storage in declarations
        .of_source(cx.source)
        .iter()
        .chain(fields)
        .filter(|each| !matches!(each.slot, Slot::Local(..)))
    {
        let (name, Some(declared)) = (storage.slot.name(), declarations.get(storage)) else { continue };
        let can_see =
            |source| declared.sites.iter().any(|site| program.readers(site.span.file).contains(&source));
        if let Some(mention) =
            cx.facts.cxx.mentions.iter().find(|each| each.name == name && can_see(each.source))
        {
            let message =
                format!("this C++ could not be followed, and may retain, release or assign `{name}`");
            all.diagnostics.push(
                Diagnostic::error(codes::UNREAD_CXX, mention.span, message)
                    .label(declared.span(), "declared here")
                    .note(HELP),
            );
        }
    }
}
