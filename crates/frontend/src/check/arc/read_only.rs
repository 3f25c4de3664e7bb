//! The variables that ARC makes constant, so that it need not retain their values.

use crate::arc::Family;
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::Variable;

pub(super) const SELF_ASSIGNMENT: Rule = Rule {
    code: "self-assignment",
    kind: RuleKind::Arc,
    summary: "`self` is assigned outside an initializer.",
    explanation: "Only a method of the `init` family owns `self`. Such a method is an instance method that \
        returns an object, and whose name starts with `init` and then anything but a lowercase letter.",
    wrong: "\
@interface Cell : NSObject
@end
@implementation Cell
- (id)initwithNothing {
    self = [super init];
    return self;
}
@end",
    right: "\
@interface Cell : NSObject
@end
@implementation Cell
- (id)initWithNothing {
    self = [super init];
    return self;
}
@end",
};

pub(super) const LOOP_VARIABLE: Rule = Rule {
    code: "loop-variable",
    kind: RuleKind::Arc,
    summary: "The variable of a fast enumeration is assigned.",
    explanation: "The collection keeps its elements alive, so ARC does not retain them and makes the \
        variable constant. Declare it `__strong` to assign to it.",
    wrong: "\
void each(NSArray *list) {
    for (id item in list) item = [item description];
}",
    right: "\
void each(NSArray *list) {
    for (__strong id item in list) item = [item description];
}",
};

pub(super) fn check(cx: &Cx<'_>) {
    for target in cx.modified() {
        let at = cx.tree[target].range;
        match cx.types.variable(target) {
            Some(Variable::SelfValue)
                if cx.types.method().is_some_and(|method| method.family != Some(Family::Init)) =>
            {
                cx.report(
                    SELF_ASSIGNMENT.at(at, "`self` can be assigned only in a method of the `init` family"),
                );
            }
            Some(Variable::Local(decl)) if cx.is_loop_constant(decl) => {
                let fix = Fix::new("declare it `__strong`").edit(
                    Placement::Before,
                    cx.tree[decl].specifiers,
                    "__strong ",
                );
                cx.report(
                    LOOP_VARIABLE.at(at, "the variable of a fast enumeration is constant").fix(fix.safe()),
                );
            }
            _ => {}
        }
    }
}
