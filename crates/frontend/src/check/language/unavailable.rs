//! Uses of what a header marks `unavailable`, as Apple's do with all that manages memory by hand.

use crate::arc::is_banned_selector;
use crate::check::context::Place;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{Lookup, Resolution, Send};
use crate::syntax::{ExprKind, TokenRange, TypeKind};
use crate::{Mode, Symbol, sym};

pub(super) const UNAVAILABLE: Rule = Rule {
    code: "unavailable",
    kind: RuleKind::Language,
    summary: "A function, method or class that its header marks unavailable is used.",
    explanation: "Under ARC, Apple's headers withdraw what manages memory by hand, such as `zone`, \
        `NSMakeCollectable`, `NSAllocateObject` and `dispatch_release`.",
    wrong: "id text(CFTypeRef value) { return NSMakeCollectable(CFCopyDescription(value)); }",
    right: "id text(CFTypeRef value) { return CFBridgingRelease(CFCopyDescription(value)); }",
};

pub(super) const AUTORELEASE_POOL: Rule = Rule {
    code: "autorelease-pool",
    kind: RuleKind::Arc,
    summary: "`NSAutoreleasePool` is used.",
    explanation: "ARC has to know where each pool starts and ends, so a pool is a statement and no object.",
    wrong: "\
void work(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSLog(@\"working\");
    [pool drain];
}",
    right: "\
void work(void) {
    @autoreleasepool {
        NSLog(@\"working\");
    }
}",
};

/// What is unavailable itself may use other such things.
fn is_exempt(cx: &Cx<'_>) -> bool {
    let own_class = cx.types.method().is_some_and(|own| {
        let declared = cx.env.class_method(own.owner.name(), own.selector, own.is_class);
        own.callable.unavailable
            || is_withdrawn(cx, own.owner.name())
            || declared.is_some_and(|declared| declared.owner == own.owner && declared.callable.unavailable)
    });
    own_class || cx.types.function().is_some_and(|own| own.callable.unavailable)
}

fn is_withdrawn(cx: &Cx<'_>, class: Symbol) -> bool {
    if class != sym::NS_AUTORELEASE_POOL && !cx.env.may_be_unavailable(class) {
        return false;
    }
    match cx.env.class(class).interface {
        Some(interface) => cx.env[interface].attributes.has(sym::UNAVAILABLE),
        None => class == sym::NS_AUTORELEASE_POOL && cx.env.mode() == Mode::Arc && !cx.env.is_complete(),
    }
}

fn class(cx: &Cx<'_>, name: Symbol, at: TokenRange) {
    if !is_withdrawn(cx, name) {
        return;
    }
    if name == sym::NS_AUTORELEASE_POOL {
        cx.report(
            AUTORELEASE_POOL.at(at, "ARC forbids `NSAutoreleasePool`").note("use `@autoreleasepool { ... }`"),
        );
    } else {
        report(cx, name, at, None);
    }
}

fn report(cx: &Cx<'_>, name: Symbol, at: TokenRange, declaration: Option<Place>) {
    let mut finding = UNAVAILABLE.at(at, format!("`{name}` is unavailable"));
    finding.labels.extend(declaration.map(|place| (place, "marked so here".into())));
    cx.report(finding);
}

pub(super) fn types(cx: &Cx<'_>) {
    if is_exempt(cx) {
        return;
    }
    let withdrawn: Vec<TokenRange> = cx
        .containers()
        .filter(|(_, container)| is_withdrawn(cx, container.name.symbol))
        .map(|(_, container)| container.range)
        .collect();
    // Up to its `@interface`, a class is only what `@class` said of it.
    let is_ahead = |name: Symbol, at: TokenRange| {
        cx.containers().any(|(_, container)| container.name.symbol == name && at.end <= container.range.start)
    };
    for ty in cx.tree.type_ids().map(|id| &cx.tree[id]) {
        let at = TokenRange::at(ty.token);
        if let TypeKind::Named { name, .. } = ty.kind
            && !withdrawn.iter().any(|range| range.contains(at))
            && is_withdrawn(cx, name)
            && !is_ahead(name, at)
        {
            class(cx, name, at);
        }
    }
    for (_, container) in cx.containers().filter(|(_, container)| !is_withdrawn(cx, container.name.symbol)) {
        container.superclass.inspect(|name| class(cx, name.symbol, name.range()));
    }
}

pub(super) fn uses(cx: &Cx<'_>) {
    if is_exempt(cx) {
        return;
    }
    for (expr, kind) in cx.exprs() {
        let at = match kind {
            ExprKind::Message { keyword, .. } => TokenRange::at(*keyword),
            ExprKind::Member { name, .. } => name.range(),
            _ => cx.tree[expr].range,
        };
        match cx.types.resolution(expr) {
            Resolution::Class(name) => class(cx, *name, at),
            Resolution::Global(global) if global.callable.unavailable && !global.ty.is_unknown() => {
                report(cx, global.name, at, global.declarations.first().map(|&decl| cx.decl_place(decl)));
            }
            _ => _ = cx.sent(expr).inspect(|send| method(cx, send, at)),
        }
    }
}

fn method(cx: &Cx<'_>, send: &Send, at: TokenRange) {
    let Some(method) = send.method.as_ref().filter(|method| method.callable.unavailable) else { return };
    let in_own_class = cx.types.method().is_some_and(|own| own.owner == method.owner);
    let is_certain = match send.lookup {
        Lookup::Declared => true,
        Lookup::ForwardClass => !cx.env.is_complete(),
        _ => cx.env.methods_named(send.selector, method.is_class).all(|other| other.callable.unavailable),
    };
    if is_certain && !in_own_class && !(cx.env.mode() == Mode::Arc && is_banned_selector(send.selector)) {
        report(cx, send.selector, at, Some(cx.method_place(method)));
    }
}
