//! Calls with too many or too few arguments.

use crate::check::{Cx, Rule, RuleKind};
use crate::syntax::ExprKind;

pub(super) const ARGUMENT_COUNT: Rule = Rule {
    code: "argument-count",
    kind: RuleKind::Language,
    summary: "A function, block or method is given too many or too few arguments.",
    explanation: "There is one argument for each parameter, and more only if the declaration ends in \
        `...`.",
    wrong: "\
int sum(int a, int b);
int three(void) { return sum(3); }",
    right: "\
int sum(int a, int b);
int three(void) { return sum(1, 2); }",
};

pub(super) fn check(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        let (arguments, signature, declaration) = match kind {
            ExprKind::Call { callee, arguments } => {
                let declaration = cx.types.global(*callee).and_then(|global| global.declarations.first());
                // The stand-in for a missing header declares only one of the forms that SDKs have had.
                if !cx.env.is_complete() && declaration.is_some_and(|decl| cx.env.is_system(decl.segment)) {
                    continue;
                }
                (arguments, cx.types.ty(*callee).signature(), declaration.map(|&decl| cx.decl_place(decl)))
            }
            ExprKind::Message { arguments, .. } => {
                let Some(method) = cx.declared_method(expr) else { continue };
                (arguments, Some(&method.signature), Some(cx.method_place(method)))
            }
            _ => continue,
        };
        let Some(signature) = signature.filter(|signature| signature.prototype) else { continue };
        let (given, wanted) = (arguments.len(), signature.parameters.len());
        // An undeclared name may be a macro that stands for several arguments, or for none.
        let is_doubtful =
            !cx.env.is_complete() && arguments.iter().any(|&each| cx.types.ty(each).is_unknown());
        if is_doubtful || given == wanted || given > wanted && signature.variadic {
            continue;
        }
        let at = arguments.get(wanted).map_or(cx.tree[expr].range.last(), |&extra| cx.tree[extra].range);
        let (bound, plural) =
            (if signature.variadic { "at least " } else { "" }, if wanted == 1 { "" } else { "s" });
        let mut finding =
            ARGUMENT_COUNT.at(at, format!("expected {bound}{wanted} argument{plural}, and found {given}"));
        finding.labels.extend(declaration.map(|place| (place, "declared here".into())));
        cx.report(finding);
    }
}
