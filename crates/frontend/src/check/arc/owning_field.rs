//! Unions and structs whose owning fields ARC could not keep track of.

use crate::arc::needs_cleanup;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{ConversionSite, RecordHome, Ty, TyKind};
use crate::syntax::{DeclFlags, DeclRole, ExprKind, Storage, TokenRange, TypeKind};

pub(super) const OWNING_FIELD: Rule = Rule {
    code: "owning-field",
    kind: RuleKind::Arc,
    summary: "A union with a strong or weak field is created or copied, or ARC loses track of a struct's.",
    explanation: "ARC manages the fields of a struct, but cannot tell which field of a union is in use, \
        how long a flexible array is, or what becomes of a struct that is passed for `...`. Make the field \
        `__unsafe_unretained`, and keep the object alive elsewhere.",
    wrong: "\
union Value { id object; long number; };
void use(void) { union Value value; }",
    right: "\
union Value { __unsafe_unretained id object; long number; };
void use(void) { union Value value; }",
};

/// Records that contain themselves are errors, but must not be followed for ever.
const MAX_RECORDS: u32 = 256;

/// Whether `ty` holds, by value, an owning field that lies inside a union.
fn owns_in_union(cx: &Cx<'_>, ty: &Ty, in_union: bool, budget: &mut u32) -> bool {
    let TyKind::Record(record) = &ty.element().kind else {
        return in_union && needs_cleanup(ty) && !ty.element().is_guessed();
    };
    let Some(left) = budget.checked_sub(1) else { return false };
    *budget = left;
    let mut owns = |field: &Ty| owns_in_union(cx, field, in_union || record.is_union, budget);
    match record.definition {
        // Clang hides such a field of a system header instead.
        Some(RecordHome::FileScope(at)) => {
            !cx.env.is_system(at.segment) && cx.env.fields(at).iter().any(|field| owns(&field.ty))
        }
        Some(RecordHome::Body(id)) if cx.segment().is_none() => {
            let mut fields = cx.tree[id].fields.iter().flatten().flat_map(|declaration| &declaration.decls);
            fields.any(|&field| owns(cx.types.decl_type(field)))
        }
        _ => false,
    }
}

fn owns(cx: &Cx<'_>, ty: &Ty) -> bool {
    let mut budget = MAX_RECORDS;
    owns_in_union(cx, ty, true, &mut budget)
}

fn check(cx: &Cx<'_>, ty: &Ty, at: TokenRange, action: &str) {
    let mut budget = MAX_RECORDS;
    if owns_in_union(cx, ty, false, &mut budget) {
        let text = format!(
            "ARC cannot {action} `{}`, as a field of a union in it owns an object",
            ty.element().value()
        );
        cx.report(OWNING_FIELD.at(at, text));
    }
}

pub(super) fn declarations(cx: &Cx<'_>) {
    for id in cx.notable_decls() {
        let decl = &cx.tree[id];
        if decl.role == DeclRole::Field
            && matches!(cx.tree[decl.ty].kind, TypeKind::Array { length: None, .. })
        {
            if owns(cx, &cx.decl_type(id)) {
                cx.report(OWNING_FIELD.at(decl.focus(), "a flexible array cannot own its elements"));
            }
        } else if decl.flags.contains(DeclFlags::DEFINED) {
            cx.tree
                .parameters(decl.ty)
                .iter()
                .for_each(|&each| check(cx, &cx.decl_type(each), cx.tree[each].focus(), "pass"));
            cx.decl_type(id)
                .signature()
                .inspect(|signature| check(cx, &signature.result, decl.focus(), "return"));
        } else if matches!(decl.role, DeclRole::Local | DeclRole::File)
            && !matches!(decl.storage, Storage::Typedef | Storage::Extern)
        {
            let is_automatic = decl.role == DeclRole::Local && decl.storage != Storage::Static;
            if is_automatic || decl.init.is_none() {
                check(cx, &cx.decl_type(id), decl.focus(), "create");
            }
        }
    }
    for (id, _) in cx.methods(|each| cx.is_definition(each)) {
        cx.env[id]
            .parameters
            .iter()
            .for_each(|&each| check(cx, &cx.decl_type(each), cx.tree[each].focus(), "pass"));
    }
}

pub(super) fn copies(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        let (arguments, signature) = match kind {
            ExprKind::Call { callee, arguments } => (arguments, cx.types.ty(*callee).signature()),
            ExprKind::Message { arguments, .. } => {
                (arguments, cx.declared_method(expr).map(|method| &method.signature))
            }
            _ => continue,
        };
        let Some(signature) = signature.filter(|signature| signature.variadic) else { continue };
        for &extra in arguments.iter().skip(signature.parameters.len()) {
            if matches!(cx.types.ty(extra).kind, TyKind::Record(_)) && owns(cx, cx.types.ty(extra)) {
                cx.report(
                    OWNING_FIELD
                        .at(cx.tree[extra].range, "a struct that owns an object cannot be passed for `...`"),
                );
            }
        }
    }
    for conversion in cx.conversions() {
        if matches!(
            conversion.site,
            ConversionSite::Assignment(_) | ConversionSite::Argument { .. } | ConversionSite::Return
        ) {
            check(cx, &conversion.to, cx.tree[conversion.value].range, "copy");
        }
    }
}
