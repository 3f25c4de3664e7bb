//! Namespaces, templates and classes.

use rustc_hash::FxHashSet;

use super::path::member_name;
use super::{Parameter, Parser};
use crate::lex::TokenKind;
use crate::preprocess::state::NameKind;
use crate::syntax::parse::specifiers::Before;
use crate::syntax::{
    Attributes, ClassFacts, Decl, DeclFlags, DeclRole, Declaration, Item, Name, Record, Storage, TypeKind,
};
use crate::{Symbol, sym};

/// How much of a template is searched for what it retains.
const MAX_TEMPLATE_TOKENS: usize = 100_000;

impl Parser<'_, '_> {
    /// Anything at file scope but Objective-C's directives. Namespaces are not told apart, so their
    /// braces are items of their own, and a segment can end between them.
    pub(in crate::syntax::parse) fn cxx_item(&mut self) {
        match self.word(0) {
            _ if self.eat(sym::R_BRACE) => _ = self.cxx.namespaces.pop(),
            _ if self.skip_cxx_attributes() => {}
            "inline" if self.word(1) == "namespace" => _ = self.bump(),
            "extern" if self.word(1) == "template" => _ = self.bump(),
            "extern" if self.token(1).kind == TokenKind::String && self.nth(2) == sym::L_BRACE => {
                self.draft.at += 3;
                self.cxx.namespaces.push(false);
            }
            "namespace" => {
                let is_anonymous = self.nth(1) == sym::L_BRACE;
                self.skip_to(&[sym::L_BRACE, sym::SEMI]);
                if self.bump().symbol == sym::L_BRACE {
                    self.cxx.namespaces.push(is_anonymous);
                }
            }
            "template" => self.template(Self::cxx_item),
            "using" => {
                let alias = self.using(DeclRole::File);
                self.draft.tree.items.extend(alias.map(Item::Declaration));
            }
            _ => self.c_item(),
        }
    }

    /// `using name = type;` is a typedef. The other forms change nothing here.
    pub(super) fn using(&mut self, role: DeclRole) -> Option<Declaration> {
        let start = self.bump().token;
        if !self.is_name(0) || self.nth(1) != sym::ASSIGN {
            self.skip_whole();
            return None;
        }
        let name = self.bump();
        self.bump();
        let ty = self.type_name();
        let specifiers = self.since(name.token + 2);
        let symbol = match self.cxx.classes.last().filter(|_| !self.scopes.is_open()) {
            Some(&class) => member_name(class, name.symbol.as_str()),
            None => name.symbol,
        };
        self.declare(symbol, NameKind::Typedef);
        let decl = self.add(Decl {
            name: Some(Name { symbol, ..name }),
            ty,
            role,
            storage: Storage::Typedef,
            flags: DeclFlags::empty(),
            attributes: Attributes::default(),
            init: None,
            width: None,
            specifiers,
            declarator: name.range(),
        });
        self.semicolon();
        Some(Declaration { base: ty, decls: vec![decl], range: self.since(start) })
    }

    fn template(&mut self, declaration: impl FnOnce(&mut Self)) {
        self.bump();
        let outer = self.cxx.parameters.len();
        if self.eat(sym::LT) {
            loop {
                self.template_parameter();
                if !self.eat(sym::COMMA) {
                    break;
                }
            }
            self.close_angle();
            self.find_managed(outer);
        }
        self.nested(declaration);
        self.cxx.parameters.truncate(outer);
    }

    fn template_parameter(&mut self) {
        let is_type = matches!(self.word(0), "class" | "typename" | "template");
        let start = self.draft.at;
        self.skip_argument();
        let written = self.draft.tokens[start..self.draft.at].iter();
        let name = written.take_while(|token| token.symbol != sym::ASSIGN).last();
        let kind = if is_type { Parameter::Type } else { Parameter::Value };
        self.cxx.parameters.extend(name.filter(|name| name.is_identifier()).map(|name| {
            (
                if name.symbol.is_keyword() || super::path::is_reserved(name.symbol.as_str()) {
                    sym::EOF
                } else {
                    name.symbol
                },
                kind,
            )
        }));
    }

    /// A template that retains or releases a variable of type `T` can only be given objects for `T`.
    fn find_managed(&mut self, first: usize) {
        let (mut counted, mut depth, mut end) = (FxHashSet::default(), 0u32, 0);
        // Each level of a nest of templates would search the same tokens again.
        while end < MAX_TEMPLATE_TOKENS >> first.min(16) {
            match self.nth(end) {
                sym::L_BRACE => depth += 1,
                sym::R_BRACE if depth > 1 => depth -= 1,
                sym::R_BRACE | sym::EOF => break,
                sym::SEMI if depth == 0 => break,
                sym::RETAIN | sym::RELEASE | sym::AUTORELEASE
                    if end > 0 && self.nth(end + 1) == sym::R_BRACKET =>
                {
                    counted.insert(self.nth(end - 1));
                }
                _ => {}
            }
            end += 1;
        }
        for ahead in (0..end).filter(|_| !counted.is_empty()) {
            let symbol = self.nth(ahead);
            let Some(index) =
                self.cxx.parameters[first..].iter().position(|each| *each == (symbol, Parameter::Type))
            else {
                continue;
            };
            let name = self.past_decorations(ahead + 1);
            if counted.contains(&self.nth(name)) {
                let is_class = self.nth(ahead + 1) == sym::STAR;
                self.cxx.parameters[first + index].1 =
                    if is_class { Parameter::Class } else { Parameter::Object };
            }
        }
        // A member that is defined outside its class has the parameters that the class has.
        let head = (0..end).take_while(|&ahead| self.nth(ahead) != sym::L_PAREN).count();
        for ahead in 1..head.min(super::MAX_LOOKAHEAD) {
            if self.nth(ahead) == sym::LT && self.past_arguments(ahead).is_some_and(|end| self.is_scope(end))
            {
                let class = self.nth(ahead - 1);
                for index in 0..self.cxx.parameters.len() - first {
                    match self.pp.state.name_kind(member_name(class, &index.to_string())) {
                        NameKind::Typedef => self.cxx.parameters[first + index].1 = Parameter::Object,
                        NameKind::Class => self.cxx.parameters[first + index].1 = Parameter::Class,
                        _ => {}
                    }
                }
            }
        }
    }

    /// A `class`, `struct` or `union`.
    pub(super) fn class(&mut self) -> TypeKind {
        let keyword = self.bump();
        let mut attributes = Attributes::default();
        while self.skip_cxx_attributes() || self.qualifier(&mut Default::default(), &mut attributes) {}
        // `class EXPORT Name {`
        if self.is_undeclared(0) && self.is_name(1) && self.word(1) != "final" && self.starts_definition(2) {
            self.bump();
        }
        let tag = self.path(0).map(|path| Name { symbol: path.last, ..self.qualified_name(path) });
        let is_defined = self.starts_definition(0);
        // `struct stat` must not hide the function of that name.
        if let Some(tag) = tag.filter(|tag| is_defined || self.name_kind(tag.symbol) == NameKind::Undeclared)
        {
            self.declare(tag.symbol, NameKind::Typedef);
        }
        if let Some(tag) = tag.filter(|_| !is_defined) {
            self.note_undeclared(tag, crate::syntax::NameUse::ValueType);
        }
        let mut facts = ClassFacts::default();
        let fields =
            is_defined.then(|| self.class_definition(tag.map_or(sym::EOF, |tag| tag.symbol), &mut facts));
        if is_defined {
            self.attributes(&mut attributes);
        } else if tag.is_none() {
            self.expected("a tag or `{`");
        }
        let (is_union, range) = (keyword.symbol == sym::UNION, self.since(keyword.token));
        let id = self.add(Record { is_union, tag, fields, packing: None, attributes, range });
        self.table().classes.insert(id, facts);
        TypeKind::Record(id)
    }

    pub(super) fn starts_definition(&mut self, ahead: usize) -> bool {
        let next = ahead + usize::from(self.word(ahead) == "final");
        self.nth(next) == sym::L_BRACE || self.nth(next) == sym::COLON && !self.is_scope(next)
    }

    fn class_definition(&mut self, name: Symbol, facts: &mut ClassFacts) -> Vec<Declaration> {
        self.eat_word("final");
        let mut more = self.eat(sym::COLON);
        while more {
            while ["public", "protected", "private", "virtual"].iter().any(|word| self.eat_word(word)) {}
            facts.bases.push(self.specifiers(Before::OptionalName).base);
            self.eat(sym::ELLIPSIS);
            more = self.eat(sym::COMMA);
        }
        for (index, (_, parameter)) in self.cxx.parameters.iter().enumerate() {
            let kind = match parameter {
                Parameter::Object => Some(NameKind::Typedef),
                Parameter::Class => Some(NameKind::Class),
                _ => None,
            };
            kind.inspect(|&kind| self.pp.state.declare(member_name(name, &index.to_string()), kind));
            facts.manages.push(kind.is_some());
        }
        let mut fields = Vec::new();
        if !self.expect(sym::L_BRACE) {
            return fields;
        }
        let outer = std::mem::take(&mut self.cxx.has_code);
        self.cxx.classes.push(name);
        while !matches!(self.peek(), sym::R_BRACE | sym::EOF) && !self.at_top_level_directive() {
            self.making_progress(|this| this.tolerantly(|this| this.class_member(&mut fields)));
        }
        self.cxx.classes.pop();
        facts.has_code = std::mem::replace(&mut self.cxx.has_code, outer) || !facts.bases.is_empty();
        self.expect(sym::R_BRACE);
        fields
    }

    fn class_member(&mut self, fields: &mut Vec<Declaration>) {
        match self.word(0) {
            _ if self.eat(sym::SEMI) || self.skip_cxx_attributes() => {}
            "public" | "protected" | "private" if self.nth(1) == sym::COLON => self.draft.at += 2,
            "template" => self.template(|this| this.class_member(fields)),
            "using" => {
                let alias = self.using(DeclRole::File).filter(|_| !self.scopes.is_open());
                self.draft.tree.items.extend(alias.map(Item::Declaration));
            }
            _ if self.at(sym::STATIC_ASSERT) => self.skip_whole(),
            _ if !self.at_special_name() && self.skip_item_macro() => {}
            _ => {
                let specifiers = self.specifiers(Before::Name);
                fields.push(self.declarators(&specifiers, DeclRole::Field));
            }
        }
    }
}
