//! Loops and `switch`: the statements that `break` leaves.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{ExprId, StmtId, StmtKind};

use super::scope::Exit;
use super::variable::Start;
use super::{Binding, Lowerer, Value};
use crate::ir::Op;

/// How many objects a fast enumeration asks for at a time.
const BATCH: usize = 16;

/// Where `break` and `continue` go.
pub(super) struct Targets {
    end: Exit,
    /// A `switch` has none.
    next: Option<Exit>,
}

impl Lowerer<'_, '_> {
    /// Emits a loop around `turn`, which is given the exit for `break`.
    fn repeat(&mut self, turn: impl FnOnce(&mut Self, &Exit)) {
        let label = self.fresh("Break");
        let end = Exit::Break(label.clone(), self.frames.len());
        let (body, ()) = self.collect(|this| turn(this, &end));
        self.emit(Op::Loop(body));
        self.emit(Op::Label(label));
    }

    /// Emits what `continue` leaves.
    fn loop_body(&mut self, end: &Exit, body: impl FnOnce(&mut Self)) {
        let label = self.fresh("Continue");
        self.targets
            .push(Targets { end: end.clone(), next: Some(Exit::Break(label.clone(), self.frames.len())) });
        body(self);
        self.targets.pop();
        self.emit(Op::Label(label));
    }

    fn test(&mut self, condition: ExprId, end: &Exit) {
        self.scoped(condition, |this| {
            this.mark_line(this.tree[condition].range.first());
            let condition = this.condition(condition);
            this.when(format!("!{condition}"), |this| this.leave(end.clone()));
        });
    }

    pub(super) fn loop_statement(
        &mut self,
        before: Option<ExprId>,
        body: StmtId,
        step: Option<ExprId>,
        after: Option<ExprId>,
    ) {
        self.repeat(|this, end| {
            before.inspect(|&condition| this.test(condition, end));
            this.loop_body(end, |this| this.block(body));
            if let Some(step) = step {
                this.mark_line(this.tree[step].range.first());
                this.scoped(step, |this| this.full_expression(step, |this| this.effect(step)));
            }
            after.inspect(|&condition| this.test(condition, end));
        });
    }

    pub(super) fn switch(&mut self, value: ExprId, body: StmtId) {
        let ty = self.value_type(value);
        let value = self.controlling(value, |this, name| this.module.variable(&ty, name));
        let label = self.fresh("Break");
        self.targets.push(Targets { end: Exit::Break(label.clone(), self.frames.len()), next: None });
        let (body, ()) = self.collect(|this| this.block(body));
        self.targets.pop();
        self.emit(Op::Switch { value, body });
        self.emit(Op::Label(label));
    }

    pub(super) fn break_or_continue(&mut self, id: StmtId) {
        let is_break = self.tree[id].kind == StmtKind::Break;
        let mut exits =
            self.targets.iter().rev().map(|each| if is_break { Some(&each.end) } else { each.next.as_ref() });
        match exits.find_map(|exit| exit.cloned()) {
            Some(exit) => self.leave(exit),
            None => _ = self.invalid(id, "there is no loop here to leave"),
        }
    }

    pub(super) fn for_in(&mut self, element: StmtId, collection: ExprId, body: StmtId) {
        let (object, state, line) =
            (self.held_object(collection), self.fresh("Each"), self.tree[element].range.first());
        let selector = self.module.selector(Symbol::new("countByEnumeratingWithState:objects:count:"));
        let (count, index, mutations) =
            (format!("{state}_count"), format!("{state}_index"), format!("{state}_mutations"));
        self.run(format!("struct _Arc_Enumeration {state} = {{0}}; _Id {state}_buffer[{BATCH}]"));
        self.run(format!("_Size {count} = 0, {index} = 0, {mutations} = 0"));
        self.repeat(|this, end| {
            this.mark_line(line);
            this.when(format!("{index} == {count}"), |this| {
                this.run_call(format!(
                    "{count} = ((_Size (*)(_Id, _Sel, void *, _Id *, _Size))_Arc_msgSend)({object}, {selector}, &{state}, {state}_buffer, {BATCH})"
                ));
                this.when(format!("!{count}"), |this| {
                    if let StmtKind::Expr(target) = this.tree[element].kind {
                        this.assign_element(target, Value::nil());
                    }
                    this.leave(end.clone());
                });
                this.run(format!("if (!{index}) {mutations} = *{state}.mutations; {index} = 0"));
            });
            this.when(format!("*{state}.mutations != {mutations}"), |this| this.run_call(format!("_Arc_enumerationMutation({object})")));
            this.loop_body(end, |this| {
                this.scoped(body, |this| {
                    let item = this.spill(Value::load(format!("{state}.items[{index}++]")), true);
                    this.bind_element(element, item);
                    this.block(body);
                });
            });
        });
    }

    fn assign_element(&mut self, target: ExprId, value: Value) {
        self.full_expression(target, |this| {
            let place = this.place(target);
            this.write(&place, value, target);
        });
    }

    fn bind_element(&mut self, element: StmtId, item: Value) {
        let decl = match &self.tree[element].kind {
            StmtKind::Expr(target) => return self.assign_element(*target, item),
            StmtKind::Declaration(declaration) if let [decl] = declaration.decls[..] => decl,
            _ => {
                self.invalid(element, "a fast enumeration has one variable");
                return;
            }
        };
        let ty = self.types.decl_type(decl);
        // The collection keeps the object alive, so a variable that cannot change needs no reference.
        if self.module.ownership(ty) == Some(Ownership::Strong) && ty.written_ownership().is_none() {
            let name = self.local_name(&self.tree[decl]);
            self.run(format!("_Id {name} = {}", item.code));
            return self.bind(Variable::Local(decl), Binding::new(name, ty));
        }
        self.declare(decl, Start::Value(item));
    }
}
