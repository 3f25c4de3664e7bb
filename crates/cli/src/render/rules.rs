//! The documentation of diagnostic codes, for the terminal and for the manual.

use std::io::{self, Write};

use objc_arc_frontend::diagnostics::{Rule, RuleKind, rules};

use super::{View, style};
use crate::codes::{self, Code};

const WIDTH: usize = 100;

const SECTIONS: [(RuleKind, &str); 3] = [
    (RuleKind::Arc, "Errors under ARC"),
    (RuleKind::Language, "Other errors"),
    (RuleKind::Warning, "Warnings"),
];

fn of_kind(kind: RuleKind) -> Vec<&'static Rule> {
    let mut found: Vec<&Rule> = rules().filter(|rule| rule.kind == kind).collect();
    found.sort_by_key(|rule| rule.code);
    found
}

fn examples(rule: &Rule) -> impl Iterator<Item = (&'static str, &'static str)> {
    [("Wrong", rule.wrong), ("Right", rule.right)].into_iter().filter(|(_, code)| !code.is_empty())
}

fn paragraph(out: &mut dyn Write, text: &str) -> io::Result<()> {
    writeln!(
        out,
        "\n{}",
        textwrap::fill(
            text,
            textwrap::Options::new(WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation)
        )
    )
}

pub(crate) fn explain(out: &mut dyn Write, rule: &Rule, view: &View<'_>) -> io::Result<()> {
    let heading = view.style(style::HEADING);
    writeln!(
        out,
        "{heading}{}[{}]{heading:#}: {}",
        super::severity_name(rule.severity()),
        rule.code,
        rule.summary
    )?;
    paragraph(out, rule.explanation)?;
    for (title, code) in examples(rule) {
        writeln!(out, "\n{heading}{title}:{heading:#}\n\n{}", textwrap::indent(code, "    "))?;
    }
    Ok(())
}

/// A code that has no examples.
pub(crate) fn explain_briefly(out: &mut dyn Write, code: &Code) -> io::Result<()> {
    writeln!(out, "{}: reported by `objc-arc {}`", code.name, code.command)?;
    paragraph(out, &format!("{}.", code.sentences.join(". ")))
}

pub(crate) fn list(out: &mut dyn Write) -> io::Result<()> {
    let others: Vec<Code> = codes::all().collect();
    let names = rules().map(|rule| rule.code).chain(others.iter().map(|code| code.name));
    let width = names.map(str::len).max().unwrap_or(0);
    for (kind, title) in SECTIONS {
        writeln!(out, "{title}:")?;
        of_kind(kind)
            .iter()
            .try_for_each(|rule| writeln!(out, "  {:width$}  {}", rule.code, rule.summary))?;
    }
    for group in others.chunk_by(|one, next| one.command == next.command) {
        writeln!(out, "Reported by `objc-arc {}`:", group[0].command)?;
        group.iter().try_for_each(|code| writeln!(out, "  {:width$}  {}.", code.name, code.sentences[0]))?;
    }
    Ok(())
}

pub(crate) fn page(out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "# Diagnostics\n\n<!-- Written by `objc-arc explain --all`. Edit the rule's own file. -->"
    )?;
    paragraph(
        out,
        "The codes of `objc-arc check`. `objc-arc explain CODE` prints one of them. \
            The examples import Foundation.",
    )?;
    for (kind, title) in SECTIONS {
        writeln!(out, "\n## {title}")?;
        for rule in of_kind(kind) {
            writeln!(out, "\n### {}", rule.code)?;
            paragraph(out, &format!("{} {}", rule.summary, rule.explanation))?;
            examples(rule)
                .try_for_each(|(title, code)| writeln!(out, "\n{title}:\n\n```objc\n{code}\n```"))?;
        }
    }
    Ok(())
}
