//! Recognises a source that refuses to compile without ARC.

use crate::includes::directives;

/// Whether the file stops a build without ARC, as `--guard` makes it do, wherever it is compiled.
pub(crate) fn demands_arc(text: &str) -> bool {
    if !text.contains("objc_arc") {
        return false;
    }
    let (mut depth, mut is_open) = (0_usize, false);
    directives(text).any(|line| {
        let is_refusal = is_open && (line.starts_with("error") || line.starts_with("warning"));
        is_open = depth == 0 && line.replace([' ', '\t'], "").trim_end() == "if!__has_feature(objc_arc)";
        depth =
            (depth + usize::from(line.starts_with("if"))).saturating_sub(line.starts_with("endif").into());
        is_refusal
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unconditional_refusal_demands_arc() {
        let guard = "#if ! __has_feature(objc_arc)\n#  error no\n#endif\n";
        assert!(demands_arc(&format!("#ifdef A\n#endif\n{guard}")));
        assert!(!demands_arc(&format!("#ifdef A\n{guard}#endif\n")));
        assert!(!demands_arc(&guard.replace('!', "")));
        assert!(!demands_arc(&guard.replace("error", "define")));
    }
}
