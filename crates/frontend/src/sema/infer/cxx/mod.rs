//! The types and names of C++, as far as they decide who owns an object.

mod call;
mod facts;
mod flow;

use std::sync::Arc;

pub use facts::{CxxFacts, Part, Sink};

use super::{ConversionSite, Resolution, Typer};
use crate::arc::is_counted;
use crate::sema::env::Meaning;
use crate::sema::library::{self, Template};
use crate::sema::{
    ArgumentSite, Global, RecordHome, RecordTy, Ref, TemplateArgument, Ty, TyFlags, TyKind, conventions,
};
use crate::syntax::{
    Arithmetic, BinaryOp, DeclId, ExprId, ExprKind, Form, NameUse, Node, RecordId, StmtId, StmtKind, TypeId,
    TypeKind, UnaryOp, split_member,
};
use crate::{Symbol, arc};

impl Typer<'_> {
    /// What a name means as a type, if C++ gives it a meaning.
    pub(in crate::sema) fn cxx_type(&mut self, name: Symbol, written: &[TypeId]) -> Option<Ty> {
        let text = name.as_str();
        if let (Some(member), &[outer]) = (text.strip_prefix("::"), written) {
            return Some(self.lower(outer).member_type(member));
        }
        let is_builtin = matches!(text, "id" | "Class" | "instancetype" | "SEL" | "Protocol");
        if is_builtin || self.scopes.get(name).is_some() {
            return None;
        }
        let definition = self
            .tags
            .get(name)
            .map(RecordHome::Body)
            .or_else(|| self.env.record(name).map(RecordHome::FileScope));
        let meaning = self.env.meaning(name);
        let is_named = matches!(meaning, Some(Meaning::Typedef(_) | Meaning::Class(_)));
        if is_named && (written.is_empty() || matches!(meaning, Some(Meaning::Class(_)))) {
            return None;
        }
        let bare = text.strip_prefix("std::").unwrap_or(text);
        let mut ty = match definition {
            Some(definition) => self.class_type(name, definition),
            None if self.env.enum_definition(name).is_some() => Arithmetic::Int.into(),
            None if library::is_template(bare) && !written.is_empty() || library::is_type(bare) => {
                library::record(&format!("std::{bare}"), Vec::new())
            }
            None if text.ends_with("_t") || text.contains(' ') => Ty::default(),
            None if bare != text => library::record(text, Vec::new()),
            None if !written.is_empty() && !self.is_used_as(name, NameUse::Class) => {
                library::record(text, Vec::new())
            }
            // A class of a missing header is more likely C++'s, unless its name has a prefix as Cocoa's do.
            None if conventions::has_class_prefix(text) && !self.is_used_as(name, NameUse::ValueType)
                || self.is_used_as(name, NameUse::Class)
                || conventions::guess_type(text).is_some() =>
            {
                return None;
            }
            None => Ty::default(),
        };
        let is_container = ty.template().is_some();
        let manages = match definition {
            Some(RecordHome::FileScope(class)) => {
                self.env.class_facts(class).map_or(&[][..], |facts| &facts.manages)
            }
            _ => &[],
        };
        if let TyKind::Record(record) = &mut ty.kind {
            let argument = |(index, &id): (usize, &TypeId)| {
                let ty = self.lower(id);
                let is_held = is_counted(&ty) && manages.get(index) != Some(&true);
                let site = is_held.then_some(ArgumentSite { segment: self.segment, ty: id, is_container });
                TemplateArgument { ty, site }
            };
            Arc::make_mut(record).arguments = written.iter().enumerate().map(argument).collect();
        }
        Some(Ty { alias: Some(name), ..ty })
    }

    fn class_type(&self, tag: Symbol, definition: RecordHome) -> Ty {
        let is_union = match definition {
            RecordHome::FileScope(class) => self.env[class].is_union,
            RecordHome::Body(id) => self.tree[id].is_union,
        };
        let (definition, arguments) = (Some(definition), Vec::new());
        let is_class = self.is_class(definition);
        TyKind::Record(Arc::new(RecordTy { tag: Some(tag), is_union, definition, arguments, is_class }))
            .into()
    }

    /// Whether a record has a constructor, so that a list does not fill its fields.
    pub(in crate::sema) fn is_class(&self, definition: Option<RecordHome>) -> bool {
        let Some(RecordHome::FileScope(class)) = definition.filter(|_| self.env.is_cxx()) else {
            return false;
        };
        self.env[class]
            .tag
            .is_some_and(|tag| self.env.declares(Symbol::new(&format!("{0}::{0}", tag.symbol))))
    }

    /// Finds the overload that `decl` defines, and the class that it is a member of.
    pub(super) fn enter_function(&mut self, decl: Ref<DeclId>) -> Option<Arc<Global>> {
        let name = self.env[decl].name?.symbol;
        self.this = split_member(name).and_then(|(class, _)| self.env.record(Symbol::new(class)));
        let own =
            self.env.overloads(name, 0).iter().find(|each| each.declarations.contains(&decl)).cloned()?;
        self.link_declarations(&own);
        Some(own)
    }

    /// The meaning of a name that is qualified, or that a member function finds in its class.
    pub(super) fn cxx_name(&mut self, expr: ExprId, name: Symbol) -> Option<(Resolution, Ty)> {
        let (class, own) = match split_member(name) {
            Some(_) if name.as_str().starts_with("std::") => {
                return Some((Resolution::Undeclared, Ty::default()));
            }
            Some((scope, own)) => (self.scope_named(Symbol::new(scope)), own),
            None => (self.this, name.as_str()),
        };
        let class = class.map(|class| (class, self.this_type(class)));
        match &class {
            Some((_, ty)) if own == "this" => Some((Resolution::None, ty.clone().pointer())),
            Some((_, ty)) if let Some(found) = self.class_member(ty, Symbol::new(own)) => Some(found),
            _ if own != name.as_str() => Some(self.file_scope(expr, Symbol::new(own))),
            _ => None,
        }
    }

    fn scope_named(&mut self, name: Symbol) -> Option<Ref<RecordId>> {
        let ty = self.cxx_type(name, &[]).unwrap_or_else(|| self.named_type(name));
        if let RecordHome::FileScope(class) = ty.record()?.definition? { Some(class) } else { None }
    }

    fn this_type(&self, class: Ref<RecordId>) -> Ty {
        self.class_type(
            self.env[class].tag.map_or(crate::sym::EOF, |tag| tag.symbol),
            RecordHome::FileScope(class),
        )
    }

    /// A field, a static member or a member function of `ty` or of one of its bases.
    fn class_member(&mut self, ty: &Ty, name: Symbol) -> Option<(Resolution, Ty)> {
        let field = |this: &mut Self, holder: &Ty| {
            let field = this.field(holder, name, 0)?;
            let mut own = field.ty.clone();
            own.qualifiers |= ty.qualifiers & crate::syntax::Qualifiers::CONST;
            Some((Resolution::Field(field), own))
        };
        let RecordHome::FileScope(class) = ty.record()?.definition? else { return field(self, ty) };
        let namesakes = self.env[class].tag.map(|tag| self.env.namesakes(tag.symbol)).unwrap_or_default();
        let mut classes = self
            .env
            .with_bases_at(class, self.depth)
            .into_iter()
            .chain(namesakes.into_iter().filter(|&other| other != class));
        classes.find_map(|each| field(self, &self.this_type(each))).or_else(|| {
            let member = self.env.member_of(class, name.as_str(), self.depth)?;
            let first = Arc::clone(self.env.overloads(member, self.depth).first()?);
            self.link_declarations(&first);
            Some((Resolution::Global(Arc::clone(&first)), first.ty.clone()))
        })
    }

    /// Types an expression that means something else in C++ than in C. Its operands are not typed yet.
    pub(super) fn cxx_expr(&mut self, id: ExprId) -> Option<Ty> {
        let tree = self.tree;
        Some(match (&tree[id].kind, tree.cxx().form(id)) {
            (&ExprKind::Name(name), Some(Form::OwnMember)) => {
                let member = self.this.and_then(|class| self.class_member(&self.this_type(class), name));
                let (resolution, ty) = member.unwrap_or((Resolution::Undeclared, Ty::default()));
                self.resolve(id, resolution);
                ty
            }
            (&ExprKind::Assign { target, value, .. }, Some(Form::Initialize)) => {
                let to = match (self.expr(target), &tree[target].kind) {
                    (ty, &ExprKind::Name(base)) if ty.is_unknown() && self.is_undeclared(target) => {
                        self.cxx_type(base, &[]).unwrap_or_else(|| self.named_type(base))
                    }
                    (ty, _) => ty,
                };
                self.initializer(value, &to, ConversionSite::Assignment(id));
                self.lend_if_unknown(value, &to);
                to.value()
            }
            (&ExprKind::Assign { op: None, target, value }, _) => self.assignment(id, target, value),
            (&ExprKind::CompoundLiteral { ty, init }, form) => {
                let ty = arc::infer_object(self.lower(ty));
                let ty = self.completed(ty, init);
                let is_made = ty
                    .record()
                    .and_then(|made| made.tag)
                    .is_some_and(|tag| tag.as_str().starts_with("std::make_"));
                let made = ty.item().filter(|_| is_made).map_or(ty.clone(), |item| item.ty);
                self.initializer(init, &made, ConversionSite::Element);
                self.lend_if_unknown(init, &made);
                if !made.is_from_library() && made.record().is_none_or(|record| record.is_class) {
                    self.out.cxx.parts.insert(id, Part::Effect);
                }
                if form == Some(&Form::New) { ty.element().clone().pointer() } else { ty }
            }
            (&ExprKind::Statement(block), Some(Form::Condition)) => {
                self.children(block);
                Arithmetic::Int.into()
            }
            (&ExprKind::Block { signature, body }, Some(Form::Lambda(_))) => {
                let signature = self.block(id, signature, body).signature().cloned().unwrap_or_default();
                library::record("std::lambda", vec![Ty::from(TyKind::Function(signature)).into()])
            }
            _ => return None,
        })
    }

    fn is_undeclared(&self, expr: ExprId) -> bool {
        matches!(self.out.resolutions.get(expr.index()), Some(Resolution::Undeclared))
    }

    fn type_of(&self, expr: ExprId) -> Ty {
        self.out.exprs.get(expr.index()).cloned().unwrap_or_default()
    }

    /// Notes that `expr` is `item`, and gives its type.
    fn yields(&mut self, expr: ExprId, item: Option<TemplateArgument>) -> Ty {
        let Some(TemplateArgument { ty, site }) = item else { return Ty::default() };
        self.out.cxx.parts.extend(site.map(|site| (expr, Part::Element(site))));
        ty
    }

    /// Corrects the type that C's rules gave an expression whose operand is a class.
    pub(super) fn overloaded(&mut self, id: ExprId, ty: Ty) -> Ty {
        match self.tree[id].kind {
            ExprKind::Name(_) => {
                match self.out.resolutions.get(id.index()).cloned() {
                    Some(Resolution::Variable(super::Variable::Local(decl))) => {
                        let alias = self.out.cxx.aliases.get(&decl).copied();
                        self.out.cxx.parts.extend(alias.map(|site| (id, Part::Element(site))));
                    }
                    Some(Resolution::Global(global)) => self.link_declarations(&global),
                    _ => {}
                }
                ty
            }
            ExprKind::Unary(UnaryOp::Deref, operand) if self.type_of(operand).record().is_some() => {
                let holder = self.type_of(operand);
                self.operator(id, &holder, "operator*", &[]).unwrap_or_else(|| self.yields(id, holder.item()))
            }
            ExprKind::Index { base, index } if self.type_of(base).record().is_some() => {
                let holder = self.type_of(base);
                self.operator(id, &holder, "operator[]", &[index])
                    .unwrap_or_else(|| self.yields(id, holder.subscripted()))
            }
            ExprKind::Binary(op, left, right) => {
                let (first, second) = (self.type_of(left), self.type_of(right));
                self.link(&first, &second);
                let is_class = first.record().is_some() || first.is_unknown();
                match op {
                    BinaryOp::Add | BinaryOp::Subtract if first.template() == Some(Template::Iterator) => {
                        if second.record().is_some() {
                            Arithmetic::Long.into()
                        } else {
                            first
                        }
                    }
                    BinaryOp::ShiftLeft | BinaryOp::ShiftRight if is_class => {
                        self.out.cxx.parts.insert(id, Part::Effect);
                        self.lend(right, Sink::Unknown);
                        ty
                    }
                    _ => ty,
                }
            }
            _ => ty,
        }
    }

    /// `base.name` or `base->name`, unless Objective-C or C knows it.
    pub(super) fn cxx_member(
        &mut self,
        expr: ExprId,
        base: ExprId,
        name: Symbol,
        arrow: bool,
        ty: &Ty,
    ) -> Option<Ty> {
        let holder = match ty.pointee() {
            _ if ty.is_retainable() => return None,
            Some(pointee) if arrow => pointee.clone(),
            None if arrow && ty.record().is_some() => match ty.item() {
                Some(item) => item.ty,
                None => self
                    .operator(base, ty, "operator->", &[])
                    .and_then(|to| to.pointee().cloned())
                    .unwrap_or_default(),
            },
            _ => ty.clone(),
        };
        let is_message = |base: ExprId| {
            let resolution = self.out.resolutions.get(self.tree.without_parens(base).index());
            matches!(resolution, Some(Resolution::Send(_) | Resolution::Property(_)))
        };
        if !matches!(holder.kind, TyKind::Record(_) | TyKind::Unknown)
            || !arrow && ty.is_unknown() && is_message(base)
        {
            return None;
        }
        let part = ["first", "second"].iter().position(|&each| each == name.as_str());
        let (resolution, ty) = match (holder.template(), part) {
            (Some(Template::Pair), Some(index)) => {
                (Resolution::None, self.yields(expr, holder.argument(index)))
            }
            _ => self.class_member(&holder, name).unwrap_or_else(|| {
                if !holder.is_from_library() {
                    self.out.cxx.parts.insert(expr, Part::Unknown(name));
                }
                (Resolution::Undeclared, Ty::default())
            }),
        };
        self.resolve(expr, resolution);
        self.holder = holder;
        Some(ty)
    }

    /// Types a statement that only C++ has.
    pub(super) fn cxx_stmt(&mut self, id: StmtId) -> bool {
        match self.tree[id].kind {
            StmtKind::ForIn { element, collection, body } if self.tree.cxx().is_range(collection) => self
                .scoped(|this| {
                    let ty = this.expr(collection);
                    let item = ty.item().or_else(|| ty.pointee().map(|element| element.clone().into()));
                    match &this.tree[element].kind {
                        StmtKind::Declaration(declaration) => {
                            declaration
                                .decls
                                .iter()
                                .for_each(|&decl| this.declare_from(decl, item.clone(), true));
                        }
                        _ => this.stmt(element),
                    }
                    this.stmt(body);
                }),
            StmtKind::If { .. } | StmtKind::While { .. } | StmtKind::Switch { .. } => {
                self.scoped(|this| this.children(id))
            }
            StmtKind::Declaration(ref declaration)
                if declaration
                    .decls
                    .first()
                    .is_some_and(|&first| self.tree.cxx().binding(first).is_some()) =>
            {
                let mut whole = None;
                self.tree.children(id, |init| {
                    if let Node::Expr(init) = init {
                        whole = Some(self.expr(init).into());
                    }
                });
                declaration.decls.iter().for_each(|&decl| self.declare_from(decl, whole.clone(), false));
            }
            _ => return false,
        }
        true
    }

    /// Declares a variable whose type is deduced, or that is a reference.
    pub(super) fn cxx_declare(&mut self, id: DeclId) -> bool {
        let decl = &self.tree[id];
        let Some(init) =
            decl.init.filter(|_| self.is_deduced(decl.ty) || self.tree.cxx().is_reference(decl.ty))
        else {
            return false;
        };
        let ty = self.expr(init);
        let site = self.out.cxx.element(self.tree.without_parens(init));
        self.declare_from(id, Some(TemplateArgument { ty: ty.clone(), site }), false);
        if !self.is_deduced(decl.ty) {
            self.convert(init, &ty, &self.local_type(id), ConversionSite::Initializer(id));
        }
        true
    }

    fn is_deduced(&self, ty: TypeId) -> bool {
        std::iter::successors(Some(ty), |&ty| self.tree.derived_from(ty))
            .any(|ty| self.tree[ty].kind == TypeKind::Inferred)
            && !matches!(self.tree[ty].kind, TypeKind::Function { .. })
    }

    fn declare_from(&mut self, id: DeclId, mut source: Option<TemplateArgument>, is_in_loop: bool) {
        let (tree, decl) = (self.tree, &self.tree[id]);
        let (is_reference, binding) = (tree.cxx().is_reference(decl.ty), tree.cxx().binding(id));
        if let Some(index) = binding {
            let whole = source.filter(|whole| whole.ty.template() == Some(Template::Pair));
            source = whole.and_then(|whole| whole.ty.argument(index as usize));
        }
        let (from, site) = source.map_or((Ty::default(), None), |source| (source.ty, source.site));
        let mut ty = self.decl_type(id);
        if self.is_deduced(decl.ty) {
            let base =
                std::iter::successors(Some(decl.ty), |&ty| tree.derived_from(ty)).last().unwrap_or(decl.ty);
            ty = if is_reference { from } else { from.value() };
            if !matches!(tree[decl.ty].kind, TypeKind::Pointer(_)) {
                ty.qualifiers |= tree[base].qualifiers;
            }
            ty.flags.set(TyFlags::REFERENCE, is_reference);
            ty.ownership = tree[base].ownership.first().map(|written| written.ownership).or(ty.ownership);
            ty = arc::infer_object(ty);
        } else {
            self.link(&from, &ty);
        }
        match site {
            Some(site) if is_reference || binding.is_some() => self.out.cxx.aliases.insert(id, site),
            Some(site) if is_in_loop => self.out.cxx.loop_copies.insert(id, site),
            _ => None,
        };
        self.record_decl(id, &ty);
        self.bind(id);
    }
}
