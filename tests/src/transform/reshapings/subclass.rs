//! Adds a subclass whose overrides call `super`, and has the program make instances of it.
//!
//! `[Job new]` becomes `[JobHeir1 new]`, where `JobHeir1` has `- (int)number { return [super number]; }`.

use std::sync::Arc;

use fastrand::Rng;
use objc_arc_frontend::arc::{Family, is_banned_selector};
use objc_arc_frontend::sema::{Class, Env, Method, MethodSource};
use objc_arc_frontend::{Symbol, sym};

use super::Change;
use crate::transform::message::{Message, keywords, method_head, parameter_names, some_of};
use crate::transform::source::{Source, insertion};

pub(super) fn apply(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    let env = source.env();
    let mut creations = Message::all(source);
    creations.retain(|message| {
        message.named_class().is_some_and(|class| can_inherit(env, class)) && creates(env, message)
    });
    let class = env.class(rng.choice(&creations)?.named_class()?);
    creations.retain(|message| message.named_class() == Some(class.name));

    let name = format!("{}Heir{}", class.name, source.step);
    let mut methods = overridable(env, &class);
    rng.shuffle(&mut methods);
    methods.truncate(rng.usize(1..=3));
    let overrides: String = methods.iter().map(|method| overriding(method, rng)).collect();
    let (interface, implementation) = (class.interface?, class.implementation?);
    let mut edits = vec![
        insertion(source.container(interface)?.end, format!("\n@interface {name} : {}\n@end", class.name)),
        insertion(
            source.container(implementation)?.end,
            format!("\n@implementation {name}\n{overrides}@end"),
        ),
    ];
    // A class method may keep one instance for each class, so it must always be sent to the same.
    if creations.iter().all(|message| env.class(message.method.owner.name()).implementation.is_none()) {
        creations = some_of(creations, rng);
    }
    for message in &creations {
        edits.push((source.place(message.body, message.receiver.expr)?, name.clone()));
    }
    let selectors: Vec<String> = methods.iter().map(|method| format!("`{}`", method.selector)).collect();
    Some(Change::of_edits(source, edits, format!("{} overrides {}", name, selectors.join(" "))))
}

fn can_inherit(env: &Env, class: Symbol) -> bool {
    let class = env.class(class);
    // `+initialize` would run once more, for the subclass.
    class.implementation.is_some_and(|implementation| {
        let mut methods = env[implementation].methods.iter().map(|&id| &env[implementation.with(id)]);
        !methods.any(|method| method.is_class && method.selector.as_str() == "initialize")
    }) && !overridable(env, &class).is_empty()
}

/// `alloc`, `new`, or a class method of the program's own that gives an object.
fn creates(env: &Env, message: &Message<'_>) -> bool {
    let is_own = env.class(message.method.owner.name()).implementation.is_some();
    matches!(message.send.family, Some(Family::Alloc | Family::New))
        || is_own && message.result_type().object().is_some()
}

/// The instance methods that the class writes or synthesizes, and that ARC lets a class implement.
fn overridable(env: &Env, class: &Class) -> Vec<Arc<Method>> {
    let written = class.implementation.into_iter().flat_map(|implementation| {
        let ids = env[implementation].methods.iter();
        ids.map(move |&id| env.method(MethodSource::Declared(implementation.with(id))))
    });
    let syntheses = env.syntheses(class.name);
    let accessors = syntheses.iter().flat_map(|each| {
        let getter = each.generates_getter.then_some(each.property.getter);
        getter.into_iter().chain(each.property.setter.filter(|_| each.generates_setter))
    });
    written
        .chain(accessors.filter_map(|selector| env.class_method(class.name, selector, false)))
        .filter(|method| !method.is_class && !method.signature.variadic)
        .filter(|method| method.selector == sym::DEALLOC || !is_banned_selector(method.selector))
        .collect()
}

fn overriding(method: &Method, rng: &mut Rng) -> String {
    let signature = &method.signature;
    let call = format!("[super {}]", keywords(method.selector, &parameter_names(signature.parameters.len())));
    let body = if signature.result.is_void() {
        format!("{call};")
    } else if rng.bool() {
        format!("return {call};")
    } else if method.family == Some(Family::Init) {
        format!("self = {call}; return self;")
    } else {
        let is_related = signature.result.to_string() == "instancetype";
        let local = if is_related { "id result".to_owned() } else { signature.result.declare("result") };
        format!("{local} = {call}; return result;")
    };
    format!("{} {{ {body} }}\n", method_head(method))
}
