//! What C++ adds to specifiers and declarators, and the definitions of its functions.

use super::Parser;
use super::path::{is_expression_word, is_specifier, member_name};
use crate::lex::TokenKind;
use crate::preprocess::state::NameKind;
use crate::syntax::parse::attribute::{Written, starts_qualifier};
use crate::syntax::parse::specifiers::{Before, Specifiers, starts_builtin_type};
use crate::syntax::{
    Attributes, BodyOwner, Decl, DeclFlags, DeclId, DeclRole, Declaration, ExprId, ExprKind, Form, Item,
    Name, StmtId, StmtKind, Storage, TokenRange, TypeKind, split_member,
};
use crate::{Symbol, sym};

impl Parser<'_, '_> {
    /// Takes a specifier that says nothing of types or storage, if one comes next.
    pub(in crate::syntax::parse) fn cxx_specifier(&mut self, is_typed: bool) -> bool {
        let word = self.word(0);
        if is_specifier(word) && !matches!(self.nth(1), sym::SEMI | sym::COMMA | sym::R_PAREN) {
            self.bump();
            self.cxx.is_virtual |= word == "virtual";
            self.cxx.is_friend |= word == "friend";
            return true;
        }
        let is_linkage = self.token(0).kind == TokenKind::String
            && self.draft.tokens[..self.draft.at].last().is_some_and(|last| last.symbol == sym::EXTERN);
        self.draft.at += usize::from(is_linkage);
        is_linkage || !is_typed && self.skip_cxx_attributes()
    }

    /// Whether a constructor, a destructor or a conversion is named next, which has no type before it.
    pub(in crate::syntax::parse) fn at_special_name(&mut self) -> bool {
        let Some(path) = self.path(0) else { return self.at(sym::TILDE) || self.word(0) == "operator" };
        let is_own = path.scope.or(self.cxx.classes.last().copied()) == Some(path.last);
        path.is_open && self.nth(path.end + 2) != sym::STAR
            || is_own
                && self.nth(path.end) == sym::L_PAREN
                && !matches!(self.nth(path.end + 1), sym::STAR | sym::CARET)
    }

    /// Takes the `K::` of a pointer to a member, if that comes next.
    pub(in crate::syntax::parse) fn skip_member_pointer(&mut self) {
        if let Some(path) = self.path(0).filter(|path| path.is_open && self.nth(path.end + 2) == sym::STAR) {
            self.draft.at += path.end + 2;
        }
    }

    pub(in crate::syntax::parse) fn starts_member_pointer(&mut self, ahead: usize) -> bool {
        self.cxx.is_on
            && self.path(ahead).is_some_and(|path| path.is_open && self.nth(path.end + 2) == sym::STAR)
    }

    /// The name that a declarator declares. A class that qualifies it comes into scope.
    pub(in crate::syntax::parse) fn declarator_name(&mut self) -> Option<Name> {
        self.eat(sym::ELLIPSIS);
        let Some(path) = self.path(0) else { return self.special_name() };
        let mut name = Name { symbol: path.last, ..self.qualified_name(path) };
        let scope = if path.is_open { Some(path.last) } else { path.scope };
        if path.is_open {
            self.draft.at += 2;
            name = self.special_name()?;
        }
        if let Some(class) = scope.filter(|&scope| self.name_kind(scope) == NameKind::Typedef) {
            self.cxx.classes.push(class);
            name.symbol = member_name(class, name.symbol.as_str());
        }
        Some(name)
    }

    /// `~K`, `operator=` or `operator T`.
    pub(super) fn special_name(&mut self) -> Option<Name> {
        if self.at(sym::TILDE) && self.is_name(1) {
            self.bump();
            let class = self.bump();
            return Some(Name { symbol: Symbol::new(&format!("~{}", class.symbol)), ..class });
        }
        let keyword = (self.word(0) == "operator").then(|| self.bump())?;
        let mut text = "operator".to_owned();
        if self.token(0).is_identifier() && !matches!(self.word(0), "new" | "delete") {
            let mut ty = self.nested(|this| this.specifiers(Before::OptionalName).base);
            while matches!(self.peek(), sym::STAR | sym::AMP) {
                let star = self.bump();
                let kind =
                    if star.symbol == sym::STAR { TypeKind::Pointer(ty) } else { TypeKind::Wrapped(ty) };
                ty = self.add_type(kind, star.token);
                self.eat(sym::CONST);
                if star.token > keyword.token + 64 {
                    break;
                }
            }
            self.cxx.result = Some(ty);
            text.push_str(" type");
        } else {
            text.push_str(self.bump().symbol.as_str());
            while !matches!(self.peek(), sym::L_PAREN | sym::SEMI | sym::EOF) && text.len() < 20 {
                text.push_str(self.bump().symbol.as_str());
            }
        }
        Some(Name { symbol: Symbol::new(&text), ..keyword })
    }

    /// Whether the `(` after a declared name holds a constructor's arguments, and no parameters.
    pub(in crate::syntax::parse) fn starts_arguments(&mut self, role: DeclRole) -> bool {
        if !self.cxx.is_on || !matches!(role, DeclRole::Local | DeclRole::File) || !self.at(sym::L_PAREN) {
            return false;
        }
        let first = self.nth(1);
        if matches!(first, sym::R_PAREN | sym::ELLIPSIS | sym::REGISTER) || starts_qualifier(first) {
            return false;
        }
        let (end, kind) = match self.path(1) {
            Some(path) => (path.end, self.kind_of(path)),
            None if starts_builtin_type(first) => (2, NameKind::Typedef),
            None if role == DeclRole::File && first == sym::L_BRACKET => {
                return self.nth(2) != sym::L_BRACKET;
            }
            None => return !matches!(self.word(1), "class" | "typename"),
        };
        match self.nth(end) {
            sym::L_PAREN => !matches!(self.nth(end + 1), sym::STAR | sym::CARET | sym::AMP),
            sym::L_BRACE | sym::DOT | sym::ARROW => true,
            _ if self.is_name(end) => false,
            _ => kind == NameKind::Value || kind == NameKind::Undeclared && role == DeclRole::Local,
        }
    }

    /// What may follow a list of parameters.
    pub(in crate::syntax::parse) fn function_suffixes(&mut self) {
        loop {
            match (self.peek(), self.word(0)) {
                (sym::CONST | sym::VOLATILE | sym::AMP | sym::AND, _) | (_, "mutable" | "constexpr") => {
                    _ = self.bump()
                }
                (_, "override" | "final") => {
                    self.bump();
                    self.cxx.is_virtual = true;
                }
                (_, "noexcept" | "throw") => {
                    self.bump();
                    self.skip_parens();
                }
                (sym::ARROW, _) => {
                    self.bump();
                    self.cxx.result = Some(self.nested(Self::type_name));
                }
                _ => return,
            }
        }
    }

    /// A default argument is evaluated in each caller, where no analysis sees it.
    pub(in crate::syntax::parse) fn skip_default_argument(&mut self) {
        if self.cxx.is_on && self.eat(sym::ASSIGN) {
            let start = self.position();
            self.initializer();
            self.unread_since(start);
        }
    }

    pub(in crate::syntax::parse) fn starts_cxx_declaration(&mut self) -> bool {
        let word = self.word(0);
        if is_specifier(word) || word == "class" {
            return true;
        }
        let Some(path) = self.path(0) else {
            return !is_expression_word(word) && self.starts_c_declaration();
        };
        let kind = self.kind_of(path);
        let next = self.past_decorations(path.end);
        match self.nth(next) {
            _ if path.is_open || kind == NameKind::Value => false,
            _ if self.is_name(next)
                && !is_expression_word(self.word(next))
                && (self.nth(next) != sym::IN
                    || matches!(self.nth(next + 1), sym::ASSIGN | sym::SEMI | sym::COMMA)) =>
            {
                use sym::*;
                let ends = [ASSIGN, SEMI, COMMA, L_PAREN, L_BRACKET, L_BRACE, COLON, IN, ATTRIBUTE];
                next == path.end
                    || kind != NameKind::Undeclared
                    || self.nth(next - 1) != AND && ends.contains(&self.nth(next + 1))
                    || self.nth(next + 1) == ASSIGN
            }
            sym::L_PAREN if next == path.end => {
                self.starts_callable_declarator(next) || self.is_leading_macro()
            }
            sym::L_BRACE | sym::DOT => false,
            _ => kind != NameKind::Undeclared || self.is_leading_macro(),
        }
    }

    /// The rest of a declaration after its specifiers. Functions, types and static variables of a class
    /// become items of the file.
    pub(in crate::syntax::parse) fn cxx_declarators(
        &mut self,
        specifiers: &Specifiers,
        role: DeclRole,
    ) -> Declaration {
        let is_friend = std::mem::take(&mut self.cxx.is_friend);
        let mut decls = Vec::new();
        if role == DeclRole::Local && self.structured_binding(specifiers, &mut decls) {
            return Declaration { base: specifiers.base, decls, range: self.since(specifiers.range.start) };
        }
        let (mut more, mut is_ended) = (!self.at(sym::SEMI), false);
        while more {
            let classes = self.cxx.classes.len();
            let mut decl = self.declarator(specifiers, role, Before::Name);
            let is_function = matches!(self.draft.tree[decl.ty].kind, TypeKind::Function { .. });
            self.place_declaration(&mut decl, is_function, is_friend);
            let (name, is_item) = (decl.name, decl.role != role);
            let is_field = matches!(decl.role, DeclRole::Field | DeclRole::Ivar(_));
            if is_field && self.eat(sym::COLON) {
                decl.width = Some(self.conditional());
                self.trailing_attributes(&mut Written::default(), &mut decl.attributes);
            } else if !is_field && !is_function {
                decl.init = self.cxx_initializer();
            }
            let id = self.add(decl);
            if std::mem::take(&mut self.cxx.is_virtual) {
                self.table().virtuals.insert(id);
            }
            if is_item {
                let (base, range) = (specifiers.base, self.since(specifiers.range.start));
                self.draft.tree.items.push(Item::Declaration(Declaration { base, decls: vec![id], range }));
            } else {
                decls.push(id);
            }
            if let Some(name) = name.filter(|_| role == DeclRole::Field && is_field) {
                self.default_initializer(name);
            }
            is_ended = is_function && self.definition(id)
                || role == DeclRole::Local && matches!(self.peek(), sym::IN | sym::COLON | sym::R_PAREN);
            self.cxx.classes.truncate(classes);
            more = !is_ended && self.eat(sym::COMMA);
        }
        if !(is_ended || matches!(role, DeclRole::Ivar(_)) && self.at(sym::R_BRACE)) {
            self.semicolon();
        }
        Declaration { base: specifiers.base, decls, range: self.since(specifiers.range.start) }
    }

    /// Gives a declarator the name and the role that it has from its class or namespace.
    fn place_declaration(&mut self, decl: &mut Decl, is_function: bool, is_friend: bool) {
        let Some(name) = &mut decl.name else { return };
        let is_typedef = decl.storage == Storage::Typedef;
        let class = self.cxx.classes.last().copied().filter(|_| decl.role == DeclRole::Field);
        if let Some(class) = class.filter(|_| !self.scopes.is_open()) {
            if !is_friend && split_member(name.symbol).is_none() {
                let member = member_name(class, name.symbol.as_str());
                if !is_function && !is_typedef && decl.storage != Storage::Static {
                    return self.declare(member, NameKind::Value);
                }
                name.symbol = member;
            }
            self.cxx.has_code |= is_function;
            decl.role = DeclRole::File;
            decl.storage = if is_typedef { Storage::Typedef } else { Storage::Extern };
        } else if decl.role == DeclRole::File
            && decl.storage == Storage::Automatic
            && self.cxx.namespaces.contains(&true)
        {
            decl.storage = Storage::Static;
        }
        if !matches!(decl.role, DeclRole::Field | DeclRole::Ivar(_)) {
            self.declare(name.symbol, if is_typedef { NameKind::Typedef } else { NameKind::Value });
        }
    }

    fn cxx_initializer(&mut self) -> Option<ExprId> {
        match self.peek() {
            sym::ASSIGN => {
                self.bump();
                Some(self.initializer())
            }
            sym::L_PAREN | sym::L_BRACE => Some(self.direct_initializer()),
            _ => None,
        }
    }

    /// `auto &[key, value] = pair;`. The first name has the initializer.
    fn structured_binding(&mut self, specifiers: &Specifiers, decls: &mut Vec<DeclId>) -> bool {
        let open = self.past_decorations(0);
        if self.draft.tree[specifiers.base].kind != TypeKind::Inferred || self.nth(open) != sym::L_BRACKET {
            return false;
        }
        let mut ty = specifiers.base;
        if open > 0 {
            ty = self.add_type(TypeKind::Wrapped(ty), self.position());
            self.table().references.insert(ty);
        }
        self.draft.at += open + 1;
        let names = self.list(sym::R_BRACKET, |this| this.expect_name("a name"));
        let mut init = self.cxx_initializer();
        for (name, index) in names.into_iter().flatten().zip(0..) {
            self.declare(name.symbol, NameKind::Value);
            let mut decl = self.plain_decl(name, ty, DeclRole::Local);
            (decl.init, decl.specifiers) = (init.take(), specifiers.range);
            let id = self.add(decl);
            self.table().bindings.insert(id, index);
            decls.push(id);
        }
        if !self.at(sym::COLON) {
            self.semicolon();
        }
        true
    }

    pub(super) fn plain_decl(&self, name: Name, ty: crate::syntax::TypeId, role: DeclRole) -> Decl {
        Decl {
            name: Some(name),
            ty,
            role,
            storage: Storage::Automatic,
            flags: DeclFlags::empty(),
            attributes: Attributes::default(),
            init: None,
            width: None,
            specifiers: name.range(),
            declarator: name.range(),
        }
    }

    /// Parses the body of `function`, if one follows.
    fn definition(&mut self, function: DeclId) -> bool {
        if self.eat(sym::ASSIGN) {
            self.bump();
        }
        if !matches!(self.peek(), sym::L_BRACE | sym::COLON) && self.word(0) != "try" {
            return false;
        }
        // A body inside a body has no tree to go to, and one after a failure must stay among its tokens.
        if self.scopes.is_open() || self.cxx.failure.is_some() {
            self.expected("a declaration at file scope");
            return true;
        }
        let decl = &mut self.draft.tree.decls[function.index()];
        decl.flags |= DeclFlags::DEFINED;
        let ty = decl.ty;
        let parameters = self.draft.tree.parameters(ty).to_vec();
        self.body_of(BodyOwner::Function(function), &parameters, |this| {
            if this.at(sym::L_BRACE) {
                return this.compound();
            }
            let (start, mut parts) = (this.position(), Vec::new());
            if this.eat(sym::COLON) {
                parts.push(this.tolerantly(Self::member_initializers));
            }
            parts.extend(matches!(this.word(0), "try").then(|| this.statement()));
            parts.extend(this.at(sym::L_BRACE).then(|| this.compound()));
            this.add_stmt(StmtKind::Compound(parts), start)
        });
        true
    }

    fn member_initializers(&mut self) -> StmtId {
        let (start, mut all) = (self.position(), Vec::new());
        while let Some(path) = self.path(0) {
            let first = self.position();
            let name = Name { symbol: path.last, ..self.qualified_name(path) };
            let target = self.add_expr(ExprKind::Name(name.symbol), first);
            let value = self.direct_initializer();
            all.push(self.initialize(target, value, first));
            self.eat(sym::ELLIPSIS);
            if !self.eat(sym::COMMA) {
                break;
            }
        }
        if !self.at(sym::L_BRACE) {
            self.expected("a member initializer");
        }
        self.add_stmt(StmtKind::Asm(all), start)
    }

    fn initialize(&mut self, target: ExprId, value: ExprId, start: u32) -> ExprId {
        self.mark(target, Form::OwnMember);
        let assignment = self.add_expr(ExprKind::Assign { op: None, target, value }, start);
        self.mark(assignment, Form::Initialize)
    }

    /// A field's own initializer is the body of a function `K::field initializer`.
    fn default_initializer(&mut self, field: Name) {
        if !matches!(self.peek(), sym::ASSIGN | sym::L_BRACE) {
            return;
        }
        let start = self.position();
        let is_trivial = self.is_literal(1) && matches!(self.nth(2), sym::SEMI | sym::R_BRACE | sym::COMMA);
        let Some(&class) = self
            .cxx
            .classes
            .last()
            .filter(|_| !self.scopes.is_open() && !is_trivial && self.cxx.failure.is_none())
        else {
            self.cxx_initializer();
            return self.unread_since(start);
        };
        let name = Name { symbol: member_name(class, &format!("{} initializer", field.symbol)), ..field };
        let result = self.add_type(TypeKind::Void, field.token);
        let kind = TypeKind::Function { result, parameters: Vec::new(), variadic: false, prototype: true };
        let ty = self.add_type(kind, field.token);
        let decl = self.add(Decl { flags: DeclFlags::DEFINED, ..self.plain_decl(name, ty, DeclRole::File) });
        let range = TokenRange::at(field.token);
        self.draft.tree.items.push(Item::Declaration(Declaration { base: result, decls: vec![decl], range }));
        self.body_of(BodyOwner::Function(decl), &[], |this| {
            let target = this.add_expr(ExprKind::Name(field.symbol), 0);
            this.draft.tree.exprs[target.index()].range = TokenRange::at(0);
            let value = this.tolerantly(Self::cxx_initializer);
            let all = value.map(|value| this.initialize(target, value, 0));
            let only = this.add_stmt(StmtKind::Asm(all.into_iter().collect()), 0);
            this.add_stmt(StmtKind::Compound(vec![only]), 0)
        });
    }
}
