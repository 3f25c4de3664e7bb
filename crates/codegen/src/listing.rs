//! Shows the source's functions, with ARC's work under the line that causes it.

use std::collections::BTreeMap;
use std::fmt::Write;

use objc_arc_frontend::Database;
use objc_arc_frontend::source::FileId;

use crate::Program;
use crate::ir::{self, Acquisition, Function, Op, Owners, Role};

/// For each line to show, what ARC does there.
type Lines = BTreeMap<u32, Vec<String>>;

impl Program {
    /// What `--emit arc` prints.
    pub fn to_listing(&self, db: &Database) -> String {
        let mut files: BTreeMap<FileId, Lines> = BTreeMap::new();
        self.functions.iter().for_each(|function| annotate(function, &mut files));
        let mut out = String::new();
        for (file, lines) in files {
            let Ok(text) = db.contents(file) else { continue };
            let source: Vec<&str> = text.as_str().lines().collect();
            _ = writeln!(out, "// {}", db.path(file).display());
            let mut previous = 0;
            for (number, notes) in lines {
                let line = source.get(number as usize - 1).copied().unwrap_or_default();
                let gap = if std::mem::replace(&mut previous, number) + 1 == number { "" } else { "\n" };
                _ = writeln!(out, "{gap}{number:5} | {line}");
                let indent = &line[..line.len() - line.trim_start().len()];
                notes.iter().for_each(|note| _ = writeln!(out, "      + {indent}    {note}"));
            }
        }
        out
    }
}

fn annotate(function: &Function, files: &mut BTreeMap<FileId, Lines>) {
    let (mut line, end) = (function.start, function.end);
    let last = if end.file == line.file { end.number } else { line.number };
    let shown = files.entry(line.file).or_default();
    (line.number..=last).for_each(|number| _ = shown.entry(number).or_default());
    ir::walk(&function.body, &mut |op| match op {
        Op::Line(next) => line = *next,
        _ => {
            if let Some(note) = describe(op, &function.owners) {
                files.entry(line.file).or_default().entry(line.number).or_default().push(note);
            }
        }
    });
}

fn describe(op: &Op, owners: &Owners) -> Option<String> {
    Some(match op {
        Op::Acquire { owner, how, .. } => {
            let verb = match how {
                Acquisition::Retain(_) => "retain",
                Acquisition::CopyBlock => "copy block",
                Acquisition::LoadWeak => "load weak and retain",
                Acquisition::Claim => "claim result",
                Acquisition::Move(other) if owners[*other].role != Role::Temporary => {
                    return Some(format!("move {}", owners[*other].label));
                }
                Acquisition::Adopt | Acquisition::Move(_) | Acquisition::Borrow => return None,
            };
            format!("{verb} {}", owners[*owner].label)
        }
        Op::Release(owner) => format!("release {}", owners[*owner].label),
        Op::Store { label, .. } => format!("release the old value of {label}"),
        Op::StoreRetaining { label, .. } => format!("store strong {label}"),
        Op::Offer { retains: true, .. } => "retain and hand off the result".to_owned(),
        Op::Offer { retains: false, .. } => "hand off the result".to_owned(),
        Op::Manage { description, .. } => description.clone(),
        _ => return None,
    })
}
