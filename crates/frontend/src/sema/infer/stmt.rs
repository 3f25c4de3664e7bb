//! Statements, and the scopes that they open.

use super::{ConversionSite, Local, Typer, Variable};
use crate::arc;
use crate::sema::{RecordHome, Ty, TyKind};
use crate::syntax::{DeclId, DeclRole, ExprId, Node, StmtId, StmtKind, Storage, TypeKind};

impl Typer<'_> {
    pub(super) fn stmt(&mut self, id: StmtId) {
        match self.tree[id].kind {
            _ if self.tree.is_cxx() && self.cxx_stmt(id) => {}
            StmtKind::Declaration(ref declaration) => {
                if declaration.decls.is_empty() {
                    self.lower(declaration.base);
                }
                declaration.decls.iter().for_each(|&decl| self.declare(decl));
            }
            StmtKind::Return(value) => self.return_statement(value),
            StmtKind::ForIn { element, collection, body } => self.scoped(|this| {
                this.object_operand(collection);
                this.stmt(element);
                if let StmtKind::Declaration(declaration) = &this.tree[element].kind {
                    for &decl in &declaration.decls {
                        this.record_decl(decl, &arc::infer_enumeration_variable(this.local_type(decl)));
                    }
                }
                this.stmt(body);
            }),
            StmtKind::Try { body, ref catches, finally } => {
                self.stmt(body);
                for catch in catches {
                    self.scoped(|this| {
                        catch.parameter.inspect(|&parameter| this.declare(parameter));
                        this.stmt(catch.body);
                    });
                }
                finally.inspect(|&finally| self.stmt(finally));
            }
            StmtKind::StaticAssert(_) | StmtKind::Case { .. } => self.tree.children(id, |child| {
                if let Node::Expr(expr) = child {
                    self.expr(expr);
                    self.constant(expr);
                }
            }),
            StmtKind::Compound(_) | StmtKind::For { .. } => self.scoped(|this| this.children(id)),
            _ => self.children(id),
        }
    }

    pub(super) fn children(&mut self, id: StmtId) {
        self.tree.children(id, |child| match child {
            Node::Expr(expr) => _ = self.expr(expr),
            Node::Stmt(stmt) => self.stmt(stmt),
        });
    }

    fn object_operand(&mut self, operand: ExprId) {
        let ty = self.expr(operand);
        self.as_object(operand, &ty);
    }

    fn return_statement(&mut self, value: Option<ExprId>) {
        let expected = match self.blocks.last() {
            Some(block) => block.result.clone(),
            None => Some(self.concrete(&self.out.signature.result)),
        };
        let given = match (value, expected) {
            (Some(value), Some(expected)) => return self.expr_as(value, &expected, ConversionSite::Return),
            (None, Some(_)) => return,
            // `return nil` does not decide a block's result: a later `return` may say more.
            (Some(value), None) if self.tree.is_null(value) && self.expr(value).pointee().is_some() => {
                Ty::default()
            }
            (Some(value), None) => self.expr(value).value(),
            (None, None) => TyKind::Void.into(),
        };
        if let Some(block) = self.blocks.last_mut() {
            block.result = Some(given);
        }
    }

    /// `seen` ends the search in a record that wrongly contains itself.
    fn has_owning_field(&mut self, ty: &Ty, seen: &mut Vec<Option<RecordHome>>) -> bool {
        let TyKind::Record(record) = &ty.element().kind else { return false };
        if seen.contains(&record.definition) {
            return false;
        }
        seen.push(record.definition);
        self.fields(ty.element()).iter().map(|field| field.ty.element()).any(|field| {
            arc::needs_cleanup(field) && !field.is_guessed() || self.has_owning_field(field, seen)
        })
    }

    /// Puts a local's name in scope.
    pub(super) fn bind(&mut self, id: DeclId) {
        let local = match self.tree[id].storage {
            Storage::Typedef => Local::Typedef(id),
            _ => Local::Variable(Variable::Local(id), self.blocks.len()),
        };
        if let Some(name) = self.tree[id].name.filter(|_| self.tree[id].role != DeclRole::File) {
            self.scopes.bind(name.symbol, local);
        }
    }

    pub(super) fn declare(&mut self, id: DeclId) {
        let decl = &self.tree[id];
        if self.tree.is_cxx() && self.cxx_declare(id) {
            return;
        }
        if let (TypeKind::Inferred, Some(init)) = (&self.tree[decl.ty].kind, decl.init) {
            let mut ty = self.expr(init).value();
            ty.qualifiers |= self.tree[decl.ty].qualifiers;
            ty.ownership = self.tree[decl.ty].ownership.first().map(|written| written.ownership);
            self.record_decl(id, &arc::infer_object(ty));
            return self.bind(id);
        }
        let ty = self.decl_type(id);
        self.record_decl(id, &ty);
        self.bind(id);
        if self.segment.is_none() && self.has_owning_field(&ty, &mut Vec::new()) {
            self.out.owning_records.push(id);
        }
        if let Some(init) = decl.init {
            self.initializer(init, &ty, ConversionSite::Initializer(id));
            if self.tree.is_cxx()
                && !matches!(self.tree[decl.ty].kind, TypeKind::Named { name, .. } if name.as_str().contains(' '))
            {
                self.lend_if_unknown(init, &ty);
            }
        }
    }
}
