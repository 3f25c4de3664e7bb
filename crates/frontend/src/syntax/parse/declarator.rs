//! Declarators: the stars, brackets and parameter lists around a declared name.

use super::attribute::{Written, starts_qualifier};
use super::specifiers::{Before, Specifiers};
use super::{MAX_LOOKAHEAD, Parser};
use crate::preprocess::state::NameKind;
use crate::sema::conventions;
use crate::sym;
use crate::syntax::{
    Attributes, Decl, DeclFlags, DeclId, DeclRole, ExprId, Name, NameUse, Type, TypeId, TypeKind,
};

const MAX_DERIVATIONS: usize = 64;

enum Step {
    Pointer,
    Reference,
    Block,
    Array(Option<ExprId>),
    Function { parameters: Vec<DeclId>, variadic: bool, prototype: bool },
}

/// One step from a type to a type derived from it.
struct Derivation {
    step: Step,
    written: Written,
    token: u32,
}

impl Parser<'_, '_> {
    /// Parses a declarator and what trails it, up to any initializer.
    pub(super) fn declarator(&mut self, specifiers: &Specifiers, role: DeclRole, before: Before) -> Decl {
        let start = self.position();
        let mut attributes = specifiers.attributes.clone();
        let (name, mut derivations) = self.derivations(&mut attributes, Some(role));
        let unnamed_field = matches!(role, DeclRole::Field | DeclRole::Ivar(_)) && self.at(sym::COLON);
        if name.is_none() && before == Before::Name && !unnamed_field {
            self.expected("a name to declare");
        }
        let mut trailing = Written::default();
        self.trailing_attributes(&mut trailing, &mut attributes);
        if let Some(unknown) = specifiers.undeclared.filter(|_| derivations.is_empty() && name.is_some()) {
            self.note_undeclared(unknown, NameUse::ValueType);
        }
        let mut base = specifiers.base;
        match derivations.last_mut() {
            Some(outermost) => outermost.written.ownership.append(&mut trailing.ownership),
            None if trailing.ownership.is_empty() => {}
            None => {
                let kind = TypeKind::Wrapped(base);
                base = self.add(Type {
                    kind,
                    qualifiers: trailing.qualifiers,
                    ownership: trailing.ownership,
                    token: start,
                });
            }
        }
        let mut flags = specifiers.flags;
        flags.set(DeclFlags::BLOCK, attributes.has(sym::BLOCKS));
        Decl {
            name,
            ty: self.derive(base, derivations),
            role,
            storage: specifiers.storage,
            flags,
            attributes,
            init: None,
            width: None,
            specifiers: specifiers.range,
            declarator: self.since(start),
        }
    }

    /// A type with no name declared, as in a cast.
    pub(super) fn type_name(&mut self) -> TypeId {
        self.attributed_type_name().0
    }

    pub(super) fn attributed_type_name(&mut self) -> (TypeId, Attributes) {
        let mut specifiers = self.specifiers(Before::OptionalName);
        if specifiers.range.start == specifiers.range.end {
            self.expected("a type");
        }
        let (_, derivations) = self.derivations(&mut specifiers.attributes, None);
        self.attributes(&mut specifiers.attributes);
        (self.derive(specifiers.base, derivations), specifiers.attributes)
    }

    pub(super) fn parenthesized_type(&mut self) -> TypeId {
        self.expect(sym::L_PAREN);
        let ty = self.type_name();
        self.close(sym::R_PAREN);
        ty
    }

    fn derive(&mut self, base: TypeId, derivations: Vec<Derivation>) -> TypeId {
        let base = self.cxx.result.take().unwrap_or(base);
        if derivations.len() > MAX_DERIVATIONS {
            self.pp.give_up(format!("a declarator has more than {MAX_DERIVATIONS} levels"));
            return base;
        }
        derivations.into_iter().fold(base, |inner, Derivation { step, written, token }| {
            let is_reference = matches!(step, Step::Reference);
            let kind = match step {
                Step::Reference => TypeKind::Wrapped(inner),
                Step::Pointer => TypeKind::Pointer(inner),
                Step::Block => TypeKind::Block(inner),
                Step::Array(length) => TypeKind::Array { element: inner, length },
                Step::Function { parameters, variadic, prototype } => {
                    TypeKind::Function { result: inner, parameters, variadic, prototype }
                }
            };
            let id =
                self.add(Type { kind, qualifiers: written.qualifiers, ownership: written.ownership, token });
            if is_reference {
                self.note_reference(id);
            }
            id
        })
    }

    /// The name, and the steps in the order in which they apply to the base type: the stars, then
    /// the suffixes from right to left, then whatever stood in parentheses. With no `role` there is no name.
    fn derivations(
        &mut self,
        attributes: &mut Attributes,
        role: Option<DeclRole>,
    ) -> (Option<Name>, Vec<Derivation>) {
        let (mut derivations, named) = (Vec::new(), role.is_some());
        self.attributes(attributes);
        if self.cxx.is_on {
            self.skip_member_pointer();
        }
        while self.starts_derivation(0) {
            let star = self.bump();
            let mut written = Written::default();
            while self.qualifier(&mut written, attributes) || named && self.skip_inner_macro() {}
            let step = match star.symbol {
                sym::STAR => Step::Pointer,
                sym::CARET => Step::Block,
                _ => Step::Reference,
            };
            derivations.push(Derivation { step, written, token: star.token });
        }
        let (mut name, mut inner) = (None, Vec::new());
        if named
            && self.cxx.is_on
            && let Some(found) = self.declarator_name()
        {
            name = Some(found);
        } else if named && self.is_name(0) {
            name = Some(self.bump());
        } else if self.at(sym::L_PAREN) && self.starts_nested_declarator(named) {
            self.bump();
            let mut written = Written::default();
            while self.qualifier(&mut written, attributes) {}
            (name, inner) = self.nested(|this| this.derivations(attributes, role));
            if let Some(first) = inner.first_mut() {
                first.written.ownership.append(&mut written.ownership);
            }
            self.close(sym::R_PAREN);
        }
        let stars = derivations.len();
        let has_arguments =
            name.is_some() && inner.is_empty() && role.is_some_and(|role| self.starts_arguments(role));
        while matches!(self.peek(), sym::L_BRACKET | sym::L_PAREN) && !has_arguments {
            let open = self.bump();
            let step = if open.symbol == sym::L_PAREN {
                self.nested(Self::parameter_list)
            } else {
                self.array_length()
            };
            derivations.push(Derivation { step, written: Written::default(), token: open.token });
        }
        derivations[stars..].reverse();
        derivations.append(&mut inner);
        (name, derivations)
    }

    fn starts_derivation(&mut self, ahead: usize) -> bool {
        matches!(self.nth(ahead), sym::STAR | sym::CARET)
            || self.cxx.is_on && matches!(self.nth(ahead), sym::AMP | sym::AND)
    }

    /// Whether the `(` that comes next groups a declarator, and starts no parameter list.
    fn starts_nested_declarator(&mut self, named: bool) -> bool {
        let mut next = 1;
        while starts_qualifier(self.nth(next)) && next < 64 {
            next = self.past_parens(next + 1);
        }
        self.starts_derivation(next)
            || matches!(self.nth(next), sym::L_PAREN | sym::L_BRACKET)
            || self.starts_member_pointer(next)
            || named
                && self.is_name(next)
                && !self.is_type_name(next)
                && matches!(self.nth(next + 1), sym::R_PAREN | sym::L_PAREN | sym::L_BRACKET)
    }

    fn array_length(&mut self) -> Step {
        while self.eat(sym::STATIC) || self.qualifier(&mut Written::default(), &mut Attributes::default()) {}
        if self.at(sym::STAR) && self.nth(1) == sym::R_BRACKET {
            self.bump();
        }
        let length = (!self.at(sym::R_BRACKET)).then(|| self.assignment());
        self.close(sym::R_BRACKET);
        Step::Array(length)
    }

    fn parameter_list(&mut self) -> Step {
        self.skip_head_arguments();
        let (mut variadic, mut prototype) = (false, !self.at(sym::R_PAREN));
        if self.at(sym::VOID) && self.nth(1) == sym::R_PAREN {
            self.bump();
        }
        // The identifier list of a K&R definition.
        let first = self.peek();
        if self.is_name(0) && !self.is_type_name(0) && matches!(self.nth(1), sym::COMMA | sym::R_PAREN) {
            let last = (0..MAX_LOOKAHEAD)
                .step_by(2)
                .find(|&at| !self.is_name(at) || self.is_type_name(at) || self.nth(at + 1) != sym::COMMA);
            let has_only_names = last.is_none_or(|at| {
                self.is_name(at) && !self.is_type_name(at) && self.nth(at + 1) == sym::R_PAREN
            });
            prototype = !has_only_names || conventions::looks_like_type(first.as_str());
        }
        prototype |= self.cxx.is_on;
        let result = self.cxx.result.take();
        let parameters = self.scoped(|this| {
            this.list(sym::R_PAREN, |this| {
                variadic = this.eat(sym::ELLIPSIS);
                (!variadic).then(|| this.parameter(prototype))
            })
        });
        self.cxx.result = result;
        if self.cxx.is_on {
            self.function_suffixes();
        }
        Step::Function { parameters: parameters.into_iter().flatten().collect(), variadic, prototype }
    }

    pub(super) fn parameter(&mut self, typed: bool) -> DeclId {
        let start = self.position();
        let specifiers = if typed { self.specifiers(Before::OptionalName) } else { self.no_specifiers() };
        let decl = self.declarator(&specifiers, DeclRole::Parameter, Before::OptionalName);
        if self.position() == start {
            self.expected("a parameter");
        }
        self.skip_default_argument();
        if let Some(name) = decl.name {
            self.declare(name.symbol, NameKind::Value);
        }
        self.add(decl)
    }

    fn no_specifiers(&mut self) -> Specifiers {
        let start = self.position();
        Specifiers {
            base: self.add_type(TypeKind::Implicit, start),
            storage: Default::default(),
            flags: DeclFlags::empty(),
            attributes: Attributes::default(),
            range: self.since(start),
            undeclared: None,
        }
    }

    /// What stands between the `^` and the `{` of a block literal. The parameters are declared in
    /// the current scope.
    pub(super) fn block_signature(&mut self) -> TypeId {
        let token = self.position();
        self.attributes(&mut Attributes::default());
        let base = match self.peek() {
            sym::L_PAREN | sym::L_BRACE => self.add_type(TypeKind::Inferred, token),
            _ => self.specifiers(Before::OptionalName).base,
        };
        let (_, mut derivations) = self.derivations(&mut Attributes::default(), None);
        self.attributes(&mut Attributes::default());
        if !matches!(derivations.last(), Some(Derivation { step: Step::Function { .. }, .. })) {
            let step = Step::Function { parameters: Vec::new(), variadic: false, prototype: true };
            derivations.push(Derivation { step, written: Written::default(), token });
        }
        let signature = self.derive(base, derivations);
        let tree = &self.draft.tree;
        let names: Vec<Name> = tree.parameters(signature).iter().filter_map(|&id| tree[id].name).collect();
        names.iter().for_each(|name| self.declare(name.symbol, NameKind::Value));
        signature
    }
}
