//! Walks the trees of a file for its mentions.

use std::sync::Arc;

use objc_arc_frontend::lex::{OriginId, TokenKind};
use objc_arc_frontend::sema::{
    Global, Lookup, MethodSource, NameKind, Owner, PropertyAccess, RecordHome, Ref, Resolution, SegmentId,
    Send, Subject, TyKind, Variable,
};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::syntax::*;
use objc_arc_frontend::{Analysis, Body, Symbol, Tokens, sym};

use super::declarations::{owners_of, spelled};
use super::{Detail, Entity, Mention, Role};

/// Those in the segments that start in `file`. One that a macro spells lies in that macro's definition.
pub(crate) fn mentions(analysis: &Analysis, file: FileId) -> Vec<Mention> {
    let mut out = Vec::new();
    for (id, segment) in analysis.project_segments().filter(|(_, segment)| segment.file() == file) {
        let mut walk = Walk { analysis, tree: segment.tree(), tokens: segment.tokens(), out: &mut out };
        walk.segment(id);
        walk.types();
        walk.macros();
    }
    for body in analysis.bodies().iter().filter(|body| body.file() == file) {
        let mut walk = Walk { analysis, tree: body.tree(), tokens: body.tokens(), out: &mut out };
        if body.root().is_some() {
            walk.locals(body);
            walk.types();
        }
        walk.expressions(body);
    }
    out
}

struct Walk<'a> {
    analysis: &'a Analysis,
    tree: &'a Tree,
    tokens: Tokens<'a>,
    out: &'a mut Vec<Mention>,
}

fn global(analysis: &Analysis, global: &Global) -> Entity {
    let home = global.declarations.first().map(|first| analysis.segment(first.segment).file());
    Entity::Global(global.name, home.filter(|_| global.is_static))
}

impl Walk<'_> {
    fn span(&self, token: u32) -> Span {
        self.tokens.all().get(token as usize).map_or(Span::NONE, |token| token.span)
    }

    fn symbol(&self, token: u32) -> Symbol {
        self.tokens.all().get(token as usize).map_or(sym::EOF, |token| token.symbol)
    }

    /// Adds nothing if none of `tokens` is an identifier, as after a syntax error.
    fn add(&mut self, entity: Entity, role: Role, tokens: &[u32], detail: Detail) -> Option<&mut Mention> {
        let tokens = tokens.iter().filter_map(|&index| self.tokens.all().get(index as usize));
        let words = tokens.filter(|token| token.kind == TokenKind::Identifier);
        let pieces: Vec<(Span, Symbol)> = words.map(|token| (token.span, token.symbol)).collect();
        pieces.first()?;
        self.out.push(Mention { entity, role, pieces, owner: None, detail, is_shared: false });
        self.out.last_mut()
    }

    fn plain(&mut self, entity: fn(Symbol) -> Entity, role: Role, name: Name) {
        self.add(entity(name.symbol), role, &[name.token], Detail::None);
    }

    fn member(&mut self, entity: Entity, role: Role, tokens: &[u32], detail: Detail, owner: Option<Owner>) {
        if let Some(mention) = self.add(entity, role, tokens, detail) {
            mention.owner = owner;
        }
    }

    fn share_last(&mut self, count: usize) {
        self.out.iter_mut().rev().take(count).for_each(|mention| mention.is_shared = true);
    }

    /// The token of each piece, given that of the first and the end of each argument.
    fn keywords(selector: Symbol, first: u32, ends: impl Iterator<Item = u32>) -> Vec<u32> {
        std::iter::once(first).chain(ends).take(selector.as_str().matches(':').count().max(1)).collect()
    }

    fn macros(&mut self) {
        for used in self.tokens.expansions().filter(|used| used.within == OriginId::FILE) {
            let name = Span { end: used.call.start + used.name.as_str().len() as u32, ..used.call };
            if used.definition.file != FileId::NONE && used.call.contains(name) {
                let (entity, pieces) = (Entity::Macro(used.definition), vec![(name, used.name)]);
                self.out.push(Mention {
                    entity,
                    role: Role::Use,
                    pieces,
                    owner: None,
                    detail: Detail::None,
                    is_shared: false,
                });
            }
        }
    }

    /// The names of types, tags and enumerators, wherever they stand.
    fn types(&mut self) {
        let (tree, env) = (self.tree, self.analysis.env());
        for ty in tree.type_ids().map(|id| &tree[id]) {
            let TypeKind::Named { name, protocols, .. } = &ty.kind else { continue };
            protocols.iter().for_each(|&name| self.plain(Entity::Protocol, Role::Use, name));
            let is_builtin = matches!(*name, sym::ID | sym::CLASS_TYPE | sym::SEL | sym::INSTANCETYPE);
            if self.symbol(ty.token) == *name && !is_builtin {
                let is_class = match env.name_kind(*name) {
                    Some(kind) => kind == NameKind::Class,
                    None => self.symbol(ty.token + 1) == sym::STAR,
                };
                let entity = if is_class { Entity::Class } else { Entity::Typedef };
                self.plain(entity, Role::Use, Name { symbol: *name, token: ty.token });
            }
        }
        let records = tree.record_ids().map(|id| (tree[id].tag, tree[id].fields.is_some()));
        let enums = tree.enum_ids().map(|id| (tree[id].tag, !tree[id].enumerators.is_empty()));
        for (tag, defines) in records.chain(enums).filter_map(|(tag, defines)| Some((tag?, defines))) {
            self.plain(Entity::Tag, if defines { Role::Definition } else { Role::Use }, tag);
        }
        for enumerator in tree.enum_ids().flat_map(|id| &tree[id].enumerators) {
            self.plain(Entity::Enumerator, Role::Definition, enumerator.name);
        }
    }

    fn segment(&mut self, segment: SegmentId) {
        let (tree, env) = (self.tree, self.analysis.env());
        for (id, name) in tree.decl_ids().filter_map(|id| Some((id, tree[id].name?))) {
            let (decl, ty, span) = (&tree[id], env.decl_type(Ref::new(segment, id)), self.span(name.token));
            let is_defined = match ty.kind {
                TyKind::Function(_) => decl.flags.contains(DeclFlags::DEFINED),
                _ => decl.storage != Storage::Extern,
            };
            let (entity, detail) = match decl.role {
                DeclRole::Ivar(_) | DeclRole::Property => continue,
                DeclRole::Parameter | DeclRole::Local => (Entity::Local(span), Detail::Parameter(ty)),
                DeclRole::Field => (Entity::Field(span), Detail::Variable(ty)),
                DeclRole::File => {
                    match env.global(name.symbol).filter(|_| decl.storage != Storage::Typedef) {
                        Some(found) => (global(self.analysis, &found), Detail::Variable(ty)),
                        None => (Entity::Typedef(name.symbol), Detail::Variable(ty)),
                    }
                }
            };
            self.add(
                entity,
                if is_defined { Role::Definition } else { Role::Declaration },
                &[name.token],
                detail,
            );
        }
        for item in &tree.items {
            match item {
                Item::Container(id) => self.container(Ref::new(segment, *id)),
                Item::ForwardClasses(names) => {
                    names.iter().for_each(|&name| self.plain(Entity::Class, Role::Use, name))
                }
                Item::ForwardProtocols(names) => {
                    names.iter().for_each(|&name| self.plain(Entity::Protocol, Role::Use, name));
                }
                Item::Alias { class, .. } => self.plain(Entity::Class, Role::Use, *class),
                Item::Declaration(_) | Item::StaticAssert(_) => {}
            }
        }
        // Expressions outside initializers, such as array lengths, have no inference.
        for (name, token) in tree.expr_ids().filter_map(|id| match tree[id].kind {
            ExprKind::Name(name) => Some((name, tree[id].range.start)),
            _ => None,
        }) {
            if matches!(env.name_kind(name), Some(NameKind::Enumerator(_))) {
                self.add(Entity::Enumerator(name), Role::Use, &[token], Detail::None);
            }
        }
    }

    fn container(&mut self, at: Ref<ContainerId>) {
        let (tree, env) = (self.tree, self.analysis.env());
        let container = &tree[at.id];
        let (class, owner) = (container.name.symbol, Some(Owner::of(container)));
        match container.kind {
            ContainerKind::Protocol => self.plain(Entity::Protocol, Role::Definition, container.name),
            ContainerKind::Interface => self.plain(Entity::Class, Role::Declaration, container.name),
            ContainerKind::Implementation => self.plain(Entity::Class, Role::Definition, container.name),
            _ => self.plain(Entity::Class, Role::Use, container.name),
        }
        container.superclass.iter().for_each(|&name| self.plain(Entity::Class, Role::Use, name));
        container.protocols.iter().for_each(|&name| self.plain(Entity::Protocol, Role::Use, name));
        for (id, name) in
            container.ivars.iter().flat_map(|each| &each.decls).filter_map(|&id| Some((id, tree[id].name?)))
        {
            let detail = Detail::Variable(env.decl_type(at.with(id)));
            self.add(Entity::Ivar { class, name: name.symbol }, Role::Definition, &[name.token], detail);
        }
        let role = if container.kind.is_implementation() { Role::Definition } else { Role::Declaration };
        for &id in &container.methods {
            let MethodDecl { selector, is_class, keyword, ref parameters, .. } = tree[id];
            let tokens =
                Self::keywords(selector, keyword, parameters.iter().map(|&each| tree[each].declarator.end));
            let detail = Detail::Method(env.method(MethodSource::Declared(at.with(id))));
            self.member(Entity::Method { selector, is_class }, role, &tokens, detail, owner);
        }
        container.properties.iter().for_each(|&id| self.property(at.with(id), class, owner));
        for &PropertyImpl { property, ivar } in &container.property_impls {
            let detail = env.property(class, property.symbol).map_or(Detail::None, Detail::Property);
            let entity = Entity::Property { name: property.symbol, is_class: false };
            self.member(entity, Role::Definition, &[property.token], detail, owner);
            let Some((name, ivar)) = ivar.and_then(|name| Some((name, env.ivar(class, name.symbol)?))) else {
                continue;
            };
            let role = if ivar.declaration.is_some() { Role::Use } else { Role::Definition };
            self.add(
                Entity::Ivar { class, name: ivar.name },
                role,
                &[name.token],
                Detail::Variable(ivar.ty.clone()),
            );
            self.share_last(usize::from(name == property));
        }
    }

    fn property(&mut self, at: Ref<PropertyId>, class: Symbol, owner: Option<Owner>) {
        let (declared, env) = (&self.tree[at.id], self.analysis.env());
        let Some(name) = self.tree[declared.decl].name else { return };
        let is_class = declared.modifier(sym::CLASS).is_some();
        let known = env.property(class, name.symbol).filter(|property| property.declarations.contains(&at));
        let detail = known.map_or(Detail::None, Detail::Property);
        self.member(
            Entity::Property { name: name.symbol, is_class },
            Role::Declaration,
            &[name.token],
            detail,
            owner,
        );
        for (word, selector) in declared.modifiers.iter().filter_map(|each| Some((each.name, each.selector?)))
        {
            let source =
                if word.symbol == sym::SETTER { MethodSource::Setter(at) } else { MethodSource::Getter(at) };
            let detail = Detail::Method(env.method(source));
            self.member(
                Entity::Method { selector, is_class },
                Role::Declaration,
                &[word.token + 2],
                detail,
                owner,
            );
        }
    }

    fn locals(&mut self, body: &Body) {
        let tree = self.tree;
        for (id, name) in tree.decl_ids().filter_map(|id| Some((id, tree[id].name?))) {
            let (ty, local) = (body.types().decl_type(id).clone(), Entity::Local(self.span(name.token)));
            let (entity, detail) = match tree[id].role {
                _ if tree[id].storage == Storage::Typedef => {
                    (Entity::Typedef(name.symbol), Detail::Variable(ty))
                }
                DeclRole::Parameter => (local, Detail::Parameter(ty)),
                DeclRole::Field => (Entity::Field(self.span(name.token)), Detail::Variable(ty)),
                _ if tree[id].storage == Storage::Extern => {
                    (Entity::Global(name.symbol, None), Detail::Variable(ty))
                }
                _ => (local, Detail::Variable(ty)),
            };
            let role = if tree[id].storage == Storage::Extern { Role::Declaration } else { Role::Definition };
            self.add(entity, role, &[name.token], detail);
        }
    }

    fn expressions(&mut self, body: &Body) {
        let tree = self.tree;
        let written: Vec<ExprId> = (tree.expr_ids())
            .filter_map(|id| match tree[id].kind {
                ExprKind::Assign { target, .. } => Some(tree.without_parens(target)),
                ExprKind::Unary(_, operand) if self.is_step(tree[id].range) => {
                    Some(tree.without_parens(operand))
                }
                _ => None,
            })
            .collect();
        for id in tree.expr_ids() {
            let range = tree[id].range;
            match (&tree[id].kind, body.types().resolution(id)) {
                (ExprKind::Message { keyword, arguments, .. }, Resolution::Send(send)) => {
                    let ends = arguments.iter().map(|&argument| tree[argument].range.end);
                    self.send(send, &Self::keywords(send.selector, *keyword, ends));
                }
                (ExprKind::Member { name, .. }, Resolution::Property(access)) => {
                    self.access(access, name.token, written.contains(&id));
                }
                (ExprKind::Member { name, .. }, _) => _ = self.name(body, id, *name),
                (&ExprKind::Name(symbol), _) => {
                    _ = self.name(body, id, Name { symbol, token: range.last().start })
                }
                (ExprKind::Protocol(name), _) => self.plain(Entity::Protocol, Role::Use, *name),
                (&ExprKind::Selector(selector), _) => {
                    let tokens: Vec<u32> = (range.start + 2..range.end).collect();
                    self.add(
                        Entity::Method { selector, is_class: false },
                        Role::Use,
                        &tokens,
                        Detail::Selector,
                    );
                }
                (ExprKind::InitList(items), _) => {
                    let designators = items.iter().filter_map(|item| item.designators.first());
                    designators.for_each(|designator| _ = self.designator(body, id, *designator));
                }
                _ => {}
            }
        }
    }

    fn is_step(&self, range: TokenRange) -> bool {
        [range.start, range.last().start]
            .iter()
            .any(|&end| matches!(self.symbol(end), sym::INCREMENT | sym::DECREMENT))
    }

    fn designator(&mut self, body: &Body, list: ExprId, designator: Designator) -> Option<()> {
        let (Designator::Field(name), TyKind::Record(record)) = (designator, &body.types().ty(list).kind)
        else {
            return None;
        };
        let RecordHome::FileScope(record) = record.definition? else { return None };
        let fields = self.analysis.env().fields(record);
        let field = fields.iter().find(|field| field.name == Some(name.symbol))?;
        let entity = Entity::Field(self.declared(field.declaration?)?);
        self.add(entity, Role::Use, &[name.token], Detail::Variable(field.ty.clone())).map(drop)
    }

    /// The receiver's class, unless the method comes from a protocol that only the receiver's type names.
    fn owner(&self, send: &Send) -> Option<Owner> {
        let class = send.class.map(Owner::Class);
        let declarer =
            send.method.as_ref().filter(|_| send.lookup == Lookup::Declared).map(|method| method.owner);
        let is_inherited = |declarer: &Owner| {
            class.is_some_and(|class| owners_of(self.analysis.env(), class).contains(declarer))
        };
        declarer.filter(|declarer| !is_inherited(declarer)).or(class)
    }

    fn send(&mut self, send: &Send, tokens: &[u32]) {
        let is_class = send.method.as_ref().map_or(send.is_class, |method| method.is_class);
        let detail = send.method.clone().map_or(Detail::None, Detail::Method);
        self.member(
            Entity::Method { selector: send.selector, is_class },
            Role::Use,
            tokens,
            detail,
            self.owner(send),
        );
    }

    fn access(&mut self, access: &PropertyAccess, token: u32, is_written: bool) {
        match &access.property {
            Some(property) if property.name == self.symbol(token) => {
                let entity = Entity::Property { name: property.name, is_class: property.is_class };
                self.member(
                    entity,
                    Role::Use,
                    &[token],
                    Detail::Property(Arc::clone(property)),
                    Some(property.owner),
                );
            }
            _ => {
                self.send(&access.getter, &[token]);
                if is_written {
                    self.send(&access.setter, &[token]);
                    self.share_last(2);
                }
            }
        }
    }

    fn declared(&self, decl: Ref<DeclId>) -> Option<Span> {
        Some(spelled(self.analysis, decl.with(self.analysis.env()[decl].name?)))
    }

    fn name(&mut self, body: &Body, expr: ExprId, name: Name) -> Option<()> {
        let (env, ty) = (self.analysis.env(), body.types().ty(expr).clone());
        let local = |decl: DeclId, ty| {
            let entity = match self.tree[decl].storage {
                Storage::Extern => Entity::Global(name.symbol, None),
                _ => Entity::Local(self.span(self.tree[decl].name?.token)),
            };
            let is_parameter = self.tree[decl].role == DeclRole::Parameter;
            Some((entity, if is_parameter { Detail::Parameter(ty) } else { Detail::Variable(ty) }))
        };
        let (entity, detail) = match body.types().resolution(expr) {
            Resolution::Variable(Variable::Local(decl)) => local(*decl, ty)?,
            Resolution::Variable(Variable::Parameter(index)) => {
                let decl = match body.subject() {
                    Subject::Method(at, _) => at.with(*env[at].parameters.get(*index as usize)?),
                    Subject::Function(at, _) => {
                        at.with(*env.tree(at.segment).parameters(env[at].ty).get(*index as usize)?)
                    }
                    Subject::FileScope(_) => return None,
                };
                (Entity::Local(self.declared(decl)?), Detail::Parameter(ty))
            }
            Resolution::Variable(Variable::SelfValue) => (Entity::Local(Span::NONE), Detail::Parameter(ty)),
            Resolution::Ivar(ivar) => {
                (Entity::Ivar { class: ivar.class, name: ivar.name }, Detail::Variable(ty))
            }
            Resolution::Global(found) => (global(self.analysis, found), Detail::Variable(ty)),
            Resolution::Field(field) => {
                (Entity::Field(self.declared(field.declaration?)?), Detail::Variable(ty))
            }
            Resolution::Enumerator => (Entity::Enumerator(name.symbol), Detail::None),
            Resolution::Class(class) if *class == name.symbol => (Entity::Class(*class), Detail::None),
            Resolution::Class(_) => (Entity::Typedef(name.symbol), Detail::None),
            Resolution::Undeclared if matches!(self.tree[expr].kind, ExprKind::Name(_)) => {
                (Entity::Global(name.symbol, None), Detail::None)
            }
            _ => return None,
        };
        self.add(entity, Role::Use, &[name.token], detail).map(drop)
    }
}
