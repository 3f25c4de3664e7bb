//! Objective-C at file scope: classes, categories, protocols and their members.

use super::Parser;
use super::attribute::Written;
use super::specifiers::Before;
use crate::preprocess::Include;
use crate::preprocess::search::Request;
use crate::preprocess::state::NameKind;
use crate::syntax::{
    Attributes, BodyOwner, Container, ContainerId, ContainerKind, Decl, DeclFlags, DeclId, DeclRole, Item,
    MethodDecl, Modifier, Name, NameUse, PropertyDecl, PropertyImpl, Storage, TokenRange, TypeId, TypeKind,
    Visibility,
};
use crate::{Symbol, sym};

/// The `(type)` of a method's result or parameter.
#[derive(Default)]
struct MethodType {
    ty: Option<TypeId>,
    attributes: Attributes,
    flags: DeclFlags,
    range: TokenRange,
}

impl Parser<'_, '_> {
    pub(super) fn objc_item(&mut self, attributes: Attributes) {
        let start = self.bump().token;
        let item = match self.peek() {
            sym::PROTOCOL if matches!(self.nth(2), sym::COMMA | sym::SEMI) => {
                Item::ForwardProtocols(self.forward_names())
            }
            sym::INTERFACE | sym::IMPLEMENTATION | sym::PROTOCOL => return self.container(attributes, start),
            sym::CLASS => {
                let names = self.forward_names();
                names.iter().for_each(|name| self.declare(name.symbol, NameKind::Class));
                Item::ForwardClasses(names)
            }
            sym::COMPATIBILITY_ALIAS => {
                self.bump();
                let names = self.expect_name("an alias").zip(self.expect_name("a class name"));
                self.semicolon();
                let Some((name, class)) = names else { return };
                self.declare(name.symbol, NameKind::Class);
                Item::Alias { name, class }
            }
            sym::IMPORT => return self.module_import(start),
            _ => {
                self.expected("`interface`, `implementation`, `protocol` or `class`");
                self.bump();
                return;
            }
        };
        self.draft.tree.items.push(item);
    }

    fn forward_names(&mut self) -> Vec<Name> {
        self.bump();
        let names = self.list(sym::SEMI, |this| {
            let name = this.expect_name("a name");
            this.draft.at += this.past_angles(0).unwrap_or(0);
            name
        });
        names.into_iter().flatten().collect()
    }

    /// `@import Module.Part;` reads the module's umbrella header.
    fn module_import(&mut self, start: u32) {
        self.bump();
        let Some(module) = self.expect_name("a module name") else { return };
        let mut parts = Vec::new();
        while self.eat(sym::DOT) {
            parts.push(self.bump().symbol.as_str());
        }
        self.semicolon();
        let header = match (module.symbol.as_str(), parts.last()) {
            ("ObjectiveC", part) => format!("objc/{}.h", part.unwrap_or(&"runtime")),
            ("Dispatch", _) => "dispatch/dispatch.h".to_owned(),
            ("Darwin", Some(part)) if parts.contains(&"sys") => format!("sys/{part}.h"),
            ("Darwin", Some(part)) if parts.len() > 1 => format!("{part}.h"),
            ("Darwin", _) => "libc.h".to_owned(),
            (name, _) => format!("{name}/{name}.h"),
        };
        self.pp.request(Include {
            request: Request::angled(&header),
            once: true,
            span: self.span(self.since(start)),
        });
    }

    fn container(&mut self, attributes: Attributes, start: u32) {
        let word = self.bump().symbol;
        let Some(mut container) = self.container_head(word, attributes, start) else { return };
        let brace = self.position();
        if self.eat(sym::L_BRACE) {
            let default = if container.kind == ContainerKind::Interface {
                Visibility::Protected
            } else {
                Visibility::Private
            };
            container.ivars = self.members(DeclRole::Ivar(default));
            container.ivar_block = Some(self.since(brace));
        }
        let id = self.add(container);
        self.draft.tree.items.push(Item::Container(id));
        let mut optional = false;
        while !self.at(sym::EOF) && !self.at_top_level_directive() {
            self.making_progress(|this| this.nested(|this| this.member(id, &mut optional)));
        }
        if !self.eat_directive(sym::END) {
            self.expected("`@end`");
        }
        self.container_mut(id).range = self.since(start);
        self.type_parameters.clear();
    }

    fn container_mut(&mut self, id: ContainerId) -> &mut Container {
        &mut self.draft.tree.containers[id.index()]
    }

    fn container_head(&mut self, word: Symbol, attributes: Attributes, start: u32) -> Option<Container> {
        let name = self.expect_name("a name")?;
        let (mut category, mut superclass, mut super_arguments, mut protocols) =
            (None, None, Vec::new(), Vec::new());
        let mut kind = match word {
            sym::PROTOCOL => ContainerKind::Protocol,
            sym::INTERFACE => ContainerKind::Interface,
            _ => ContainerKind::Implementation,
        };
        if kind != ContainerKind::Protocol {
            self.declare(name.symbol, NameKind::Class);
            if self
                .past_angles(0)
                .is_some_and(|next| matches!(self.nth(next), sym::COLON | sym::L_PAREN | sym::LT))
            {
                self.type_parameter_list();
            }
        }
        if self.eat(sym::L_PAREN) {
            category = self.token(0).is_identifier().then(|| self.bump());
            self.close(sym::R_PAREN);
            kind = match (kind, category) {
                (ContainerKind::Implementation, _) => ContainerKind::CategoryImplementation,
                (_, Some(_)) => ContainerKind::Category,
                (_, None) => ContainerKind::Extension,
            };
        } else if self.eat(sym::COLON) {
            let undeclared = self.is_undeclared(0);
            superclass = self.expect_name("a superclass");
            if let Some(superclass) = superclass.filter(|_| undeclared) {
                self.note_undeclared(superclass, NameUse::Class);
            }
            (super_arguments, protocols) = self.arguments_and_protocols();
        }
        protocols.extend(self.protocol_list());
        let head = self.since(start);
        if kind.is_implementation() && self.at(sym::SEMI) {
            self.bump();
        }
        Some(Container {
            kind,
            name,
            category,
            superclass,
            super_arguments,
            protocols,
            attributes,
            ivars: Vec::new(),
            ivar_block: None,
            methods: Vec::new(),
            properties: Vec::new(),
            property_impls: Vec::new(),
            head,
            range: head,
        })
    }

    fn type_parameter_list(&mut self) {
        let mut parameters = Vec::new();
        self.bump();
        loop {
            _ = self.eat(sym::COVARIANT) || self.eat(sym::CONTRAVARIANT);
            let name = self.expect_name("a type parameter");
            let bound = self.eat(sym::COLON).then(|| self.type_name());
            parameters.extend(name.map(|name| (name.symbol, bound)));
            if !self.eat(sym::COMMA) {
                break;
            }
        }
        self.close_angle();
        self.type_parameters = parameters;
    }

    fn member(&mut self, container: ContainerId, optional: &mut bool) {
        if matches!(self.peek(), sym::MINUS | sym::PLUS) {
            self.method(container, *optional);
        } else if self.at_directive(sym::PROPERTY) {
            self.property(container, *optional);
        } else if self.eat_directive(sym::OPTIONAL) {
            *optional = true;
        } else if self.eat_directive(sym::REQUIRED) {
            *optional = false;
        } else if self.eat_directive(sym::SYNTHESIZE) {
            self.property_impls(container, true);
        } else if self.eat_directive(sym::DYNAMIC) {
            self.skip_parens();
            self.property_impls(container, false);
        } else {
            self.item();
        }
    }

    fn method_type(&mut self) -> MethodType {
        let mut parsed = MethodType { range: self.since(self.position()), ..MethodType::default() };
        if !self.eat(sym::L_PAREN) {
            return parsed;
        }
        while matches!(
            self.peek(),
            sym::IN
                | sym::OUT
                | sym::INOUT
                | sym::BYCOPY
                | sym::BYREF
                | sym::ONEWAY
                | sym::NULLABLE
                | sym::NONNULL
                | sym::NULL_UNSPECIFIED
        ) {
            parsed
                .flags
                .set(DeclFlags::OUT, self.bump().symbol == sym::OUT || parsed.flags.contains(DeclFlags::OUT));
        }
        // A qualifier can only follow those words.
        let start = self.position();
        if !self.at(sym::R_PAREN) {
            let (ty, attributes) = self.attributed_type_name();
            (parsed.ty, parsed.attributes) = (Some(ty), attributes);
        }
        parsed.range = self.since(start);
        self.close(sym::R_PAREN);
        parsed
    }

    fn method_parameter(&mut self) -> DeclId {
        let MethodType { ty, mut attributes, flags, range } = self.method_type();
        self.attributes(&mut attributes);
        let start = self.position();
        let name = self.expect_name("a parameter name");
        let id = TypeKind::Named { name: sym::ID, arguments: Vec::new(), protocols: Vec::new() };
        let ty = ty.unwrap_or_else(|| self.add_type(id, start));
        let (role, storage, declarator) = (DeclRole::Parameter, Storage::Automatic, self.since(start));
        self.add(Decl {
            name,
            ty,
            role,
            storage,
            flags,
            attributes,
            init: None,
            width: None,
            specifiers: range,
            declarator,
        })
    }

    /// Whether `piece:` or a bare `:` comes next.
    pub(super) fn at_keyword(&mut self) -> bool {
        self.at(sym::COLON) || self.token(0).is_identifier() && self.nth(1) == sym::COLON
    }

    /// Takes `piece:` and adds it to `selector`.
    pub(super) fn keyword(&mut self, selector: &mut String) {
        if !self.at(sym::COLON) {
            selector.push_str(self.bump().symbol.as_str());
        }
        self.bump();
        selector.push(':');
    }

    fn method(&mut self, container: ContainerId, optional: bool) {
        let sign = self.bump();
        let MethodType { ty: result, mut attributes, .. } = self.method_type();
        self.attributes(&mut attributes);
        let keyword = self.position();
        let (mut selector, mut parameters, mut variadic) = (String::new(), Vec::new(), false);
        while self.at_keyword() {
            self.keyword(&mut selector);
            parameters.push(self.method_parameter());
        }
        if parameters.is_empty() {
            if !self.token(0).is_identifier() {
                self.expected("a selector");
                return self.skip_bad_item();
            }
            selector.push_str(self.bump().symbol.as_str());
        }
        while !variadic && self.eat(sym::COMMA) {
            variadic = self.eat(sym::ELLIPSIS);
            if !variadic {
                parameters.push(self.scoped(|this| this.parameter(true)));
            }
        }
        self.trailing_attributes(&mut Written::default(), &mut attributes);
        let id = self.add(MethodDecl {
            container,
            is_class: sign.symbol == sym::PLUS,
            selector: Symbol::new(&selector),
            keyword,
            result,
            parameters: parameters.clone(),
            variadic,
            optional,
            attributes,
            range: self.since(sign.token),
        });
        self.container_mut(container).methods.push(id);
        if !self.draft.tree[container].kind.is_implementation() {
            return self.semicolon();
        }
        // A declaration pasted in front of its body keeps its semicolon, and that is allowed.
        self.eat(sym::SEMI);
        if self.at(sym::L_BRACE) {
            self.body(BodyOwner::Method(id), &parameters);
        } else {
            self.expected("`{`");
        }
    }

    fn property(&mut self, container: ContainerId, optional: bool) {
        let start = self.bump().token;
        self.bump();
        let open = self.position();
        let mut modifiers = Vec::new();
        let modifier_list = self.eat(sym::L_PAREN).then(|| {
            modifiers.extend(self.list(sym::R_PAREN, Self::modifier).into_iter().flatten());
            self.since(open)
        });
        let specifiers = self.specifiers(Before::Name);
        for decl in self.declarators(&specifiers, DeclRole::Property).decls {
            let (modifiers, range) = (modifiers.clone(), self.since(start));
            let id = self.add(PropertyDecl { container, modifiers, modifier_list, decl, optional, range });
            self.container_mut(container).properties.push(id);
        }
    }

    fn modifier(&mut self) -> Option<Modifier> {
        let name = self.expect_name("a property attribute")?;
        let selector = self.eat(sym::ASSIGN).then(|| {
            let piece = self.bump().symbol;
            if self.eat(sym::COLON) { Symbol::new(&format!("{piece}:")) } else { piece }
        });
        Some(Modifier { name, selector })
    }

    fn property_impls(&mut self, container: ContainerId, synthesized: bool) {
        while let Some(property) = self.expect_name("a property name") {
            let named = if self.eat(sym::ASSIGN) { self.expect_name("an ivar name") } else { None };
            let ivar = synthesized.then(|| named.unwrap_or(property));
            self.container_mut(container).property_impls.push(PropertyImpl { property, ivar });
            if !self.eat(sym::COMMA) {
                break;
            }
        }
        self.semicolon();
    }
}
