//! Qualified names, template arguments, and the types that they spell.

use super::{MAX_LOOKAHEAD, Parameter, Parser};
use crate::lex::Flags;
use crate::preprocess::state::NameKind;
use crate::sema::conventions;
use crate::syntax::parse::attribute::starts_qualifier;
use crate::syntax::parse::specifiers::starts_builtin_type;
use crate::syntax::{Name, NameUse, TypeId, TypeKind};
use crate::{Symbol, sym};

/// Words that start an expression or stand between two, and so name neither a type nor a variable.
pub(super) fn is_expression_word(word: &str) -> bool {
    matches!(word, "new" | "delete" | "throw" | "this" | "true" | "false" | "nullptr" | "operator" | "typeid")
        || matches!(word, "and" | "or" | "not" | "noexcept")
        || matches!(word, "static_cast" | "reinterpret_cast" | "const_cast" | "dynamic_cast")
}

pub(super) fn is_specifier(word: &str) -> bool {
    matches!(word, "virtual" | "explicit" | "friend" | "mutable" | "typename")
        || matches!(word, "constexpr" | "consteval" | "constinit")
}

pub(super) fn is_reserved(word: &str) -> bool {
    is_expression_word(word)
        || is_specifier(word)
        || matches!(word, "class" | "template" | "using" | "namespace" | "try" | "catch")
        || matches!(word, "co_await" | "co_yield" | "co_return" | "requires")
        || matches!(word, "xor" | "bitand" | "bitor" | "compl" | "not_eq" | "and_eq" | "or_eq" | "xor_eq")
}

pub(super) fn member_name(class: Symbol, name: &str) -> Symbol {
    Symbol::new(&format!("{class}::{name}"))
}

/// A name with its qualifiers and template arguments, as look-ahead finds it.
#[derive(Clone, Copy)]
pub(super) struct Path {
    /// The offset after it.
    pub(super) end: usize,
    pub(super) first: Symbol,
    /// The name before the last `::`.
    pub(super) scope: Option<Symbol>,
    pub(super) last: Symbol,
    pub(super) has_arguments: bool,
    /// It goes on with `::~`, `::operator` or `::*`, which lie beyond its end.
    pub(super) is_open: bool,
}

impl Parser<'_, '_> {
    /// Whether `::` stands at `ahead`.
    pub(in crate::syntax::parse) fn is_scope(&mut self, ahead: usize) -> bool {
        self.cxx.is_on
            && self.nth(ahead) == sym::COLON
            && self.nth(ahead + 1) == sym::COLON
            && !self.token(ahead + 1).flags.contains(Flags::SPACE_BEFORE)
    }

    fn is_plain_name(&mut self, ahead: usize) -> bool {
        self.is_name(ahead) && !is_reserved(self.word(ahead))
    }

    /// The offset after the `<...>` at `ahead`, if that can be a list of template arguments.
    pub(super) fn past_arguments(&mut self, ahead: usize) -> Option<usize> {
        use sym::*;
        let (mut angles, mut brackets) = (0, 0);
        for offset in ahead..ahead + MAX_LOOKAHEAD {
            match self.nth(offset) {
                LT if brackets == 0 => angles += 1,
                _ if angles == 0 => return None,
                SEMI | EOF | L_BRACE | R_BRACE | AT => return None,
                L_PAREN | L_BRACKET => brackets += 1,
                R_PAREN | R_BRACKET if brackets == 0 => return None,
                R_PAREN | R_BRACKET => brackets -= 1,
                _ if brackets > 0 => {}
                GT => angles -= 1,
                SHR => angles -= 2,
                AND if matches!(self.nth(offset + 1), GT | SHR | COMMA | ELLIPSIS) => {}
                AND | OR | QUESTION | ASSIGN | LE | GE | NE | ARROW => return None,
                COLON if !self.is_scope(offset) && !self.is_scope(offset - 1) => return None,
                _ => {}
            }
            if angles <= 0 {
                return Some(offset + 1);
            }
        }
        None
    }

    pub(super) fn path(&mut self, ahead: usize) -> Option<Path> {
        let mut at = ahead + 2 * usize::from(self.is_scope(ahead));
        let first = self.is_plain_name(at).then(|| self.nth(at))?;
        let mut path =
            Path { end: at, first, scope: None, last: first, has_arguments: false, is_open: false };
        loop {
            let arguments = self.past_arguments(at + 1);
            (path.end, path.has_arguments) = (arguments.unwrap_or(at + 1), arguments.is_some());
            if !self.is_scope(path.end) || path.end > ahead + MAX_LOOKAHEAD {
                return Some(path);
            }
            at = path.end + 2 + usize::from(self.word(path.end + 2) == "template");
            if !self.is_plain_name(at) {
                return Some(Path { is_open: true, ..path });
            }
            (path.scope, path.last) = (Some(path.last), self.nth(at));
        }
    }

    pub(super) fn kind_of(&mut self, path: Path) -> NameKind {
        let Some(scope) = path.scope else { return self.name_kind(path.last) };
        match self.pp.state.name_kind(member_name(scope, path.last.as_str())) {
            NameKind::Undeclared if path.first.as_str() != "std" => self.name_kind(path.last),
            kind => kind,
        }
    }

    /// What a template or an enclosing class says that `name` is.
    pub(in crate::syntax::parse) fn cxx_name_kind(&mut self, name: Symbol) -> Option<NameKind> {
        match self.parameter_named(name) {
            Some(Parameter::Value) => Some(NameKind::Value),
            Some(_) => Some(NameKind::Typedef),
            None => self.as_member(name).map(|member| self.pp.state.name_kind(member)),
        }
    }

    fn parameter_named(&self, name: Symbol) -> Option<Parameter> {
        self.cxx.parameters.iter().rfind(|(each, _)| *each == name).map(|(_, parameter)| *parameter)
    }

    /// `K::name`, if one of the innermost enclosing classes declares that.
    fn as_member(&mut self, name: Symbol) -> Option<Symbol> {
        let state = &mut self.pp.state;
        let classes = self.cxx.classes.iter().rev().take(4).filter(|&&class| class != name);
        classes
            .map(|&class| member_name(class, name.as_str()))
            .find(|&member| state.name_kind(member) != NameKind::Undeclared)
    }

    /// Whether Objective-C's grammar reads the type that `path` spells.
    fn is_objc_type(&mut self, path: Path) -> bool {
        let is_class = match self.name_kind(path.first) {
            NameKind::Class => true,
            NameKind::Undeclared => {
                conventions::has_class_prefix(path.first.as_str())
                    && path.has_arguments
                    && self.nth(path.end) == sym::STAR
            }
            _ => {
                matches!(path.first, sym::ID | sym::CLASS_TYPE)
                    || self.type_parameters.iter().any(|(parameter, _)| *parameter == path.first)
            }
        };
        is_class && path.scope.is_none() && !self.is_scope(0)
    }

    /// The type that starts here, unless C's grammar knows it.
    pub(in crate::syntax::parse) fn cxx_type(&mut self) -> Option<TypeKind> {
        if matches!(self.word(0), "class" | "struct" | "union") {
            return Some(self.local_class().unwrap_or_else(|| self.class()));
        }
        let path = self.path(0).filter(|&path| !self.is_objc_type(path))?;
        self.draft.at += 2 * usize::from(self.is_scope(0));
        let (token, is_library) = (self.position(), path.first.as_str() == "std");
        let named = |name: Symbol, arguments| TypeKind::Named { name, arguments, protocols: Vec::new() };
        let mut outer: Option<(Symbol, TypeKind)> = None;
        for _ in 0..MAX_LOOKAHEAD {
            let name = self.bump();
            let arguments = if self.at(sym::LT) { self.template_arguments() } else { Vec::new() };
            let kind = match outer.take() {
                Some((scope, _)) if self.is_declared_member(scope, name.symbol) => {
                    named(member_name(scope, name.symbol.as_str()), arguments)
                }
                Some((scope, kind)) if self.has_members(scope, &kind, name.symbol) => {
                    named(member_name(sym::EOF, name.symbol.as_str()), vec![self.add_type(kind, token)])
                }
                Some(_) if is_library => named(member_name(path.first, name.symbol.as_str()), arguments),
                Some(_) => {
                    self.note_undeclared(name, NameUse::ValueType);
                    named(name.symbol, arguments)
                }
                None => named(self.unqualified_type(name.symbol), arguments),
            };
            let skipped = 2 + usize::from(self.is_scope(0) && self.word(2) == "template");
            if !self.is_scope(0) || !self.is_plain_name(skipped) {
                return Some(kind);
            }
            self.draft.at += skipped;
            outer = Some((name.symbol, kind));
        }
        Some(TypeKind::Inferred)
    }

    fn is_declared_member(&mut self, class: Symbol, name: Symbol) -> bool {
        self.pp.state.name_kind(member_name(class, name.as_str())) == NameKind::Typedef
    }

    /// Whether `scope::name` depends on the type `scope`. Nested classes are known by their own names.
    fn has_members(&mut self, scope: Symbol, kind: &TypeKind, name: Symbol) -> bool {
        let has_arguments = matches!(kind, TypeKind::Named { arguments, .. } if !arguments.is_empty());
        (has_arguments || self.name_kind(scope) == NameKind::Typedef)
            && (self.name_kind(name) != NameKind::Typedef || name.as_str().ends_with("iterator"))
    }

    fn unqualified_type(&mut self, name: Symbol) -> Symbol {
        if self.scopes.get(name).is_some() {
            return name;
        }
        match self.parameter_named(name) {
            Some(Parameter::Object) => sym::ID,
            Some(Parameter::Class) => sym::NS_OBJECT,
            // No declaration can have this name, so the type is unknown.
            Some(_) => Symbol::new(&format!("typename {name}")),
            None => self.as_member(name).unwrap_or(name),
        }
    }

    /// An argument that is a value has the unknown type in its place.
    pub(super) fn template_arguments(&mut self) -> Vec<TypeId> {
        self.bump();
        let mut arguments = Vec::new();
        while !matches!(self.peek(), sym::GT | sym::SHR) {
            let start = self.position();
            let is_type = self.starts_cxx_type(0, &[sym::COMMA, sym::GT, sym::SHR, sym::ELLIPSIS], true);
            arguments.push(match is_type {
                true => self.nested(Self::type_name),
                false => self.add_type(TypeKind::Inferred, start),
            });
            self.skip_argument();
            if !self.eat(sym::COMMA) {
                break;
            }
        }
        self.close_angle();
        arguments
    }

    /// Steps to the end of a template's argument or parameter.
    pub(super) fn skip_argument(&mut self) {
        let mut depth = 0u32;
        loop {
            self.skip_to(&[sym::COMMA, sym::LT, sym::GT, sym::SHR, sym::SEMI, sym::L_BRACE]);
            match self.peek() {
                sym::LT => depth += 1,
                sym::GT | sym::SHR if depth > 0 => {
                    depth -= 1;
                    self.close_angle();
                    continue;
                }
                sym::COMMA if depth > 0 => {}
                _ => return,
            }
            self.bump();
        }
    }

    /// The offset after the stars, ampersands and qualifiers at `ahead`.
    pub(super) fn past_decorations(&mut self, ahead: usize) -> usize {
        let decorates =
            |symbol| matches!(symbol, sym::STAR | sym::AMP | sym::AND) || starts_qualifier(symbol);
        (ahead..ahead + MAX_LOOKAHEAD).find(|&offset| !decorates(self.nth(offset))).unwrap_or(ahead)
    }

    /// Whether a type starts at `ahead`, and one of `ends` follows it. With `is_likely`, so does a bare
    /// name that nothing declares.
    pub(in crate::syntax::parse) fn starts_cxx_type(
        &mut self,
        ahead: usize,
        ends: &[Symbol],
        is_likely: bool,
    ) -> bool {
        let (symbol, word) = (self.nth(ahead), self.word(ahead));
        if starts_qualifier(symbol) || matches!(word, "class" | "typename") {
            return true;
        }
        let (end, is_known, has_arguments) = match self.path(ahead) {
            _ if matches!(symbol, sym::TYPEOF | sym::VOID) => return true,
            _ if starts_builtin_type(symbol)
                && !matches!(self.nth(ahead + 1), sym::L_PAREN | sym::L_BRACE) =>
            {
                return true;
            }
            _ if starts_builtin_type(symbol) => (ahead + 1, true, false),
            Some(path) if path.is_open => return self.nth(path.end + 2) == sym::STAR,
            Some(path) => match self.kind_of(path) {
                NameKind::Value => return false,
                kind => (path.end, kind != NameKind::Undeclared, path.has_arguments),
            },
            None => return false,
        };
        let next = self.past_decorations(end);
        let is_sure = is_known || is_likely || has_arguments;
        match self.nth(next) {
            follower if ends.contains(&follower) => is_sure || next > end,
            sym::L_PAREN if self.starts_callable_declarator(next) => true,
            sym::L_PAREN | sym::L_BRACKET => is_sure && (next > end || ends.contains(&sym::GT)),
            _ => is_known && next > end,
        }
    }

    /// Whether `(a::b)` is a cast, where nothing declares the name. `None` if no such name comes next.
    pub(in crate::syntax::parse) fn starts_qualified_cast(&mut self) -> Option<bool> {
        if is_expression_word(self.word(1)) {
            return Some(false);
        }
        let path = self.path(1).filter(|path| path.scope.is_some())?;
        let next = path.end + 1;
        // In `[(a::b) release]` the name after the parentheses is a selector.
        let is_receiver =
            self.draft.tokens[..self.draft.at].last().is_some_and(|last| last.symbol == sym::L_BRACKET);
        let is_operand = self.is_literal(next)
            || self.nth(next) == sym::L_PAREN
            || self.is_name(next)
                && !(is_receiver && matches!(self.nth(next + 1), sym::R_BRACKET | sym::COLON));
        Some(self.nth(path.end) == sym::R_PAREN && self.kind_of(path) != NameKind::Value && is_operand)
    }

    /// Takes a name with its qualifiers as one name, whose token is the last. Arguments are left out.
    pub(super) fn qualified_name(&mut self, path: Path) -> Name {
        self.draft.at += 2 * usize::from(self.is_scope(0));
        let mut text = String::new();
        for _ in 0..MAX_LOOKAHEAD {
            let name = self.bump();
            text.push_str(name.symbol.as_str());
            if self.past_arguments(0).is_some_and(|end| path.has_arguments || self.is_scope(end)) {
                self.template_arguments();
            }
            let skipped = 2 + usize::from(self.is_scope(0) && self.word(2) == "template");
            if !self.is_scope(0) || !self.is_plain_name(skipped) {
                return Name { symbol: Symbol::new(&text), ..name };
            }
            self.draft.at += skipped;
            text.push_str("::");
        }
        self.bump()
    }
}
