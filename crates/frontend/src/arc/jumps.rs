//! Jumps into scopes that ARC must set up on entry.
//!
//! Each strong or weak variable, and each block literal that captures one, opens a scope that lasts
//! to the end of its compound statement. The scopes form a tree. A jump is ill-formed if its label
//! lies in a scope that the jump itself does not.

use rustc_hash::FxHashMap;

use super::needs_cleanup;
use crate::Symbol;
use crate::sema::{Inference, Variable};
use crate::syntax::{DeclFlags, DeclId, ExprId, ExprKind, Node, StmtId, StmtKind, Storage, Tree};

/// What a jump may not pass.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protection {
    Variable(DeclId),
    Block(ExprId),
    /// The start of an `@autoreleasepool`, `@try` or `@synchronized`.
    Statement,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Jump {
    /// The `goto` or the `switch`.
    pub from: StmtId,
    pub label: StmtId,
    pub past: Protection,
    /// The statement that holds what is passed.
    pub statement: StmtId,
}

struct Scope {
    parent: Option<usize>,
    protection: Protection,
    statement: StmtId,
}

struct Finder<'a> {
    tree: &'a Tree,
    types: &'a Inference,
    scopes: Vec<Scope>,
    current: Option<usize>,
    switches: Vec<(StmtId, Option<usize>)>,
    labels: FxHashMap<Symbol, (StmtId, Option<usize>)>,
    gotos: Vec<(StmtId, Symbol, Option<usize>)>,
    jumps: Vec<Jump>,
}

/// Every ill-formed jump of the body `root`, once for each thing that it passes.
pub fn protected_jumps(tree: &Tree, types: &Inference, root: StmtId) -> Vec<Jump> {
    let mut finder = Finder {
        tree,
        types,
        scopes: Vec::new(),
        current: None,
        switches: Vec::new(),
        labels: FxHashMap::default(),
        gotos: Vec::new(),
        jumps: Vec::new(),
    };
    finder.stmt(root);
    for (from, name, scope) in std::mem::take(&mut finder.gotos) {
        if let Some(&label) = finder.labels.get(&name) {
            finder.check((from, scope), label);
        }
    }
    finder.jumps
}

impl Finder<'_> {
    fn open(&mut self, protection: Protection, statement: StmtId) {
        self.scopes.push(Scope { parent: self.current, protection, statement });
        self.current = Some(self.scopes.len() - 1);
    }

    /// A scope is numbered after its ancestors, so the higher of two can always step up.
    fn check(
        &mut self,
        (from, mut outer): (StmtId, Option<usize>),
        (label, mut inner): (StmtId, Option<usize>),
    ) {
        while let Some(entered) = inner.filter(|_| inner != outer) {
            if let Some(left) = outer.filter(|&left| left > entered) {
                outer = self.scopes[left].parent;
                continue;
            }
            let Scope { parent, protection, statement } = self.scopes[entered];
            self.jumps.push(Jump { from, label, past: protection, statement });
            inner = parent;
        }
    }

    fn enclosed(&mut self, inside: impl FnOnce(&mut Self)) {
        let before = self.current;
        inside(self);
        self.current = before;
    }

    fn stmt(&mut self, id: StmtId) {
        match &self.tree[id].kind {
            StmtKind::Declaration(declaration) => {
                for &decl in &declaration.decls {
                    let automatic = matches!(self.tree[decl].storage, Storage::Automatic | Storage::Register);
                    if automatic
                        && (needs_cleanup(self.types.decl_type(decl))
                            || self.types.is_owning_record(decl)
                            || self.tree[decl].flags.contains(DeclFlags::BLOCK))
                    {
                        self.open(Protection::Variable(decl), id);
                    }
                    self.tree[decl].init.inspect(|&init| self.expr(init, id));
                }
            }
            StmtKind::Expr(expr) | StmtKind::Return(Some(expr)) => self.expr(*expr, id),
            StmtKind::Label(name) => _ = self.labels.insert(name.symbol, (id, self.current)),
            StmtKind::Goto(name) => self.gotos.push((id, name.symbol, self.current)),
            StmtKind::Case { .. } | StmtKind::Default => {
                if let Some(&switch) = self.switches.last() {
                    self.check(switch, (id, self.current));
                }
            }
            kind => self.enclosed(|this| {
                let is_switch = matches!(kind, StmtKind::Switch { .. });
                if matches!(
                    kind,
                    StmtKind::AutoreleasePool(_) | StmtKind::Try { .. } | StmtKind::Synchronized { .. }
                ) {
                    this.open(Protection::Statement, id);
                }
                let is_sequence = matches!(
                    kind,
                    StmtKind::Compound(_)
                        | StmtKind::Labeled(_)
                        | StmtKind::For { .. }
                        | StmtKind::ForIn { .. }
                );
                this.tree.children(id, |child| match child {
                    Node::Expr(expr) => this.expr(expr, id),
                    Node::Stmt(stmt) if is_sequence => this.stmt(stmt),
                    Node::Stmt(stmt) => this.enclosed(|this| {
                        this.switches.extend(is_switch.then_some((id, this.current)));
                        this.stmt(stmt);
                        this.switches.truncate(this.switches.len() - usize::from(is_switch));
                    }),
                });
            }),
        }
    }

    fn expr(&mut self, id: ExprId, statement: StmtId) {
        self.tree.walk(id, &mut |node| match node {
            Node::Stmt(inner) => {
                self.enclosed(|this| this.stmt(inner));
                false
            }
            Node::Expr(expr) => {
                let is_block = matches!(self.tree[expr].kind, ExprKind::Block { .. });
                if is_block
                    && self.types.captures(expr).iter().any(|&variable| self.capture_needs_cleanup(variable))
                {
                    self.open(Protection::Block(expr), statement);
                }
                true
            }
        });
    }

    fn capture_needs_cleanup(&self, variable: Variable) -> bool {
        match variable {
            Variable::Local(decl) => {
                !self.tree[decl].flags.contains(DeclFlags::BLOCK) && needs_cleanup(self.types.decl_type(decl))
            }
            Variable::Parameter(index) => {
                self.types.signature().parameters.get(index as usize).is_some_and(|p| needs_cleanup(&p.ty))
            }
            Variable::SelfValue => true,
            Variable::Command => false,
        }
    }
}
