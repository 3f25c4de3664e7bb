//! Renames every mention of an entity, or refuses and says why.

use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::MethodSource;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind};
use objc_arc_frontend::{Symbol, lex};
use rustc_hash::FxHashSet;
use tower_lsp::lsp_types::{PrepareRenameResponse, WorkspaceEdit};

use crate::lines::is_word_letter;
use crate::names::{self, Detail, Entity, Found, Mention, Role, Tie, setter_of};
use crate::workspace::View;

pub(crate) fn prepare(view: &View<'_>, offset: u32) -> Option<PrepareRenameResponse> {
    let (mention, span) = names::at(view, offset)?;
    let placeholder = mention.name().to_string();
    Some(PrepareRenameResponse::RangeWithPlaceholder { range: view.lines.range(span.range()), placeholder })
}

pub(crate) fn edit(view: &View<'_>, offset: u32, new: &str) -> Result<WorkspaceEdit, String> {
    let (target, _) = names::at(view, offset).ok_or("there is nothing to rename here")?;
    let (old, new) = (target.name(), with_colon(target.name(), new.trim()));
    let refusal = |reason: String| format!("cannot rename `{old}`: {reason}");
    check_name(view, &target, &new).map_err(refusal)?;
    let renames_property = renames_property(view, &target).map_err(refusal)?;
    let mut all = names::search(view, &target);
    let new_name = |mention: &Mention| match renames_property {
        true => follow_property(mention.name().as_str(), old.as_str(), &new),
        false => (mention.name() == old).then(|| new.clone()),
    };
    all.retain(|found| new_name(&found.mention).is_some());
    check_reach(view, &target, &all).map_err(refusal)?;

    let mut edits: Vec<(Span, String)> = Vec::new();
    for Found { mention, tie, .. } in &all {
        let at = |reason: &str| refusal(format!("{} {reason}", cite(view, mention.span())));
        if *tie == Tie::Doubtful {
            return Err(at("may mean another class's method of that name"));
        }
        if mention.is_shared && !renames_property {
            return Err(at("uses one word for it and for an accessor or property"));
        }
        let name = new_name(mention).unwrap_or_default();
        let name = if mention.is_shared && name.ends_with(':') { &new } else { &name };
        for (&(span, word), piece) in
            mention.pieces.iter().zip(name.split(':').filter(|piece| !piece.is_empty()))
        {
            let is_spelled = view.workspace.text(span.file).get(span.range()) == Some(word.as_str());
            if !is_spelled || view.workspace.is_foreign(view.workspace.db.path(span.file)) {
                return Err(at("gets the name from a macro that cannot be edited"));
            }
            edits.extend((word.as_str() != piece).then(|| (span, piece.to_owned())));
        }
    }
    edits.sort();
    edits.dedup();
    if let Some(pair) = edits.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(refusal(format!("{} would need two different names", cite(view, pair[0].0))));
    }
    Ok(view.workspace.edit(edits))
}

/// The last colon of a selector may be left out.
fn with_colon(old: Symbol, new: &str) -> String {
    if old.as_str().ends_with(':') && !new.ends_with(':') { format!("{new}:") } else { new.to_owned() }
}

fn cite(view: &View<'_>, span: Span) -> String {
    let name = view.workspace.db.path(span.file).file_name().unwrap_or_default().to_string_lossy();
    format!("{name}:{}", view.workspace.lines(span.file).position(span.start as usize).line + 1)
}

/// What becomes of a property's getter, setter or ivar. One with a name of its own keeps it.
fn follow_property(name: &str, old: &str, new: &str) -> Option<String> {
    match name {
        _ if name == old => Some(new.to_owned()),
        _ if name.strip_prefix('_') == Some(old) => Some(format!("_{new}")),
        _ => (name == setter_of(old).as_str()).then(|| setter_of(new).to_string()),
    }
}

/// Whether the target is a property, or the getter that has its name.
fn renames_property(view: &View<'_>, target: &Mention) -> Result<bool, String> {
    let env = view.analysis.env();
    let Some(at) = names::property_behind(env, target) else { return Ok(false) };
    let name = env[at.with(env[at].decl)].name.map_or("", |name| name.symbol.as_str());
    if target.name() == setter_of(name) && env.method(MethodSource::Setter(at)).selector == target.name() {
        return Err(format!("it takes its name from the property `{name}`; rename that"));
    }
    Ok(target.name().as_str() == name)
}

fn check_name(view: &View<'_>, target: &Mention, new: &str) -> Result<(), String> {
    let (old, env) = (target.name(), view.analysis.env());
    let shape = |name: &str| name.split(':').map(str::is_empty).collect::<Vec<bool>>();
    let is_word =
        |word: &str| word.chars().all(is_word_letter) && !word.starts_with(|first: char| first.is_numeric());
    if !new.split(':').all(is_word) || new.is_empty() || !new.contains(':') && Symbol::new(new).is_keyword() {
        return Err(format!("`{new}` is not a valid name"));
    }
    if shape(old.as_str()) != shape(new) {
        return Err(format!("`{new}` does not have the same parts"));
    }
    let symbol = Symbol::new(new);
    let has_method = |is_class: bool| {
        let owners = target.owner.map(|owner| names::owners_of(env, owner)).unwrap_or_default();
        env.methods_named(symbol, is_class).any(|method| owners.contains(&method.owner))
    };
    let is_taken = match target.entity {
        Entity::Macro(_) => return Err("it is a macro".into()),
        Entity::Local(Span::NONE) => return Err("it is part of the language".into()),
        Entity::Method { is_class, .. } | Entity::Property { is_class, .. } => {
            let gives_object =
                !matches!(&target.detail, Detail::Method(method) if !method.signature.result.is_retainable());
            if gives_object && Family::of_selector(old) != Family::of_selector(symbol) {
                return Err(format!(
                    "`{new}` has another method family, so the ownership of its result would change"
                ));
            }
            has_method(is_class)
        }
        Entity::Local(declared) => view.bodies().any(|body| {
            let (types, tokens) = (body.types(), body.tokens().all());
            let is_parameter =
                |name: Symbol| types.signature().parameters.iter().any(|each| each.name == Some(name));
            let is_home = tokens.iter().any(|token| token.span == declared || token.span == target.span())
                || matches!(target.detail, Detail::Parameter(_)) && is_parameter(old);
            let names_it = |id: ExprId| body.tree()[id].kind == ExprKind::Name(symbol);
            let declares_it = |id: DeclId| body.tree()[id].name.is_some_and(|name| name.symbol == symbol);
            is_home
                && (is_parameter(symbol)
                    || body.tree().expr_ids().any(names_it)
                    || body.tree().decl_ids().any(declares_it))
        }),
        // Synthesis finds such an ivar by its name, and would make a second one.
        Entity::Ivar { class, name }
            if name
                .as_str()
                .strip_prefix('_')
                .is_some_and(|bare| env.property(class, Symbol::new(bare)).is_some()) =>
        {
            return Err("it takes its name from a property; rename that".into());
        }
        Entity::Ivar { class, .. } => env.ivar(class, symbol).is_some(),
        Entity::Protocol(_) => env.protocol(symbol).is_some(),
        Entity::Tag(_) => env.tag(symbol).is_some(),
        Entity::Field(_) => false,
        Entity::Global(..) | Entity::Typedef(_) | Entity::Enumerator(_) | Entity::Class(_) => {
            env.declares(symbol)
        }
    };
    if is_taken && symbol != old { Err(format!("`{new}` is in use there already")) } else { Ok(()) }
}

/// Refuses what is also named where no edit can follow.
fn check_reach(view: &View<'_>, target: &Mention, all: &[Found]) -> Result<(), String> {
    let has = |role: Role| all.iter().any(|found| found.mention.role == role);
    let declared = names::declarations(&view.analysis, target);
    let is_own = |span: &Span| view.analysis.project_files().contains(&span.file);
    if all.iter().any(|found| found.is_system) || !declared.iter().all(is_own) {
        return Err("a system header declares it".into());
    }
    let is_method = matches!(target.entity, Entity::Method { .. });
    if is_method && !has(Role::Declaration) && all.iter().any(|found| !found.is_complete) {
        return Err("no interface of the project declares it, so a missing header may".into());
    }
    if !has(Role::Declaration) && !has(Role::Definition) {
        return Err("the project does not declare it".into());
    }
    if is_method && target.owner.is_none() {
        return Err("the receiver's class is not known here; rename it where it is declared".into());
    }
    match unresolved_in_cxx(view, target, all) {
        Some(span) => {
            Err(format!("{} may use it, in C++ whose names are not all resolved", cite(view, span)))
        }
        None => Ok(()),
    }
}

/// A place in C++ that spells the name and is not known to mean the same.
fn unresolved_in_cxx(view: &View<'_>, target: &Mention, all: &[Found]) -> Option<Span> {
    let (workspace, word) = (view.workspace, target.pieces[0].1);
    if matches!(target.entity, Entity::Local(_)) {
        let unread = view.analysis.bodies().iter().flat_map(|body| {
            body.tree().cxx().unread().iter().flat_map(|unread| body.tokens().slice(unread.range))
        });
        return unread.filter(|token| token.symbol == word).map(|token| token.span).next();
    }
    let sources = workspace.sources().filter(|path| path.extension().is_some_and(|end| end == "mm"));
    let headers = view.analysis.project_files().iter().copied().filter(|_| view.analysis.env().is_cxx());
    let known: FxHashSet<Span> =
        all.iter().flat_map(|found| &found.mention.pieces).map(|(span, _)| *span).collect();
    let files = sources.filter_map(|path| workspace.db.open(path)).chain(headers);
    files.filter(|&file| workspace.text(file).contains(word.as_str())).find_map(|file| {
        let tokens = lex::tokenize(&workspace.text(file), file);
        tokens
            .iter()
            .find(|token| token.symbol == word && !known.contains(&token.span))
            .map(|token| token.span)
    })
}
