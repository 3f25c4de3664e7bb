//! Errors that hold unless Foundation, whose headers are missing, declares the name.
//!
//! Most code that is checked without an SDK lacks only Foundation, and much is known about that: its
//! classes start with `NS`, and its selectors start in one of the ways that `openings.txt` lists.
//! These errors are still presumptions, so [`Analysis::errors`] leaves them out.

mod opening;
mod openings;

use super::arc::{forward_class, unknown_selector};
use super::language::{assignment, member, undeclared};
use super::{Cx, spelling};
use crate::sema::{Lookup, Resolution, Send};
use crate::syntax::{ExprId, ExprKind, NameUse, Node};
use crate::{Analysis, Mode, Symbol, sym};

/// Folders whose headers declare no Objective-C beyond Foundation's.
const FOLDERS: &[&str] = &[
    "Foundation/",
    "CoreFoundation/",
    "objc/",
    "dispatch/",
    "sys/",
    "arpa/",
    "netinet/",
    "mach/",
    "libkern/",
];

const C_HEADERS: &[&str] = &[
    "Block.h",
    "GNUstepBase/GNUstep.h",
    "assert.h",
    "ctype.h",
    "errno.h",
    "fcntl.h",
    "math.h",
    "pthread.h",
    "setjmp.h",
    "signal.h",
    "stdio.h",
    "stdlib.h",
    "string.h",
    "time.h",
    "unistd.h",
];

impl Analysis {
    pub(super) fn lacks_only_foundation(&self) -> bool {
        let is_known =
            |name: &str| C_HEADERS.contains(&name) || FOLDERS.iter().any(|folder| name.starts_with(folder));
        // A class of another framework shows that a prefix header is missing too.
        let trees = self
            .project_segments()
            .map(|(_, segment)| segment.tree())
            .chain(self.bodies().iter().map(|body| body.tree()));
        let mut undeclared = trees.flat_map(|tree| &tree.undeclared);
        self.missing_headers().iter().all(|header| is_known(header.name.as_str()))
            && undeclared.all(|(name, used)| *used != NameUse::Class || is_foundation_name(name.symbol))
    }
}

fn is_foundation_name(name: Symbol) -> bool {
    name.as_str().starts_with("NS") || name == sym::PROTOCOL_TYPE
}

pub(super) fn check(cx: &Cx<'_>) {
    if cx.env.mode() == Mode::Arc {
        forward_class::find(cx, |class| !is_foundation_name(class));
        let unknown =
            cx.messages().filter(|message| is_foreign_to_foundation(cx, message.receiver, message.send));
        unknown
            .filter_map(|message| unknown_selector::find(cx, &message))
            .for_each(|finding| cx.report(finding));
    }
    for (expr, kind) in cx.exprs() {
        if let (ExprKind::Member { base, .. }, Some(getter)) = (kind, cx.types.send(expr))
            && is_foreign_to_foundation(cx, *base, getter)
            && let Some(finding) = member::property(cx, expr)
        {
            cx.report(finding);
        }
    }
    for target in cx.modified() {
        if let (ExprKind::Member { base, .. }, Resolution::Property(access)) =
            (&cx.tree[target].kind, cx.types.resolution(target))
            && is_foreign_to_foundation(cx, *base, &access.setter)
        {
            assignment::read_only(cx, target, access);
        }
    }
    for (expr, name) in
        undeclared::undeclared(cx).filter(|&(expr, name)| is_meant_as_variable(cx, expr, name))
    {
        cx.report(undeclared::finding(cx, expr, name));
    }
}

/// Foundation brings in too many constants and functions to list, and hardly any variables. So a name
/// counts if it is used as only a variable can be, or is a slip of one's name.
fn is_meant_as_variable(cx: &Cx<'_>, expr: ExprId, name: Symbol) -> bool {
    let bare = name.as_str().strip_prefix(['k', '_']).unwrap_or(name.as_str());
    if !bare.starts_with(char::is_lowercase) || C_VARIABLES.contains(&name.as_str()) || cx.is_callee(expr) {
        return false;
    }
    let is_object = matches!(cx.holder(expr), Some(Node::Expr(outer)) if match cx.tree[outer].kind {
        ExprKind::Message { receiver: first, .. } | ExprKind::Member { base: first, .. } => first == expr,
        _ => false,
    });
    !bare.contains('_') && (is_object || cx.modified().any(|target| target == expr))
        || spelling::nearest(name, spelling::variables(cx)).is_some()
}

const C_VARIABLES: &[&str] = &[
    "errno", "environ", "stdin", "stdout", "stderr", "optarg", "optind", "timezone", "noErr", "opterr",
    "optopt", "optreset",
];

/// Whether Foundation could not give the receiver this method.
fn is_foreign_to_foundation(cx: &Cx<'_>, receiver: ExprId, send: &Send) -> bool {
    let is_own =
        |class: Symbol| cx.env.class(class).interface.is_some_and(|at| !cx.env.is_system(at.segment));
    let mut protocols =
        cx.types.ty(receiver).object().map(|object| object.protocols.clone()).unwrap_or_default();
    let lineage = send.class.map(|class| cx.env.class(class).lineage.clone()).unwrap_or_default();
    let is_dynamic = lineage.is_empty() && (protocols.is_empty() || send.is_class);
    let containers = lineage.iter().flat_map(|&class| cx.env.class(class).containers.clone());
    protocols.extend(containers.flat_map(|at| &cx.env[at].protocols).map(|name| name.symbol));
    let protocols = cx.env.with_inherited(protocols);
    let is_unknown = |&name: &Symbol| cx.env.protocol(name).is_none();
    if send.lookup == Lookup::ForwardClass
        || lineage.iter().any(|&class| !is_own(class) && !is_foundation_name(class))
        || protocols.iter().any(|name| is_unknown(name) && !is_foundation_name(*name))
    {
        return false;
    }
    let inherits_root_only = lineage.iter().all(|&class| is_own(class) || class == sym::NS_OBJECT)
        && !protocols.iter().any(is_unknown);
    !openings::may_be_foundations(send.selector.as_str(), inherits_root_only && !is_dynamic)
}
