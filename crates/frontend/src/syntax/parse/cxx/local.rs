//! A class with code that a body defines is moved to file scope, where its functions can have bodies.

use super::{MAX_LOOKAHEAD, Parser};
use crate::preprocess::state::NameKind;
use crate::syntax::TypeKind;
use crate::syntax::parse::Draft;
use crate::{Symbol, sym};

impl Parser<'_, '_> {
    /// Whether a class with a name, and with a base or a function, is defined next.
    fn starts_class_with_code(&mut self) -> bool {
        if !self.is_name(1) || !self.starts_definition(2) {
            return false;
        }
        let mut rest = (3..MAX_LOOKAHEAD).map(|ahead| (self.nth(ahead), self.nth(ahead + 1)));
        let first = rest.find(|(symbol, next)| match *symbol {
            sym::L_PAREN => !matches!(*next, sym::STAR | sym::CARET),
            _ => matches!(*symbol, sym::R_BRACE | sym::EOF),
        });
        first.is_some_and(|(symbol, _)| symbol == sym::L_PAREN) || self.nth(2) != sym::L_BRACE
    }

    /// Parses it into the segment's tree. The body keeps its keyword and its name, as a mention of it.
    pub(super) fn local_class(&mut self) -> Option<TypeKind> {
        if self.outer.is_empty() || !self.starts_class_with_code() {
            return None;
        }
        let name = self.nth(1);
        let name = self.unique_name(name);
        let mut outer: Draft = self.outer.pop()?;
        outer.tokens.extend_from_slice(&self.draft.tokens[self.draft.at..]);
        self.draft.at += 2;
        self.draft.tokens.truncate(self.draft.at);
        let body = std::mem::replace(&mut self.draft, outer);
        let scopes = std::mem::take(&mut self.scopes);
        self.class();
        self.scopes = scopes;
        let mut outer = std::mem::replace(&mut self.draft, body);
        self.draft.tokens.extend(outer.tokens.drain(outer.at..));
        self.outer.push(outer);
        Some(TypeKind::Named { name, arguments: Vec::new(), protocols: Vec::new() })
    }

    /// Two bodies may each have a class of one name. The later is known by another until its body ends.
    fn unique_name(&mut self, name: Symbol) -> Symbol {
        if self.pp.state.name_kind(name) == NameKind::Undeclared {
            return name;
        }
        let mut candidates = (2..).map(|number| Symbol::new(&format!("{name}#{number}")));
        let unique =
            candidates.find(|&each| self.pp.state.name_kind(each) == NameKind::Undeclared).unwrap_or(name);
        self.cxx.renamed.insert(name, unique);
        let ahead = self.draft.tokens[self.draft.at..].iter_mut();
        ahead.filter(|token| token.symbol == name).for_each(|token| token.symbol = unique);
        unique
    }
}
