//! Follows one mark along every path through a scope.

use rustc_hash::FxHashMap;

use crate::ir::{Op, Owners};

/// The kinds of path that lead to an operation. With neither, it cannot be reached.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Reached {
    pub(super) unmarked: bool,
    pub(super) marked: bool,
}

impl Reached {
    fn or(self, other: Self) -> Self {
        Self { unmarked: self.unmarked || other.unmarked, marked: self.marked || other.marked }
    }
}

/// What an operation does to the mark.
pub(super) enum Effect {
    None,
    Mark,
    Clear,
}

pub(super) struct Flow<'a, 'v> {
    visit: &'v mut dyn FnMut(&'a Op, Reached) -> Effect,
    /// What reaches each label, and each loop from its end, as far as is known.
    labels: FxHashMap<&'a str, Reached>,
    loops: FxHashMap<*const Op, Reached>,
    /// What reaches the cases of the innermost `switch`.
    switch: Reached,
    changed: bool,
}

impl<'a, 'v> Flow<'a, 'v> {
    /// Visits each operation, as often as it takes for all paths to it to be known.
    pub(super) fn run(scope: &'a [Op], visit: &'v mut dyn FnMut(&'a Op, Reached) -> Effect) {
        let start = Reached { unmarked: true, marked: false };
        let (labels, loops) = Default::default();
        let mut flow = Self { visit, labels, loops, switch: start, changed: true };
        while std::mem::take(&mut flow.changed) {
            flow.list(scope, start);
        }
    }

    fn list(&mut self, ops: &'a [Op], reached: Reached) -> Reached {
        ops.iter().fold(reached, |reached, op| self.op(op, reached))
    }

    fn op(&mut self, op: &'a Op, before: Reached) -> Reached {
        let is_live = before != Reached::default();
        let reached = match (self.visit)(op, before) {
            Effect::None => before,
            Effect::Mark => Reached { unmarked: false, marked: is_live },
            Effect::Clear => Reached { unmarked: is_live, marked: false },
        };
        let join = |known: &mut Reached, more: Reached| std::mem::replace(known, known.or(more)) != *known;
        match op {
            Op::Scope(body) => return self.list(body, reached),
            Op::If { then, otherwise, .. } => {
                return self.list(then, reached).or(self.list(otherwise, reached));
            }
            Op::Switch { body, .. } => {
                let outer = std::mem::replace(&mut self.switch, reached);
                let after = self.list(body, Reached::default());
                self.switch = outer;
                return after.or(reached);
            }
            Op::Case(_) => return reached.or(self.switch),
            // A jump from outside the scope may lead here too, and has met no mark.
            Op::Label(label) => {
                let outside = Reached { unmarked: !label.starts_with('_'), marked: false };
                return reached.or(outside).or(self.labels.get(label.as_str()).copied().unwrap_or_default());
            }
            Op::Loop(body) => {
                let again = self.loops.get(&std::ptr::from_ref(op)).copied().unwrap_or_default();
                let end = self.list(body, reached.or(again));
                self.changed |= join(self.loops.entry(op).or_default(), end);
            }
            Op::Goto(label) => self.changed |= join(self.labels.entry(label).or_default(), reached),
            _ if op.is_jump() => {}
            _ => return reached,
        }
        Reached::default()
    }
}

pub(super) fn may_release(op: &Op) -> bool {
    matches!(op, Op::Call { .. } | Op::Release(_) | Op::Store { .. } | Op::Manage { .. })
}

/// Whether C text has one of these identifiers. A field or string of that spelling counts too, which
/// only makes the optimiser more careful.
pub(super) fn mentions(code: &str, names: &[String]) -> bool {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '$';
    names.iter().any(|name| {
        code.match_indices(name.as_str())
            .any(|(at, _)| !code[..at].ends_with(is_word) && !code[at + name.len()..].starts_with(is_word))
    })
}

/// Whether the operation itself, apart from those inside it, reads or writes one of these variables.
pub(super) fn uses(op: &Op, names: &[String], owners: &Owners) -> bool {
    match op {
        Op::If { condition: code, .. }
        | Op::Switch { value: code, .. }
        | Op::Return(Some(code))
        | Op::Do(code)
        | Op::Alias { statement: code, .. }
        | Op::Call { statement: code, .. }
        | Op::Manage { statement: code, .. }
        | Op::Store { place: code, .. } => mentions(code, names),
        Op::Acquire { owner, from, .. } => mentions(from, names) || owners[*owner].name == names[0],
        Op::Give(owner) => owners[*owner].name == names[0],
        _ => false,
    }
}
