//! Moves a count, a creation or another message to the end of a chain of functions.
//!
//! `[job release]` becomes `helper1_2(job)`, which calls `helper1_1`, which releases its parameter.

use fastrand::Rng;
use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::{ObjectBase, Ty};

use super::{Change, MAX_DEPTH};
use crate::transform::message::{Message, Operand, keywords, parameter_names, some_of};
use crate::transform::source::{Edit, Source, is_plain_object, is_pure};

/// A message as the body of a function.
struct Outline<'a> {
    /// In terms of [`parameter_names`].
    text: String,
    result: Ty,
    parameters: Vec<Ty>,
    arguments: Vec<Operand<'a>>,
}

pub(super) fn apply(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    let mut messages = Message::all(source);
    match rng.u8(..5) {
        0..2 => messages.retain(Message::is_count),
        2..4 => messages.retain(|message| message.send.returns_retained),
        _ => {}
    }
    messages.retain(|message| outline(source, message).is_some());
    let chosen = rng.choice(0..messages.len())?;
    let (selector, mut helper) = (messages[chosen].selector(), outline(source, &messages[chosen])?);
    let is_shared = messages[chosen].is_count() && rng.bool();
    let sites = if is_shared {
        // One function counts objects of any class, for several callers.
        helper.parameters = vec![ObjectBase::Id.into()];
        if !helper.result.is_void() {
            helper.result = ObjectBase::Id.into();
        }
        messages.retain(|message| message.is_count() && message.selector() == selector);
        some_of(messages, rng)
    } else {
        vec![messages.swap_remove(chosen)]
    };

    let depth = rng.usize(1..=MAX_DEPTH);
    let name = |level: usize| format!("helper{}_{level}", source.step);
    let names = parameter_names(helper.parameters.len());
    let declared: Vec<String> = helper.parameters.iter().zip(&names).map(|(ty, it)| ty.declare(it)).collect();
    let declared = if declared.is_empty() { "void".to_owned() } else { declared.join(", ") };
    let head =
        |level: usize| format!("static {}", helper.result.declare(&format!("{}({declared})", name(level))));
    let mut definitions = String::new();
    for level in 1..=depth {
        let call = match level {
            1 => helper.text.clone(),
            _ => format!("{}({})", name(level - 1), names.join(", ")),
        };
        let body = match (helper.result.is_void(), rng.u8(..4)) {
            (true, _) => format!("{call};"),
            (false, 0) => format!("{} = {call}; return result;", helper.result.declare("result")),
            (false, _) => format!("return {call};"),
        };
        definitions += &format!("{} {{ {body} }}\n", head(level));
    }

    let mut edits: Vec<Edit> = vec![
        source.declare_before(sites.first()?.body, &format!("{};", head(depth))),
        source.append(&definitions),
    ];
    for site in &sites {
        let arguments: Vec<&str> = outline(source, site)?.arguments.iter().map(|each| each.text).collect();
        let call = format!("{}({})", name(depth), arguments.join(", "));
        edits.push((site.place.clone(), if is_shared { site.typed(call) } else { call }));
    }
    Some(Change::of_edits(source, edits, format!("{} of `{selector}`, {depth} deep", sites.len())))
}

fn outline<'a>(source: &'a Source<'_>, message: &Message<'a>) -> Option<Outline<'a>> {
    let result = message.result_type();
    if message.send.family == Some(Family::Alloc) || result.object().is_some() && !is_plain_object(&result) {
        return None;
    }
    let mut parameters: Vec<Ty> = Vec::new();
    let mut arguments: Vec<Operand<'a>> = Vec::new();
    let receiver = if message.named_class().is_some() {
        message.receiver.text
    } else if message.send.family == Some(Family::Init) {
        // `[Job alloc]` moves with its `init`.
        let allocation = Message::at(source, message.body, message.receiver.expr)?;
        allocation.named_class().filter(|_| allocation.arguments.is_empty())?;
        message.receiver.text
    } else if message.is_to_plain_object() {
        parameters.push(message.receiver_type());
        arguments.push(message.receiver);
        "arg1"
    } else {
        return None;
    };
    let first = arguments.len();
    parameters.extend(message.method.signature.parameters.iter().map(|parameter| parameter.ty.value()));
    arguments.extend(&message.arguments);
    let text =
        format!("[{receiver} {}]", keywords(message.selector(), &parameter_names(arguments.len())[first..]));
    // C leaves the order of a function's arguments open.
    let with_effects = arguments.iter().filter(|each| !is_pure(message.body, each.expr)).count();
    (with_effects <= 1).then_some(Outline { text, result, parameters, arguments })
}
