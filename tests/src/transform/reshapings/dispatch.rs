//! Sends a message through a protocol, through `performSelector:`, or by calling its IMP.
//!
//! `[worker take:job]` becomes `[worker performSelector:@selector(take:) withObject:job]`.

use fastrand::Rng;
use objc_arc_frontend::arc::{Family, is_banned_selector};
use objc_arc_frontend::sema::TyKind;

use super::Change;
use crate::transform::message::{Message, keywords, method_head};
use crate::transform::source::{Edit, Source, is_pure, stands_alone};

/// The edits for one message, if it can be sent that way.
type Route = fn(&Source<'_>, &Message<'_>) -> Option<Vec<Edit>>;

const ROUTES: [(&str, Route); 3] =
    [("a protocol", by_protocol), ("a selector", by_selector), ("an IMP", by_imp)];

pub(super) fn apply(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    let (name, route) = rng.choice(ROUTES)?;
    let mut messages = Message::all(source);
    messages.retain(|message| message.is_to_plain_object() && message.send.family != Some(Family::Init));
    rng.shuffle(&mut messages);
    // Ownership is at stake mostly where an object goes into or comes out of the program's own method.
    if rng.u8(..4) > 0 {
        messages
            .sort_by_key(|message| (!is_own(source, message), message.is_count(), !carries_object(message)));
    }
    let (message, edits) = messages.iter().find_map(|message| Some((message, route(source, message)?)))?;
    Some(Change::of_edits(source, edits, format!("`{}` through {name}", message.selector())))
}

fn is_own(source: &Source<'_>, message: &Message<'_>) -> bool {
    source.env().class(message.method.owner.name()).implementation.is_some()
}

fn carries_object(message: &Message<'_>) -> bool {
    let signature = &message.method.signature;
    signature.result.is_retainable() || signature.parameters.iter().any(|each| each.ty.is_retainable())
}

fn by_protocol(source: &Source<'_>, message: &Message<'_>) -> Option<Vec<Edit>> {
    let mut edits = Vec::new();
    let mut protocol = "NSObject".to_owned();
    if !is_banned_selector(message.selector()) {
        protocol = format!("Role{}", source.step);
        let mut lines = format!("@protocol {protocol} <NSObject>\n{};\n@end", method_head(message.method));
        let (class, (place, _)) = (message.method.owner.name(), source.declare_before(message.body, ""));
        let interface = source.env().class(class).interface.and_then(|it| source.container(it));
        if interface.is_some_and(|interface| interface.end <= place.start) {
            lines += &format!("\n@interface {class} ({protocol}) <{protocol}>\n@end");
        }
        edits.push(source.declare_before(message.body, &lines));
    }
    let keywords = keywords(message.selector(), &message.argument_texts());
    let call = format!("[(id<{protocol}>)({}) {keywords}]", message.receiver.text);
    edits.push((message.place.clone(), message.typed(call)));
    Some(edits)
}

fn by_selector(_: &Source<'_>, message: &Message<'_>) -> Option<Vec<Edit>> {
    let (signature, result) = (&message.method.signature, message.result_type());
    let takes_objects = signature.parameters.iter().all(|parameter| parameter.ty.object().is_some());
    let gives_object =
        result.object().is_some() || result.is_void() && stands_alone(message.body, message.expr);
    if !takes_objects || !gives_object || message.arguments.len() > 2 {
        return None;
    }
    let objects: String = message.arguments.iter().map(|each| format!(" withObject:{}", each.text)).collect();
    let (receiver, selector) = (message.receiver.text, message.selector());
    let call = format!("[{receiver} performSelector:@selector({selector}){objects}]");
    Some(vec![(message.place.clone(), message.typed(call))])
}

fn by_imp(_: &Source<'_>, message: &Message<'_>) -> Option<Vec<Edit>> {
    let result = message.result_type();
    // The receiver is read up to three times, and C leaves the order of a function's arguments open.
    let with_effects = message.arguments.iter().filter(|each| !is_pure(message.body, each.expr)).count();
    if !is_pure(message.body, message.receiver.expr)
        || with_effects > 1
        || matches!(result.kind, TyKind::Record(_))
    {
        return None;
    }
    let (receiver, selector) = (message.receiver.text, format!("@selector({})", message.selector()));
    let types: String =
        message.method.signature.parameters.iter().map(|each| format!(", {}", each.ty)).collect();
    let arguments: String = message.arguments.iter().map(|each| format!(", {}", each.text)).collect();
    let pointer = result.declare(&format!("(*)(id, SEL{types})"));
    let imp = format!("(({pointer})[(NSObject *){receiver} methodForSelector:{selector}])");
    let call = format!("{imp}({receiver}, {selector}{arguments})");
    // Nil has no IMP. A message to it still evaluates its arguments.
    let guarded = match (message.is_to_self(), stands_alone(message.body, message.expr)) {
        (true, _) => call,
        _ if with_effects > 0 => return None,
        (false, true) => format!("if ({receiver}) {call}"),
        (false, false) => format!("({receiver} ? {call} : ({result})0)"),
    };
    Some(vec![(message.place.clone(), guarded)])
}
