//! Jumps into scopes that need setting up.

use crate::arc::{Protection, protected_jumps};
use crate::check::{Cx, Rule, RuleKind};
use crate::syntax::StmtKind;

pub(super) const PROTECTED_JUMP: Rule = Rule {
    code: "protected-jump",
    kind: RuleKind::Arc,
    summary: "A `goto` or a `case` jumps past something that has to be set up.",
    explanation: "A strong or weak variable is set to `nil` where it is declared and released at the end \
        of its scope, so no jump may enter that scope. The same holds for a block literal that captures \
        one, and for `@autoreleasepool`, `@try` and `@synchronized`. Put braces around the statements that \
        use the variable, or declare it before the jump.",
    wrong: "\
void pick(int n) {
    switch (n) {
    case 0:;
        id thing = [NSObject new];
        break;
    default:
        break;
    }
}",
    right: "\
void pick(int n) {
    switch (n) {
    case 0: {
        id thing = [NSObject new];
        break;
    }
    default:
        break;
    }
}",
};

pub(super) fn check(cx: &Cx<'_>) {
    let Some(root) = cx.root() else { return };
    let jumps = protected_jumps(cx.tree, cx.types, root);
    for passed in jumps.chunk_by(|a, b| (a.from, a.label) == (b.from, b.label)) {
        let jump = passed[0];
        let finding = match cx.tree[jump.from].kind {
            StmtKind::Switch { .. } => {
                PROTECTED_JUMP.at(cx.tree[jump.label].range, "the `switch` cannot jump to this label")
            }
            _ => PROTECTED_JUMP.at(cx.tree[jump.from].range, "this `goto` cannot jump to its label"),
        };
        cx.report(passed.iter().take(4).fold(finding, |finding, jump| {
            let (at, what) = match jump.past {
                Protection::Variable(decl) => {
                    (cx.tree[decl].focus(), "it would skip the start of this variable")
                }
                Protection::Block(block) => {
                    (cx.tree[block].range.first(), "it would skip this block's captures")
                }
                Protection::Statement => {
                    (cx.tree[jump.statement].range.first(), "it would enter this statement")
                }
            };
            finding.label(at.into(), what)
        }));
    }
}
