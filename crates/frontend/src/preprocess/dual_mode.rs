//! Macros that are a qualifier or a bridge under ARC, and nothing without it.
//!
//! ```objc
//! #if __has_feature(objc_arc)
//! #define BACKREF __unsafe_unretained
//! #else
//! #define BACKREF
//! #endif
//! ```
//!
//! Those words change nothing in MRC code. A reader that defines [`SHOWS_ARC_WORDS`] sees them all the same.

use std::sync::Arc;

use super::macros::{Macro, MacroKind};
use super::{Lexed, Preprocessor};
use crate::arc::Ownership;
use crate::{Mode, Symbol, sym};

/// The macro that has code without ARC read with the qualifiers and bridges that its own macros give it under ARC.
pub const SHOWS_ARC_WORDS: &str = "__OBJC_ARC_SHOWS_ARC_WORDS";

/// How many directives may lie between a definition and its twin, or their condition.
const REACH: usize = 24;

fn is_arc_word(word: Symbol) -> bool {
    Ownership::from_keyword(word).is_some()
        || matches!(word, sym::BRIDGE | sym::BRIDGE_RETAINED | sym::BRIDGE_TRANSFER)
}

impl Preprocessor<'_> {
    /// Carries out the `#define` at `index`.
    pub(super) fn define(&mut self, lexed: &Lexed, index: usize, definition: &Arc<Macro>) {
        let near = &lexed.directives[index.saturating_sub(REACH)..lexed.directives.len().min(index + REACH)];
        let asks_for_arc = || {
            let conditions =
                near.iter().filter(|each| each.next_branch.is_some()).flat_map(|each| lexed.operands(each));
            conditions
                .flat_map(|token| token.symbol.as_str().split('_'))
                .any(|word| word.eq_ignore_ascii_case("arc"))
        };
        let twin = || {
            let mut others = near.iter().filter(|each| each.name == sym::DEFINE);
            let found = others.find(|each| matches!(lexed.operands(each), [name, word] if name.symbol == definition.name && is_arc_word(word.symbol)))?;
            lexed.definition(found).as_ref().ok()
        };
        let is_hiding = definition.body.is_empty()
            && definition.kind == MacroKind::Object
            && self.unit.mode(self.db) == Mode::Mrc
            && (is_arc_word(definition.name) || twin().is_some())
            && asks_for_arc()
            && self.state.definition(Symbol::new(SHOWS_ARC_WORDS)).is_some();
        match is_hiding.then(twin).flatten() {
            Some(twin) => self.state.define(twin.name, Some(Arc::clone(twin))),
            None if is_hiding => {}
            None => self.state.define(definition.name, Some(Arc::clone(definition))),
        }
    }
}
