//! `@try` and `@throw`. `exceptions.h` explains how C comes to catch.
//!
//! An attempt stops every exception. Its handlers then test the class, and throw again if none fits.

use objc_arc_frontend::sema::ObjectBase;
use objc_arc_frontend::syntax::{Catch, ExprId, StmtId};

use super::scope::{Cleanup, Exit};
use super::variable::Start;
use super::{Lowerer, Value};
use crate::ir::Op;
use crate::module::quote;

impl Lowerer<'_, '_> {
    /// Declares an attempt, whose exception runs `on_exception`. The caller opens it in an inner scope.
    fn attempt(&mut self, on_exception: impl FnOnce(&mut Self, &str)) -> String {
        self.has_try = true;
        let name = self.fresh("Try");
        self.run(format!("_Arc_Attempt {name}"));
        self.when(format!("__builtin_setjmp({name}.resume)"), |this| {
            on_exception(this, &format!("{name}.exception"))
        });
        format!("_Arc_openAttempt({name})")
    }

    pub(super) fn try_statement(&mut self, body: StmtId, catches: &[Catch], finally: Option<StmtId>) {
        let Some(finally) = finally else { return self.try_and_catch(body, catches) };
        let (name, index) = (self.fresh("Finally"), self.finally_exits.len());
        let pending = format!("{name}_exception");
        self.finally_exits.push(Vec::new());
        self.run(format!("int {name}_next = 0; void *{pending} = 0"));
        let open = self.attempt(|this, exception| {
            this.run(format!("{pending} = {exception}; _Arc_begin_catch({pending})"));
            this.emit(Op::Goto(name.clone()));
        });
        let mut range = self.tree[body].range;
        range.end = self.tree[finally].range.start;
        self.framed(range, false, |this| {
            this.run(open);
            this.defer(Cleanup::Finally(index, name.clone()));
            this.try_and_catch(body, catches);
        });
        self.emit(Op::Label(name.clone()));
        self.scoped(finally, |this| {
            this.position = range.start;
            this.defer_guarded(["_Arc_endCatch", &pending, "0"], None);
            this.block(finally);
            this.when(pending.clone(), |this| this.run_call(format!("_Arc_exception_rethrow({pending})")));
        });
        for (exit, number) in std::mem::take(&mut self.finally_exits[index]).into_iter().zip(1..) {
            self.when(format!("{name}_next == {number}"), |this| this.leave(exit));
        }
    }

    fn try_and_catch(&mut self, body: StmtId, catches: &[Catch]) {
        let Some(last) = catches.last() else { return self.block(body) };
        let (label, mut range) = (self.fresh("Caught"), self.tree[body].range);
        let end = Exit::Break(label.clone(), self.frames.len());
        range =
            objc_arc_frontend::syntax::TokenRange { start: range.end, end: self.tree[last.body].range.end };
        let open = self.attempt(|this, exception| {
            this.framed(range, false, |this| {
                let object = this.fresh("Thrown");
                this.run(format!("_Id {object} = _Arc_begin_catch({exception})"));
                this.defer_guarded(["_Arc_endCatch", exception, "0"], None);
                this.caught.push(object.clone());
                catches.iter().for_each(|catch| this.handler(catch, &object, exception, &end));
                this.caught.pop();
                this.run_call(format!("_Arc_exception_rethrow({exception})"));
            });
        });
        self.scoped(body, |this| {
            this.mark_line(this.tree[body].range.first());
            this.run(open);
            this.statements_of(body);
        });
        self.emit(Op::Label(label));
    }

    fn handler(&mut self, catch: &Catch, object: &str, exception: &str, end: &Exit) {
        self.mark_line(self.tree[catch.body].range.first());
        // For another language's exception, the runtime gives the exception itself.
        let is_object = format!("(void *){object} != {exception}");
        let condition = match catch.parameter.map(|decl| self.types.decl_type(decl)) {
            None => "1".to_owned(),
            Some(ty) if ty.object().is_none() => {
                self.invalid(catch.body, format!("`@catch` takes an object, and not a `{ty}`"));
                return;
            }
            Some(ty) => match ty.class() {
                Some(class) => {
                    format!("{is_object} && _Arc_isKindOf({object}, {})", quote(class.as_str()))
                }
                None => is_object,
            },
        };
        self.when(condition, |this| {
            this.scoped(catch.body, |this| {
                this.position = this.tree[catch.body].range.start;
                catch.parameter.inspect(|&decl| this.declare(decl, Start::Value(Value::fixed(object))));
                this.statements_of(catch.body);
            });
            this.leave(end.clone());
        });
    }

    pub(super) fn throw(&mut self, id: StmtId, exception: Option<ExprId>) {
        let Some(exception) = exception else {
            return match self.caught.last() {
                Some(object) => self.run_call(format!("_Arc_exception_throw({object})")),
                None => _ = self.invalid(id, "`@throw` without an object must be inside a `@catch`"),
            };
        };
        let (name, ty) = (self.fresh("Thrown"), ObjectBase::Id.into());
        if !self.types.ty(exception).is_retainable() && self.types.ty(exception).pointee().is_none() {
            self.invalid(exception, "only an object can be thrown");
        }
        self.run(format!("_Id {name}"));
        self.full_expression(exception, |this| {
            let mut value = this.value_as(exception, &ty);
            if this.module.is_arc {
                value = this.retain_autorelease(value, &ty, &this.label(exception));
            }
            this.run(format!("{name} = {}", value.code));
        });
        self.run_call(format!("_Arc_exception_throw({name})"));
    }
}
