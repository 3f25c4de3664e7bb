//! `#pragma pack`.
//!
//! Its stack is spelled as the name of a macro that no source can reach, so that it is traced and
//! replayed like any other macro. Zero stands for natural alignment.

use super::Preprocessor;
use super::macros::{Macro, MacroKind};
use crate::Symbol;
use crate::lex::Token;

const KEY: &str = "pragma pack";

impl Preprocessor<'_> {
    fn packing_stack(&mut self) -> Vec<&'static str> {
        let saved = self.state.definition(Symbol::new(KEY)).map(|saved| saved.name);
        saved.map_or("0", Symbol::as_str).split(' ').collect()
    }

    /// The largest alignment that a field may have here.
    pub(crate) fn packing(&mut self) -> Option<u32> {
        self.packing_stack().last()?.parse().ok().filter(|limit: &u32| limit.is_power_of_two())
    }

    /// `arguments` follow the word `pack`.
    pub(super) fn pack(&mut self, arguments: &[Token]) {
        let words: Vec<&str> = self.expand_all(arguments).iter().map(|token| token.symbol.as_str()).collect();
        let limit = words.iter().copied().find(|word| word.parse::<u32>().is_ok());
        let mut stack = self.packing_stack();
        let current = stack.pop().unwrap_or("0");
        let next = match words.get(1) {
            Some(&"push") => {
                stack.push(current);
                current
            }
            Some(&"pop") => stack.pop().unwrap_or("0"),
            Some(&"show") => current,
            _ => "0",
        };
        stack.push(limit.unwrap_or(next));
        let saved = Macro::special(Symbol::new(&stack.join(" ")), MacroKind::Saved(Vec::new()));
        self.state.define(Symbol::new(KEY), (stack != ["0"]).then_some(saved));
    }
}
