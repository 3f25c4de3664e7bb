//! What is checked in Objective-C++: the rules of Objective-C and of ARC, and none of C++'s own.

use super::Cx;
use super::context::Finding;

/// The rules of C that overloads, conversions, templates and constructors lift.
const LIFTED: [&str; 5] =
    ["argument-count", "incompatible-types", "owning-field", "redefinition", "undeclared-name"];

/// Whether a finding holds, if its tree is one of C++.
pub(super) fn admits(cx: &Cx<'_>, finding: &Finding) -> bool {
    let is_unread = || {
        let mut unread = cx.tree.cxx().unread().iter();
        finding.at.segment.is_none() && unread.any(|each| each.range.contains(finding.at.range.first()))
    };
    !cx.tree.is_cxx() || !LIFTED.contains(&finding.code) && !is_unread()
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_lifted_code_is_a_rule() {
        assert!(super::LIFTED.iter().all(|code| crate::check::rule(code).is_some()));
    }
}
