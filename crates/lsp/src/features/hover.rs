//! What a name is, who owns its value and why, and what its comment says.

use objc_arc_frontend::arc::{CfResult, Family, Ownership, default_property_ownership};
use objc_arc_frontend::diagnostics::Severity;
use objc_arc_frontend::sema::{Callable, Method, MethodSource, Property, Signature, Ty, TyKind};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::{Mode, sym};
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::{comments, diagnostics};
use crate::names::{self, Detail, Entity, Mention};
use crate::workspace::View;

pub(crate) fn at(view: &View<'_>, offset: u32) -> Option<Hover> {
    let (mention, span) = names::at(view, offset)?;
    let declared = names::declarations(&view.analysis, &mention).first().copied();
    let mut parts = vec![format!("```objc\n{}\n```", heading(view, &mention))];
    parts.extend(facts(view, &mention));
    if let Some(declared) = declared {
        let text = view.workspace.text(declared.file);
        parts.extend(decisions(view, declared, &text));
        if !matches!(mention.detail, Detail::Parameter(_)) {
            parts.extend(
                comments::documentation(&text, declared.start as usize).map(|text| format!("---\n\n{text}")),
            );
        }
    }
    let contents =
        HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value: parts.join("\n\n") });
    Some(Hover { contents, range: Some(view.lines.range(span.range())) })
}

fn heading(view: &View<'_>, mention: &Mention) -> String {
    let (env, name) = (view.analysis.env(), mention.name());
    let source = |span: Span| view.workspace.text(span.file).get(span.range()).unwrap_or_default().to_owned();
    let one_line = |span: Span| source(span).split_whitespace().collect::<Vec<&str>>().join(" ");
    match (mention.entity, &mention.detail) {
        (Entity::Macro(definition), _) => source(definition),
        (Entity::Typedef(_), Detail::Variable(ty)) => format!("typedef {}", ty.declare(name.as_str())),
        (_, Detail::Variable(ty) | Detail::Parameter(ty)) => ty.declare(name.as_str()),
        (_, Detail::Method(method)) => {
            format!("// {}\n{}", method.owner.name(), super::signature::of_method(method).0)
        }
        (Entity::Property { .. }, _) if let Some(at) = names::property_behind(env, mention) => {
            one_line(names::method_range(&view.analysis, MethodSource::Getter(at)))
        }
        (Entity::Class(_), _) => {
            match env.class(name).superclass().filter(|_| env.class(name).interface.is_some()) {
                Some(superclass) => format!("@interface {name} : {superclass}"),
                None => format!("@class {name}"),
            }
        }
        (Entity::Protocol(_), _) => format!("@protocol {name}"),
        (Entity::Typedef(_), _) if env.declares(name) => format!("typedef {name}"),
        _ => name.to_string(),
    }
}

fn facts(view: &View<'_>, mention: &Mention) -> Vec<String> {
    let (env, mode) = (view.analysis.env(), view.analysis.mode());
    match (mention.entity, &mention.detail) {
        (Entity::Typedef(_), _) => Vec::new(),
        (_, Detail::Method(method)) => of_method(method, mode),
        (_, Detail::Property(property)) => of_property(property, mode).into_iter().collect(),
        (Entity::Global(name, _), Detail::Variable(Ty { kind: TyKind::Function(signature), .. })) => {
            of_call(signature, env.global(name).map(|global| global.callable).unwrap_or_default(), mode)
        }
        (entity, Detail::Variable(ty) | Detail::Parameter(ty)) => {
            let property = match entity {
                Entity::Ivar { class, name }
                    if env.ivar(class, name).is_some_and(|ivar| ivar.declaration.is_none()) =>
                {
                    env.syntheses(class).iter().find(|each| each.ivar == name).map(|each| each.property.name)
                }
                _ => None,
            };
            let origin = match property {
                Some(property) => Some(format!("from the property `{property}`")),
                None if mention.name() == sym::SELF => Some("implied for `self`".to_owned()),
                None => None,
            };
            of_variable(ty, origin, mode).into_iter().collect()
        }
        (Entity::Method { selector, .. }, _) => {
            let family = Family::of_selector(selector);
            family
                .map(|family| format!("**Family** `{}`, by its name alone.", family.name()))
                .into_iter()
                .collect()
        }
        _ => Vec::new(),
    }
}

fn meaning(ownership: Ownership) -> &'static str {
    match ownership {
        Ownership::Strong => "It keeps its object alive.",
        Ownership::Weak => "It does not keep its object alive, and becomes `nil` when that goes.",
        Ownership::UnsafeUnretained => "It does not keep its object alive, and dangles when that goes.",
        Ownership::Autoreleasing => "What is stored in it lives until the autorelease pool drains.",
    }
}

fn of_variable(ty: &Ty, origin: Option<String>, mode: Mode) -> Option<String> {
    let is_indirect = ty.element().ownership.is_none();
    let held = if is_indirect { ty.pointee()? } else { ty.element() };
    let ownership = held.ownership?;
    if mode == Mode::Mrc && ownership != Ownership::Weak {
        return (!is_indirect)
            .then(|| "**Ownership** is manual: this file is MRC, so assigning does not retain.".into());
    }
    let origin = origin.unwrap_or_else(|| {
        match ownership {
            _ if held.written_ownership().is_some() => "as written",
            Ownership::Autoreleasing => "inferred for an out-parameter",
            Ownership::UnsafeUnretained if held.is_class_object() => "inferred, as a class is never released",
            Ownership::UnsafeUnretained => "inferred, as it is only read",
            Ownership::Strong | Ownership::Weak => "inferred, as no qualifier is written",
        }
        .to_owned()
    });
    let subject = if is_indirect { " of what it points to:" } else { "" };
    Some(format!("**Ownership**{subject} `{}`, {origin}. {}", ownership.keyword(), meaning(ownership)))
}

fn of_property(property: &Property, mode: Mode) -> Option<String> {
    let default = default_property_ownership(&property.ty, property.setter.is_some(), mode);
    let (ownership, origin) = match (property.ownership, mode) {
        _ if !property.ty.is_retainable() => return None,
        (Some(ownership), _) => (ownership, "as declared"),
        (None, Mode::Arc) => (default?, "the default under ARC"),
        (None, Mode::Mrc) => (default?, "as `assign` is the default under MRC"),
    };
    let copies = if property.copies { " The setter stores a copy." } else { "" };
    Some(format!("**Ownership** `{}`, {origin}. {}{copies}", ownership.keyword(), meaning(ownership)))
}

fn of_method(method: &Method, mode: Mode) -> Vec<String> {
    let family = method.family.map(|family| format!("**Family** `{}`.", family.name()));
    let consumes = method.consumes_self.then(|| "**Consumes** its receiver.".to_owned());
    family.into_iter().chain(consumes).chain(of_call(&method.signature, method.callable, mode)).collect()
}

fn of_call(signature: &Signature, callable: Callable, mode: Mode) -> Vec<String> {
    let result = match (signature.result.is_retainable(), signature.returns_retained, callable.cf_result) {
        (true, true, _) if mode == Mode::Arc => Some("+1: the caller owns the result, and ARC releases it."),
        (true, true, _) => Some("+1: the caller owns the result, and must release it."),
        (true, false, _) => Some("+0: the caller does not own the result."),
        _ if !signature.result.is_bridgeable() => None,
        (_, _, CfResult::Retained) => Some("+1: the caller must release the result, or hand it to ARC."),
        (_, _, CfResult::NotRetained) => Some("+0: the caller does not own the result."),
        (_, _, CfResult::Unknown) => None,
    };
    let consumed = signature.parameters.iter().zip(1..).filter(|(each, _)| each.consumed || each.cf_consumed);
    let consumed = consumed.map(|(_, number): (_, u32)| format!("**Consumes** argument {number}."));
    result.map(|text| format!("**Returns** {text}")).into_iter().chain(consumed).collect()
}

/// What the migrator would decide about this declaration, with its evidence.
fn decisions(view: &View<'_>, declared: Span, text: &str) -> Vec<String> {
    let reports = diagnostics::planned(view, view.workspace.db.path(declared.file), text).into_iter();
    let own = reports.filter(|(report, bytes)| {
        report.severity == Severity::Note && bytes.contains(&(declared.start as usize))
    });
    own.map(|(report, _)| format!("**Converting to ARC:** {}", report.message)).collect()
}
