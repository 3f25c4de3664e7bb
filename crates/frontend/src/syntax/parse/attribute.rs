//! Attributes and type qualifiers, which may stand almost anywhere in a declaration.

use super::Parser;
use crate::arc::Ownership;
use crate::syntax::{Attribute, Attributes, Qualifiers, TokenRange, WrittenOwnership};
use crate::{Symbol, sym};

/// What is written on one level of a type.
#[derive(Default, Clone)]
pub(super) struct Written {
    pub(super) qualifiers: Qualifiers,
    pub(super) ownership: Vec<WrittenOwnership>,
}

pub(super) fn starts_qualifier(symbol: Symbol) -> bool {
    use sym::*;
    Ownership::from_keyword(symbol).is_some()
        || matches!(
            symbol,
            CONST
                | VOLATILE
                | RESTRICT
                | ATOMIC
                | KINDOF
                | NULLABILITY
                | CALLING_CONVENTION
                | BLOCK
                | ATTRIBUTE
                | DECLSPEC
                | ALIGNAS
        )
}

impl Parser<'_, '_> {
    /// Takes one qualifier or attribute list, if one comes next.
    pub(super) fn qualifier(&mut self, written: &mut Written, attributes: &mut Attributes) -> bool {
        let (symbol, range) = (self.peek(), TokenRange::at(self.position()));
        match symbol {
            sym::CONST => written.qualifiers |= Qualifiers::CONST,
            sym::VOLATILE => written.qualifiers |= Qualifiers::VOLATILE,
            sym::RESTRICT => written.qualifiers |= Qualifiers::RESTRICT,
            sym::KINDOF => written.qualifiers |= Qualifiers::KINDOF,
            sym::ATOMIC if self.nth(1) != sym::L_PAREN => written.qualifiers |= Qualifiers::ATOMIC,
            sym::NULLABILITY | sym::CALLING_CONVENTION => {}
            sym::BLOCK => attributes.0.push(Attribute {
                name: sym::BLOCKS,
                argument: Some(sym::BYREF),
                value: None,
                range,
            }),
            sym::ATTRIBUTE | sym::DECLSPEC | sym::ALIGNAS => {
                let known = attributes.0.len();
                self.attribute_list(attributes);
                for attribute in
                    attributes.0[known..].iter().filter(|attribute| attribute.name == sym::OWNERSHIP)
                {
                    let ownership = attribute.argument.and_then(Ownership::from_attribute);
                    written.ownership.extend(
                        ownership
                            .map(|ownership| WrittenOwnership { ownership, range: self.since(range.start) }),
                    );
                }
                return true;
            }
            _ => match Ownership::from_keyword(symbol) {
                Some(ownership) => written.ownership.push(WrittenOwnership { ownership, range }),
                None => return false,
            },
        }
        self.bump();
        true
    }

    /// Takes any attribute lists that come next.
    pub(super) fn attributes(&mut self, attributes: &mut Attributes) {
        while matches!(self.peek(), sym::ATTRIBUTE | sym::DECLSPEC) {
            self.attribute_list(attributes);
        }
    }

    /// Takes what may follow a declarator or a method's selector: attributes, an assembler name,
    /// and the annotation macros of a missing header.
    pub(super) fn trailing_attributes(&mut self, written: &mut Written, attributes: &mut Attributes) {
        loop {
            if self.at(sym::ASM) {
                self.attribute(attributes);
            } else if matches!(self.peek(), sym::ATTRIBUTE | sym::DECLSPEC)
                || Ownership::from_keyword(self.peek()).is_some()
            {
                self.qualifier(written, attributes);
            } else if !self.skip_trailing_macro() {
                return;
            }
        }
    }

    /// `__attribute__((a, b(c)))`, `__declspec(...)` or `_Alignas(...)`
    fn attribute_list(&mut self, attributes: &mut Attributes) {
        if !self.at(sym::ATTRIBUTE) {
            return self.attribute(attributes);
        }
        self.bump();
        if !self.expect(sym::L_PAREN) {
            return;
        }
        if self.expect(sym::L_PAREN) {
            self.list(sym::R_PAREN, |this| {
                if this.token(0).is_identifier() {
                    this.attribute(attributes);
                }
            });
        }
        self.close(sym::R_PAREN);
    }

    fn attribute(&mut self, attributes: &mut Attributes) {
        let start = self.position();
        let spelled = self.bump().symbol;
        let bare = spelled.as_str().strip_prefix("__").and_then(|rest| rest.strip_suffix("__"));
        let argument = self.at(sym::L_PAREN).then(|| self.nth(1));
        let name = bare.map_or(spelled, Symbol::new);
        let is_size = matches!(name, sym::ALIGNED | sym::ALIGNAS | sym::VECTOR_SIZE | sym::EXT_VECTOR_TYPE);
        let value = if is_size && argument.is_some_and(|first| first != sym::R_PAREN) {
            self.bump();
            let value = self.nested(Self::argument);
            self.close(sym::R_PAREN);
            Some(value)
        } else {
            self.skip_parens();
            None
        };
        attributes.0.push(Attribute { name, argument, value, range: self.since(start) });
    }
}
