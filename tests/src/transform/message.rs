//! The messages of a program, as sites to reshape, and the spelling of messages and methods.

use std::ops::Range;

use fastrand::Rng;
use objc_arc_frontend::sema::{Method, Resolution, Send, Ty, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use objc_arc_frontend::{Body, Symbol, sym};

use super::source::{Source, is_plain_object, stands_alone};

/// A message that the file spells out, to a known method with a fixed number of arguments.
pub(super) struct Message<'a> {
    pub(super) body: &'a Body,
    pub(super) expr: ExprId,
    pub(super) place: Range<usize>,
    pub(super) send: &'a Send,
    pub(super) method: &'a Method,
    pub(super) receiver: Operand<'a>,
    pub(super) arguments: Vec<Operand<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Operand<'a> {
    pub(super) expr: ExprId,
    pub(super) text: &'a str,
}

impl<'a> Message<'a> {
    /// In the order of the text, without those to `super`.
    pub(super) fn all(source: &'a Source<'_>) -> Vec<Self> {
        let of = |body: &'a Body| body.tree().expr_ids().filter_map(move |expr| Self::at(source, body, expr));
        let mut all: Vec<Self> = source.bodies().flat_map(of).collect();
        all.sort_by_key(|message| message.place.start);
        // A macro may use its argument twice.
        all.dedup_by_key(|message| message.place.clone());
        all
    }

    pub(super) fn at(source: &'a Source<'_>, body: &'a Body, expr: ExprId) -> Option<Self> {
        let ExprKind::Message { receiver, ref arguments, .. } = body.tree()[expr].kind else { return None };
        let send = body.types().send(expr)?;
        let method = send.method.as_deref().filter(|method| !method.signature.variadic)?;
        if matches!(body.types().resolution(receiver), Resolution::Super) {
            return None;
        }
        let operand = |expr: ExprId| Some(Operand { expr, text: source.text_of(body, expr)? });
        let arguments = arguments.iter().copied().map(operand).collect::<Option<_>>()?;
        let (place, receiver) = (source.place(body, expr)?, operand(receiver)?);
        Some(Self { body, expr, place, send, method, receiver, arguments })
    }

    pub(super) fn selector(&self) -> Symbol {
        self.send.selector
    }

    pub(super) fn result_type(&self) -> Ty {
        self.body.types().ty(self.expr).value()
    }

    pub(super) fn receiver_type(&self) -> Ty {
        self.body.types().ty(self.receiver.expr).value()
    }

    pub(super) fn is_to_plain_object(&self) -> bool {
        !self.send.is_class && is_plain_object(&self.receiver_type())
    }

    pub(super) fn is_to_self(&self) -> bool {
        matches!(self.body.types().resolution(self.receiver.expr), Resolution::Variable(Variable::SelfValue))
    }

    /// The class that is named as the receiver.
    pub(super) fn named_class(&self) -> Option<Symbol> {
        match self.body.types().resolution(self.receiver.expr) {
            Resolution::Class(class) => Some(*class),
            _ => None,
        }
    }

    /// `retain`, `release` or `autorelease`.
    pub(super) fn is_count(&self) -> bool {
        matches!(self.selector(), sym::RETAIN | sym::RELEASE | sym::AUTORELEASE) && self.is_to_plain_object()
    }

    pub(super) fn argument_texts(&self) -> Vec<&'a str> {
        self.arguments.iter().map(|argument| argument.text).collect()
    }

    /// `call`, which gives some object, with the type that this message has where its result is used.
    pub(super) fn typed(&self, call: String) -> String {
        let ty = self.result_type();
        let needs_cast = ty.object().is_some_and(|_| ty.to_string() != "id");
        if needs_cast && !stands_alone(self.body, self.expr) { format!("(({ty}){call})") } else { call }
    }
}

/// One of `messages`, a few or all, but never one inside another. They stay in order.
pub(super) fn some_of<'a>(messages: Vec<Message<'a>>, rng: &mut Rng) -> Vec<Message<'a>> {
    let (certain, share) = (rng.usize(..messages.len().max(1)), rng.u8(..=2));
    let mut chosen: Vec<Message<'a>> = Vec::new();
    for (index, message) in messages.into_iter().enumerate() {
        let is_apart = chosen.last().is_none_or(|last| last.place.end <= message.place.start);
        if is_apart && (index == certain || rng.u8(..2) < share) {
            chosen.push(message);
        }
    }
    chosen
}

/// The selector with an argument after each colon.
pub(super) fn keywords(selector: Symbol, arguments: &[impl AsRef<str>]) -> String {
    if arguments.is_empty() {
        return selector.to_string();
    }
    let pieces = selector.as_str().split(':').zip(arguments);
    pieces.map(|(piece, argument)| format!("{piece}:{}", argument.as_ref())).collect::<Vec<_>>().join(" ")
}

/// `arg1`, `arg2` and so on.
pub(super) fn parameter_names(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("arg{number}")).collect()
}

/// The declaration of an instance method, with [`parameter_names`] and without its `;`.
pub(super) fn method_head(method: &Method) -> String {
    let signature = &method.signature;
    let named = signature.parameters.iter().zip(parameter_names(signature.parameters.len()));
    let parameters: Vec<String> = named
        .map(|(parameter, name)| {
            let attribute = if parameter.consumed { " __attribute__((ns_consumed)) " } else { "" };
            format!("({}){attribute}{name}", parameter.ty)
        })
        .collect();
    let is_unusual = signature.returns_retained && method.family.is_none();
    let attribute = if is_unusual { " NS_RETURNS_RETAINED" } else { "" };
    format!("- ({}){}{attribute}", signature.result, keywords(method.selector, &parameters))
}
