//! Statements.

use objc_arc_frontend::sema::{ObjectBase, TyKind};
use objc_arc_frontend::syntax::{ExprId, Name, StmtId, StmtKind, TokenRange};

use super::expr::integer_literal;
use super::scope::{Cleanup, Exit};
use super::variable::Start;
use super::{Lowerer, Value};
use crate::ir::{Op, Owner, Role};

impl Lowerer<'_, '_> {
    /// The statements of a compound statement, in the scope that is open.
    pub(super) fn statements_of(&mut self, id: StmtId) {
        match &self.tree[id].kind {
            StmtKind::Compound(list) | StmtKind::Labeled(list) => {
                list.iter().for_each(|&each| self.statement(each))
            }
            _ => self.statement(id),
        }
    }

    /// A statement as a scope of its own.
    pub(super) fn block(&mut self, id: StmtId) {
        self.scoped(id, |this| this.statements_of(id));
    }

    pub(super) fn statement(&mut self, id: StmtId) {
        let stmt = &self.tree[id];
        self.position = stmt.range.start;
        if !matches!(stmt.kind, StmtKind::Compound(_) | StmtKind::Labeled(_) | StmtKind::Empty) {
            self.mark_line(stmt.range.first());
        }
        match stmt.kind {
            StmtKind::Compound(_) | StmtKind::Labeled(_) => self.block(id),
            StmtKind::Declaration(ref declaration) => {
                for &decl in &declaration.decls {
                    self.declare(decl, self.tree[decl].init.map_or(Start::Nothing, Start::Initializer));
                }
            }
            StmtKind::Expr(expr) => self.full_expression(expr, |this| this.effect(expr)),
            StmtKind::Empty => {}
            StmtKind::If { condition, then, otherwise } => self.scoped(id, |this| {
                let condition = this.condition(condition);
                let (then, ()) = this.collect(|this| this.block(then));
                let (otherwise, _) =
                    this.collect(|this| otherwise.inspect(|&otherwise| this.block(otherwise)));
                this.emit(Op::If { condition, then, otherwise });
            }),
            StmtKind::While { condition, body } => self.loop_statement(Some(condition), body, None, None),
            StmtKind::DoWhile { body, condition } => self.loop_statement(None, body, None, Some(condition)),
            StmtKind::For { init, condition, step, body } => self.scoped(id, |this| {
                init.inspect(|&init| this.statement(init));
                this.loop_statement(condition, body, step, None);
            }),
            StmtKind::ForIn { element, collection, body } => {
                self.scoped(id, |this| this.for_in(element, collection, body))
            }
            StmtKind::Switch { value, body } => self.scoped(id, |this| this.switch(value, body)),
            StmtKind::Case { value, last } => {
                let bounds: Vec<String> =
                    [Some(value), last].into_iter().flatten().map(|it| self.case_value(it)).collect();
                self.emit(Op::Case(format!("case {}", bounds.join(" ... "))));
            }
            StmtKind::Default => self.emit(Op::Case("default".to_owned())),
            StmtKind::Label(name) => self.emit(Op::Label(format!("label_{}_{}", name.symbol, name.token))),
            StmtKind::Goto(name) => {
                let (label, token) = self.find_label(name);
                self.leave(Exit::Goto(label, token));
            }
            StmtKind::ComputedGoto(target) => self.computed_goto(id, target),
            StmtKind::Break | StmtKind::Continue => self.break_or_continue(id),
            StmtKind::Return(value) => self.return_statement(id, value),
            StmtKind::Try { body, ref catches, finally } => {
                self.scoped(id, |this| this.try_statement(body, catches, finally))
            }
            StmtKind::Throw(exception) => self.throw(id, exception),
            StmtKind::Synchronized { object, body } => self.scoped(id, |this| {
                let object = this.held_object(object);
                this.run_call(format!("_Arc_sync_enter({object})"));
                this.defer_guarded(["_Arc_unlock", &object, "0"], None);
                this.block(body);
            }),
            // An exception leaves the pool alone, since it may be all that keeps the exception alive.
            StmtKind::AutoreleasePool(body) => self.scoped(id, |this| {
                let pool = this.fresh("Pool");
                this.manage(format!("void *{pool} = _Arc_autoreleasePoolPush()"), "push pool".to_owned());
                let statement = format!("_Arc_autoreleasePoolPop({pool})");
                this.defer(Cleanup::Statement {
                    statement,
                    description: Some("pop pool".to_owned()),
                    guard: None,
                });
                this.block(body);
            }),
            StmtKind::StaticAssert(condition) if self.types.constant(condition) == Some(0) => {
                self.invalid(condition, "static assertion failed");
            }
            StmtKind::StaticAssert(_) => {}
            StmtKind::Asm(ref operands) => self.full_expression(id, |this| this.assembly(id, operands)),
            StmtKind::Unknown => _ = self.invalid(id, "this statement uses a macro that is not defined"),
        }
    }

    /// Evaluates the expression that controls a statement. The text is valid until the next operation.
    pub(super) fn controlling(
        &mut self,
        expr: ExprId,
        declare: impl FnOnce(&mut Self, &str) -> String,
    ) -> String {
        let (name, start) = (self.fresh("T"), self.ops.len());
        let mut plain = None;
        self.full_expression(expr, |this| {
            let value = this.value(expr);
            match this.ops.is_empty() {
                true => plain = Some(value.code),
                false => this.run(format!("{name} = {}", value.code)),
            }
        });
        plain.unwrap_or_else(|| {
            let declaration = declare(self, &name);
            self.ops.insert(start, Op::Do(declaration));
            name
        })
    }

    pub(super) fn condition(&mut self, expr: ExprId) -> String {
        if matches!(self.types.ty(expr).kind, TyKind::Record(_) | TyKind::Void) {
            self.invalid(expr, format!("a value of type `{}` is not a condition", self.types.ty(expr)));
        }
        self.controlling(expr, |_, name| format!("_Bool {name}"))
    }

    fn case_value(&mut self, expr: ExprId) -> String {
        match self.types.constant(expr) {
            Some(value) => integer_literal(value),
            None => self.constant_initializer(expr, &self.value_type(expr)),
        }
    }

    /// Evaluates an object for a statement that needs it to stay alive.
    pub(super) fn held_object(&mut self, expr: ExprId) -> String {
        let (name, ty) = (self.fresh("Held"), ObjectBase::Id.into());
        let owner = self.module.is_arc.then(|| {
            self.add_owner(Owner {
                is_constant: true,
                ..Owner::new(name.clone(), self.label(expr), Role::Capture)
            })
        });
        match owner {
            Some(owner) => self.begin_owner(owner),
            None => self.run(format!("_Id {name}")),
        }
        self.full_expression(expr, |this| {
            let value = this.value_as(expr, &ty);
            match owner {
                Some(owner) => this.acquire(owner, value, false),
                None => this.run(format!("{name} = {}", value.code)),
            }
        });
        name
    }

    /// The C name and the token of a label. `__label__` and blocks let a name recur, so the nearest counts.
    pub(super) fn find_label(&mut self, name: Name) -> (String, u32) {
        let tokens = self.usage.labels.get(&name.symbol).map_or(&[][..], Vec::as_slice);
        let inside =
            |range: TokenRange| tokens.iter().copied().find(|&token| range.contains(TokenRange::at(token)));
        let token = self.frames.iter().rev().find_map(|frame| inside(frame.range));
        if token.is_none() {
            self.module.at = self.body.tokens().span(name.range());
            self.module.invalid(format!("there is no label `{}` in this function", name.symbol));
        }
        (format!("label_{}_{}", name.symbol, token.unwrap_or(0)), token.unwrap_or(0))
    }

    fn computed_goto(&mut self, id: StmtId, target: ExprId) {
        self.has_computed_goto = true;
        let tree = self.tree;
        let labels = tree.expr_ids().filter_map(|each| match tree[each].kind {
            objc_arc_frontend::syntax::ExprKind::LabelAddress(name) => self.usage.labels.get(&name.symbol),
            _ => None,
        });
        if labels.flatten().any(|&token| !self.cleanups_before(&Exit::Goto(String::new(), token)).is_empty())
        {
            self.unsupported(id, "a computed `goto` out of a scope that has cleanups");
        }
        let address = self.controlling(target, |_, name| format!("const void *{name}"));
        self.run(format!("goto *{address}"));
    }

    /// The statement's own tokens, with each operand replaced.
    fn assembly(&mut self, id: StmtId, operands: &[ExprId]) {
        let range = self.tree[id].range;
        let tokens = self.body.tokens();
        let words = |start: u32, end: u32| {
            let words = tokens.slice(TokenRange { start, end }).iter().map(|token| token.symbol.as_str());
            words.collect::<Vec<_>>().join(" ")
        };
        if words(range.start, range.end).split('(').next().is_some_and(|head| head.contains("goto")) {
            self.unsupported(id, "`asm goto`");
        }
        let (mut text, mut next) = (String::new(), range.start);
        for &operand in operands {
            let Value { code, .. } = self.value(operand);
            text = format!("{text}{} {code} ", words(next, self.tree[operand].range.start));
            next = self.tree[operand].range.end;
        }
        self.run_call(text + words(next, range.end).trim_end_matches(';'));
    }
}
