//! The ways to reshape a program, one a file. Each gives `None` if the program has no site for it.

mod dispatch;
mod helper;
mod log;
mod macros;
mod respell;
mod split;
mod subclass;

use fastrand::Rng;

use super::source::{Edit, MAIN, Source, edited};

/// The longest chain of helpers or macros.
const MAX_DEPTH: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reshaping {
    Subclass,
    Split,
    Log,
    Macro,
    Helper,
    Respell,
    Dispatch,
}

impl Reshaping {
    pub const ALL: [Self; 7] =
        [Self::Subclass, Self::Split, Self::Log, Self::Macro, Self::Helper, Self::Respell, Self::Dispatch];

    pub(super) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(super) fn apply(self, source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
        match self {
            Self::Subclass => subclass::apply(source, rng),
            Self::Split => split::apply(source, rng),
            Self::Log => log::apply(source, rng),
            Self::Macro => macros::apply(source, rng),
            Self::Helper => helper::apply(source, rng),
            Self::Respell => respell::apply(source, rng),
            Self::Dispatch => dispatch::apply(source, rng),
        }
    }
}

/// The program after a reshaping.
pub(super) struct Change {
    /// What was done, in a few words.
    pub(super) form: String,
    pub(super) files: Vec<(String, String)>,
    pub(super) mrc: Vec<String>,
}

impl Change {
    fn of_edits(source: &Source<'_>, edits: Vec<Edit>, form: String) -> Self {
        Self { form, files: vec![(MAIN.to_owned(), edited(source.text, edits))], mrc: Vec::new() }
    }
}
