//! Declaration specifiers: the storage class and the base type, with records and enums.

use super::Parser;
use super::attribute::Written;
use crate::diagnostics::{Diagnostic, codes};
use crate::lex::Flags;
use crate::preprocess::state::NameKind;
use crate::sema::conventions;
use crate::syntax::{
    Arithmetic, Attributes, DeclFlags, DeclRole, Enum, Enumerator, Name, NameUse, Qualifiers, Record,
    Storage, TokenRange, Type, TypeId, TypeKind,
};
use crate::{Symbol, sym};

pub(super) struct Specifiers {
    pub(super) base: TypeId,
    pub(super) storage: Storage,
    pub(super) flags: DeclFlags,
    pub(super) attributes: Attributes,
    pub(super) range: TokenRange,
    /// The base type's name, if nothing declares it.
    pub(super) undeclared: Option<Name>,
}

/// What may follow the specifiers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Before {
    /// A name must, so an identifier can be that name.
    Name,
    /// A name need not, so the first identifier is the type.
    OptionalName,
}

pub(super) fn starts_builtin_type(symbol: Symbol) -> bool {
    use sym::*;
    is_arithmetic_word(symbol)
        || matches!(symbol, VOID | STRUCT | UNION | ENUM | TYPEOF | AUTO_TYPE | VA_LIST)
}

fn is_arithmetic_word(symbol: Symbol) -> bool {
    use sym::*;
    matches!(
        symbol,
        CHAR | SHORT
            | INT
            | LONG
            | FLOAT
            | DOUBLE
            | SIGNED
            | UNSIGNED
            | BOOL
            | COMPLEX
            | HALF
            | FLOAT128
            | INT128
            | UINT128
    )
}

fn arithmetic(words: &[Symbol]) -> Arithmetic {
    use Arithmetic::*;
    let has = |word: Symbol| words.contains(&word);
    let signed = |plain: Arithmetic, unsigned: Arithmetic| if has(sym::UNSIGNED) { unsigned } else { plain };
    let complex = |real: Arithmetic, complex: Arithmetic| if has(sym::COMPLEX) { complex } else { real };
    match words.iter().filter(|&&word| word == sym::LONG).count() {
        _ if has(sym::BOOL) => Bool,
        _ if has(sym::CHAR) => signed(if has(sym::SIGNED) { SignedChar } else { Char }, UnsignedChar),
        _ if has(sym::SHORT) => signed(Short, UnsignedShort),
        _ if has(sym::INT128) => signed(Int128, UnsignedInt128),
        _ if has(sym::UINT128) => UnsignedInt128,
        _ if has(sym::HALF) => Half,
        _ if has(sym::FLOAT128) => Float128,
        _ if has(sym::FLOAT) => complex(Float, ComplexFloat),
        0 if has(sym::DOUBLE) || has(sym::COMPLEX) => complex(Double, ComplexDouble),
        _ if has(sym::DOUBLE) => complex(LongDouble, ComplexLongDouble),
        0 => signed(Int, UnsignedInt),
        1 => signed(Long, UnsignedLong),
        _ => signed(LongLong, UnsignedLongLong),
    }
}

impl Parser<'_, '_> {
    pub(super) fn specifiers(&mut self, before: Before) -> Specifiers {
        let start = self.position();
        let (mut written, mut attributes) = (Written::default(), Attributes::default());
        let (mut storage, mut flags) = (Storage::Automatic, DeclFlags::empty());
        flags.set(DeclFlags::AUDITED, self.token(0).flags.contains(Flags::AUDITED));
        let (mut kind, mut words, mut token, mut undeclared) = (None, Vec::new(), start, None);
        loop {
            if self.qualifier(&mut written, &mut attributes) {
                continue;
            }
            let typed = kind.is_some() || !words.is_empty();
            if self.cxx.is_on && self.cxx_specifier(typed) {
                continue;
            }
            if !typed {
                token = self.position();
            }
            match self.peek() {
                sym::TYPEDEF => storage = Storage::Typedef,
                sym::EXTERN | sym::PRIVATE_EXTERN => storage = Storage::Extern,
                sym::STATIC => storage = Storage::Static,
                sym::REGISTER => storage = Storage::Register,
                sym::AUTO | sym::EXTENSION => {}
                sym::INLINE => flags |= DeclFlags::INLINE,
                sym::NORETURN => flags |= DeclFlags::NORETURN,
                sym::THREAD_LOCAL => flags |= DeclFlags::THREAD_LOCAL,
                word if is_arithmetic_word(word) && kind.is_none() => words.push(word),
                _ if self.cxx.is_on && !typed && before == Before::Name && self.at_special_name() => break,
                _ if typed && self.skip_inner_macro() || !typed && self.skip_leading_macro() => continue,
                _ if typed => break,
                _ => {
                    if self.is_undeclared(0) {
                        if before == Before::Name && !self.cxx.is_on && self.names_untyped_declarator() {
                            break;
                        }
                        undeclared = Some(Name { symbol: self.peek(), token });
                    }
                    kind = self.nested(|this| this.base_type(&mut written));
                    if kind.is_none() {
                        break;
                    }
                    continue;
                }
            }
            self.bump();
        }
        let kind = kind.unwrap_or_else(|| {
            if words.is_empty() { TypeKind::Implicit } else { TypeKind::Arithmetic(arithmetic(&words)) }
        });
        let base =
            self.add(Type { kind, qualifiers: written.qualifiers, ownership: written.ownership, token });
        Specifiers { base, storage, flags, attributes, range: self.since(start), undeclared }
    }

    fn base_type(&mut self, written: &mut Written) -> Option<TypeKind> {
        let word = self.peek();
        Some(match word {
            _ if self.cxx.is_on
                && let Some(kind) = self.cxx_type() =>
            {
                kind
            }
            sym::VOID | sym::VA_LIST | sym::AUTO_TYPE => match self.bump().symbol {
                sym::VOID => TypeKind::Void,
                sym::VA_LIST => TypeKind::VaList,
                _ => TypeKind::Inferred,
            },
            sym::STRUCT | sym::UNION => self.record(),
            sym::ENUM => self.enumeration(),
            sym::TYPEOF => {
                self.bump();
                TypeKind::Of(self.type_or_unary())
            }
            sym::ATOMIC => {
                self.bump();
                written.qualifiers |= Qualifiers::ATOMIC;
                TypeKind::Wrapped(self.parenthesized_type())
            }
            // `<NSCopying>` alone is an old spelling of `id<NSCopying>`.
            sym::LT if self.past_angles(0).is_some() => {
                TypeKind::Named { name: sym::ID, arguments: Vec::new(), protocols: self.protocol_list() }
            }
            _ if self.is_type_name(0) || self.is_undeclared(0) => self.named_type(),
            _ => return None,
        })
    }

    fn named_type(&mut self) -> TypeKind {
        let undeclared = self.is_undeclared(0);
        let name = self.bump();
        let (arguments, protocols) = self.arguments_and_protocols();
        if undeclared {
            let message = format!("unknown type `{}`", name.symbol);
            self.report(
                Diagnostic::error(codes::UNKNOWN_TYPE, self.span(name.range()), message)
                    .unless_headers_are_missing(),
            );
            if !arguments.is_empty() || !protocols.is_empty() {
                self.note_undeclared(name, NameUse::Class);
            } else if self.pp.is_in_plain_c() && !conventions::is_cocoa_name(name.symbol.as_str()) {
                self.note_undeclared(name, NameUse::ValueType);
            }
        }
        match self.type_parameters.iter().position(|(parameter, _)| *parameter == name.symbol) {
            Some(index) => TypeKind::Parameter { index: index as u8, bound: self.type_parameters[index].1 },
            None => TypeKind::Named { name: name.symbol, arguments, protocols },
        }
    }

    /// The `<...>` lists after a class name.
    pub(super) fn arguments_and_protocols(&mut self) -> (Vec<TypeId>, Vec<Name>) {
        let mut arguments = Vec::new();
        if self.at(sym::LT) && !self.starts_protocol_list() {
            self.bump();
            arguments.push(self.type_name());
            while self.eat(sym::COMMA) {
                arguments.push(self.type_name());
            }
            self.close_angle();
        }
        (arguments, self.protocol_list())
    }

    /// A protocol may share its name with a class, but a class needs a `*` to be a type argument.
    fn starts_protocol_list(&mut self) -> bool {
        let first = self.nth(1);
        self.is_name(1)
            && matches!(self.nth(2), sym::COMMA | sym::GT | sym::SHR)
            && self.name_kind(first) != NameKind::Typedef
    }

    pub(super) fn protocol_list(&mut self) -> Vec<Name> {
        let mut protocols = Vec::new();
        if self.eat(sym::LT) {
            protocols.extend(self.expect_name("a protocol name"));
            while self.eat(sym::COMMA) {
                protocols.extend(self.expect_name("a protocol name"));
            }
            self.close_angle();
        }
        protocols
    }

    /// Takes a `>`, which may be the first half of `>>`.
    pub(super) fn close_angle(&mut self) {
        if self.at(sym::SHR) {
            let at = self.draft.at;
            let whole = self.draft.tokens[at];
            self.draft.tokens.insert(at, whole);
            let [first, second] = &mut self.draft.tokens[at..at + 2] else { return };
            (first.symbol, second.symbol) = (sym::GT, sym::GT);
            first.span.end = whole.span.end.min(whole.span.start + 1);
            second.span.start = first.span.end;
        }
        self.expect(sym::GT);
    }

    fn record(&mut self) -> TypeKind {
        let keyword = self.bump();
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes);
        let tag = self.eat_name();
        let packing = self.at(sym::L_BRACE).then(|| self.pp.packing()).flatten();
        let fields = self.eat(sym::L_BRACE).then(|| {
            let fields = self.members(DeclRole::Field);
            self.attributes(&mut attributes);
            fields
        });
        if tag.is_none() && fields.is_none() {
            self.expected("a tag or `{`");
        }
        let is_union = keyword.symbol == sym::UNION;
        TypeKind::Record(self.add(Record {
            is_union,
            tag,
            fields,
            packing,
            attributes,
            range: self.since(keyword.token),
        }))
    }

    fn enumeration(&mut self) -> TypeKind {
        self.bump();
        if self.cxx.is_on && matches!(self.peek(), sym::CLASS | sym::STRUCT) {
            self.bump();
        }
        self.attributes(&mut Attributes::default());
        let tag = self.eat_name();
        if let Some(tag) = tag.filter(|_| self.cxx.is_on) {
            self.declare(tag.symbol, NameKind::Typedef);
        }
        // In `enum E : 3` the colon starts the width of a bit-field.
        let fixed = self.at(sym::COLON) && (self.starts_known_type(1) || self.is_undeclared(1));
        let underlying = fixed.then(|| {
            self.bump();
            self.specifiers(Before::OptionalName).base
        });
        let mut enumerators = Vec::new();
        if self.eat(sym::L_BRACE) {
            enumerators.extend(self.list(sym::R_BRACE, Self::enumerator).into_iter().flatten());
        }
        TypeKind::Enum(self.add(Enum { tag, underlying, enumerators }))
    }

    fn enumerator(&mut self) -> Option<Enumerator> {
        let name = self.expect_name("an enumerator")?;
        self.trailing_attributes(&mut Written::default(), &mut Attributes::default());
        let value = self.eat(sym::ASSIGN).then(|| self.conditional());
        // A scoped enumerator of C++ may have the name of a type.
        if !self.cxx.is_on || self.name_kind(name.symbol) == NameKind::Undeclared {
            self.declare(name.symbol, NameKind::Value);
        }
        Some(Enumerator { name, value })
    }
}
