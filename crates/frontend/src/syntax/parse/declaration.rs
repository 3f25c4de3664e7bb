//! Declarations: at file scope, in blocks, and as fields or ivars.

use super::attribute::Written;
use super::specifiers::{Before, Specifiers};
use super::{MAX_LOOKAHEAD, Parser};
use crate::lex::TokenKind;
use crate::preprocess::state::NameKind;
use crate::sym;
use crate::syntax::{
    Attributes, BodyOwner, DeclFlags, DeclId, DeclRole, Declaration, Designator, ExprId, ExprKind,
    Initializer, Item, Storage, TypeKind, Visibility,
};

impl Parser<'_, '_> {
    /// Anything that stands at file scope.
    pub(super) fn item(&mut self) {
        if self.cxx.is_on && !self.at(sym::AT) { self.tolerantly(Self::cxx_item) } else { self.c_item() }
    }

    pub(super) fn c_item(&mut self) {
        match self.peek() {
            sym::SEMI => _ = self.bump(),
            sym::AT => self.objc_item(Attributes::default()),
            sym::STATIC_ASSERT => {
                let condition = self.static_assert();
                self.draft.tree.items.push(Item::StaticAssert(condition));
            }
            sym::ASM => {
                self.bump();
                self.skip_parens();
                self.semicolon();
            }
            _ if self.skip_item_macro() => {}
            _ if self.token(0).kind != TokenKind::Identifier && !self.is_scope(0) => {
                self.expected("a declaration");
                self.skip_bad_item();
            }
            _ => {
                let specifiers = self.specifiers(Before::Name);
                if self.at(sym::AT) {
                    return self.objc_item(specifiers.attributes);
                }
                let declaration = self.declarators(&specifiers, DeclRole::File);
                self.draft.tree.items.push(Item::Declaration(declaration));
            }
        }
    }

    pub(super) fn skip_bad_item(&mut self) {
        self.skip_to(&[sym::SEMI, sym::L_BRACE]);
        if self.eat(sym::L_BRACE) {
            self.skip_to(&[]);
        }
        if matches!(self.peek(), sym::SEMI | sym::R_BRACE) {
            self.bump();
        }
    }

    pub(super) fn static_assert(&mut self) -> ExprId {
        self.bump();
        self.expect(sym::L_PAREN);
        let condition = self.conditional();
        self.skip_to(&[sym::SEMI]);
        self.close(sym::R_PAREN);
        self.semicolon();
        condition
    }

    /// The rest of a declaration after its specifiers, to its `;` or the end of a function's body.
    /// The head of a fast enumeration ends before `in`.
    pub(super) fn declarators(&mut self, specifiers: &Specifiers, role: DeclRole) -> Declaration {
        if self.cxx.is_on && role != DeclRole::Property {
            return self.cxx_declarators(specifiers, role);
        }
        let mut decls = Vec::new();
        let is_member = matches!(role, DeclRole::Field | DeclRole::Ivar(_) | DeclRole::Property);
        let mut more = !self.at(sym::SEMI);
        let mut terminated = false;
        while more {
            let mut decl = self.declarator(specifiers, role, Before::Name);
            if let Some(name) = decl.name.filter(|_| !is_member) {
                self.declare(
                    name.symbol,
                    if decl.storage == Storage::Typedef { NameKind::Typedef } else { NameKind::Value },
                );
            }
            if is_member && self.eat(sym::COLON) {
                decl.width = Some(self.conditional());
                self.trailing_attributes(&mut Written::default(), &mut decl.attributes);
            } else if !is_member && self.eat(sym::ASSIGN) {
                decl.init = Some(self.initializer());
            }
            let id = self.add(decl);
            decls.push(id);
            terminated = role == DeclRole::File && self.function_body(id)
                || role == DeclRole::Local && self.at(sym::IN);
            more = !terminated && self.eat(sym::COMMA);
        }
        if !(terminated || is_member && self.at(sym::R_BRACE)) {
            self.semicolon();
        }
        Declaration { base: specifiers.base, decls, range: self.since(specifiers.range.start) }
    }

    /// Parses the body of `function`, if one follows, after any K&R parameter declarations.
    fn function_body(&mut self, function: DeclId) -> bool {
        let TypeKind::Function { ref parameters, prototype, .. } =
            self.draft.tree[self.draft.tree[function].ty].kind
        else {
            return false;
        };
        let mut parameters = parameters.clone();
        while !prototype && !parameters.is_empty() && self.starts_declaration() {
            let declared = self.making_progress(|this| {
                this.scoped(|this| {
                    let specifiers = this.specifiers(Before::Name);
                    this.declarators(&specifiers, DeclRole::Parameter)
                })
            });
            let tree = &self.draft.tree;
            let name = |id: DeclId| tree[id].name.map(|name| name.symbol);
            for parameter in &mut parameters {
                *parameter = declared
                    .decls
                    .iter()
                    .copied()
                    .find(|&id| name(id) == name(*parameter))
                    .unwrap_or(*parameter);
            }
        }
        if !self.at(sym::L_BRACE) {
            return false;
        }
        let decl = &mut self.draft.tree.decls[function.index()];
        decl.flags |= DeclFlags::DEFINED;
        if let TypeKind::Function { parameters: listed, .. } =
            &mut self.draft.tree.types[decl.ty.index()].kind
        {
            listed.clone_from(&parameters);
        }
        self.body(BodyOwner::Function(function), &parameters);
        true
    }

    /// Fields or ivars, after their `{` and up to their `}`.
    pub(super) fn members(&mut self, mut role: DeclRole) -> Vec<Declaration> {
        let mut members = Vec::new();
        while !matches!(self.peek(), sym::R_BRACE | sym::EOF) && !self.at_top_level_directive() {
            self.making_progress(|this| match this.peek() {
                sym::SEMI => _ = this.bump(),
                sym::STATIC_ASSERT => _ = this.static_assert(),
                sym::AT => {
                    this.bump();
                    match this.peek() {
                        sym::PRIVATE => role = DeclRole::Ivar(Visibility::Private),
                        sym::PROTECTED => role = DeclRole::Ivar(Visibility::Protected),
                        sym::PUBLIC => role = DeclRole::Ivar(Visibility::Public),
                        sym::PACKAGE => role = DeclRole::Ivar(Visibility::Package),
                        sym::DEFS => {}
                        _ => return this.expected("`private`, `protected`, `public` or `package`"),
                    }
                    if this.bump().symbol == sym::DEFS {
                        this.skip_parens();
                    }
                }
                _ if this.cxx.is_on && this.skip_item_macro() => {}
                _ => this.tolerantly(|this| {
                    let specifiers = this.specifiers(Before::Name);
                    members.push(this.declarators(&specifiers, role));
                }),
            });
        }
        self.expect(sym::R_BRACE);
        members
    }

    pub(super) fn initializer(&mut self) -> ExprId {
        let start = self.position();
        if !self.eat(sym::L_BRACE) {
            let value = self.assignment();
            self.eat_expansion();
            return value;
        }
        let initializers = self.nested(|this| {
            this.list(sym::R_BRACE, |this| Initializer {
                designators: this.designation(),
                value: this.initializer(),
            })
        });
        self.add_expr(ExprKind::InitList(initializers), start)
    }

    /// Takes the `...` after a pack of C++.
    pub(super) fn eat_expansion(&mut self) {
        _ = self.cxx.is_on && self.eat(sym::ELLIPSIS);
    }

    fn designation(&mut self) -> Vec<Designator> {
        if self.is_name(0) && self.nth(1) == sym::COLON && !self.is_scope(1) {
            let field = self.bump();
            self.bump();
            return vec![Designator::Field(field)];
        }
        if self.at(sym::L_BRACKET) && !self.bracket_is_designator() {
            return Vec::new();
        }
        let designators = self.designators();
        if !designators.is_empty() {
            self.expect(sym::ASSIGN);
        }
        designators
    }

    pub(super) fn designators(&mut self) -> Vec<Designator> {
        let mut designators = Vec::new();
        loop {
            if self.eat(sym::DOT) {
                designators.extend(self.expect_name("a field name").map(Designator::Field));
            } else if self.eat(sym::L_BRACKET) {
                let first = self.conditional();
                designators
                    .push(Designator::Index(first, self.eat(sym::ELLIPSIS).then(|| self.conditional())));
                self.close(sym::R_BRACKET);
            } else {
                return designators;
            }
        }
    }

    /// Tells `[2] = x` from the message `[a b]`, by the `=` after the brackets and fields.
    fn bracket_is_designator(&mut self) -> bool {
        let mut depth = 0;
        for ahead in 0..MAX_LOOKAHEAD {
            match self.nth(ahead) {
                sym::L_BRACKET => depth += 1,
                sym::R_BRACKET if depth > 0 => depth -= 1,
                symbol if depth == 0 && symbol != sym::DOT && !self.is_name(ahead) => {
                    return symbol == sym::ASSIGN;
                }
                _ => {}
            }
        }
        false
    }
}
