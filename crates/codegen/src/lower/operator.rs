//! C's operators.

use objc_arc_frontend::sema::{Resolution, TyKind};
use objc_arc_frontend::syntax::{BinaryOp, ExprId, UnaryOp};

use super::place::Place;
use super::{Hold, Lowerer, Value};
use crate::ir::Op;

/// In the order of [`BinaryOp`].
const SPELLINGS: [&str; 18] =
    ["*", "/", "%", "+", "-", "<<", ">>", "<", ">", "<=", ">=", "==", "!=", "&", "^", "|", "&&", "||"];

impl Lowerer<'_, '_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: ExprId) -> Value {
        let sign = match op {
            UnaryOp::SizeOf | UnaryOp::AlignOf => return self.measure(op, operand),
            UnaryOp::Address => {
                return match self.place(operand) {
                    Place::Memory { code, .. } => Value::load(format!("(&{code})")),
                    Place::Value(text) if matches!(self.types.ty(operand).kind, TyKind::Array(..)) => {
                        Value::fixed(format!("(&{})", text.code))
                    }
                    _ => self.invalid(operand, "this has no address"),
                };
            }
            UnaryOp::Plus => '+',
            UnaryOp::Minus => '-',
            UnaryOp::Not => '!',
            UnaryOp::Complement => '~',
            _ => return self.increment(op, operand, true),
        };
        let value = self.value(operand);
        Value::derived(format!("({sign}{})", value.code), &[&value])
    }

    pub(super) fn increment(&mut self, op: UnaryOp, operand: ExprId, is_used: bool) -> Value {
        let sign = if matches!(op, UnaryOp::PreIncrement | UnaryOp::PostIncrement) { '+' } else { '-' };
        let is_prefix = matches!(op, UnaryOp::PreIncrement | UnaryOp::PreDecrement);
        let place = self.place(operand);
        let Place::Memory { code, ty, .. } = &place else {
            let old = self.read(&place, operand);
            let new = self.write(&place, Value::load(format!("({} {sign} 1)", old.code)), operand);
            return if is_prefix { new } else { old };
        };
        self.check_assignable(ty, operand);
        self.update(
            if is_prefix { format!("({sign}{sign}{code})") } else { format!("({code}{sign}{sign})") },
            operand,
            is_used,
        )
    }

    /// Leaves an operation that reads and writes to C, which knows how to do it to an atomic.
    fn update(&mut self, code: String, target: ExprId, is_used: bool) -> Value {
        if self.types.ty(target).is_retainable() {
            return self.invalid(target, "arithmetic is not possible on a pointer to an object");
        }
        if is_used {
            return self.keep(Value::load(code), target);
        }
        self.run(code);
        Value::void()
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Value {
        if matches!(op, BinaryOp::And | BinaryOp::Or) {
            return self.short_circuit(op, left, right);
        }
        let values = self.operands(&[left, right]);
        let (a, b) = (&values[0].code, &values[1].code);
        let are_selectors = [left, right].iter().all(|&each| self.types.ty(each).kind == TyKind::Selector);
        let code = match op {
            // One selector has several addresses in this ABI.
            BinaryOp::Equal if are_selectors => format!("_Arc_sameSelector({a}, {b})"),
            BinaryOp::NotEqual if are_selectors => format!("(!_Arc_sameSelector({a}, {b}))"),
            _ => format!("({a} {} {b})", SPELLINGS[op as usize]),
        };
        Value::derived(code, &[&values[0], &values[1]])
    }

    fn short_circuit(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Value {
        let first = self.value(left);
        let (mut then, second) = self.collect(|this| this.value(right));
        if then.is_empty() {
            return Value::derived(
                format!("({} {} {})", first.code, SPELLINGS[op as usize], second.code),
                &[&first, &second],
            );
        }
        let name = self.fresh("T");
        self.run(format!("int {name} = !!{}", first.code));
        then.push(Op::Do(format!("{name} = !!{}", second.code)));
        let condition = if op == BinaryOp::And { name.clone() } else { format!("!{name}") };
        self.emit(Op::If { condition, then, otherwise: Vec::new() });
        Value::fixed(name)
    }

    pub(super) fn conditional(
        &mut self,
        expr: ExprId,
        condition: ExprId,
        then: Option<ExprId>,
        otherwise: ExprId,
    ) -> Value {
        let ty = self.value_type(expr);
        let mut tested = self.value(condition);
        if then.is_none() {
            tested = self.keep(tested, condition);
        }
        let arm = |this: &mut Self, arm: Option<ExprId>| {
            this.collect(|this| match arm {
                None => tested.clone().borrowed(),
                Some(arm) if ty.is_void() => {
                    this.effect(arm);
                    Value::void()
                }
                Some(arm) => this.value_as(arm, &ty),
            })
        };
        let arms = [arm(self, then), arm(self, Some(otherwise))];
        if arms.iter().all(|(ops, _)| ops.is_empty()) && !self.module.is_managed_record(&ty) {
            let [(_, first), (_, second)] = &arms;
            return Value::derived(
                format!("({} ? {} : {})", tested.code, first.code, second.code),
                &[&tested, first, second],
            );
        }
        // If either arm has a reference, then so has the result.
        let result =
            match arms.iter().any(|(_, value)| matches!(value.hold, Hold::Owned(_))) && self.counts(&ty) {
                true => {
                    let owner = self.temporary(self.label(expr));
                    self.owned(owner)
                }
                false => self.result_variable(&ty, expr),
            };
        let [then, otherwise] = arms.map(|(mut ops, value)| {
            if !ty.is_void() {
                ops.extend(self.collect(|this| this.put(&result, &ty, value, expr)).0);
            }
            ops
        });
        self.emit(Op::If { condition: tested.code, then, otherwise });
        result
    }

    pub(super) fn assignment(
        &mut self,
        op: Option<BinaryOp>,
        target: ExprId,
        source: ExprId,
        is_used: bool,
    ) -> Value {
        let ty = self.value_type(target);
        let evaluate =
            |this: &mut Self| if op.is_some() { this.value(source) } else { this.value_as(source, &ty) };
        // As in clang, a receiver is evaluated before the value, and any other place after it.
        let (place, value) =
            if matches!(self.types.resolution(self.tree.without_parens(target)), Resolution::Property(_)) {
                (self.place(target), evaluate(self))
            } else {
                let mut value = evaluate(self);
                if self.usage.has_effects(target) {
                    value = self.keep(value, source);
                }
                (self.place(target), value)
            };
        let Some(sign) = op.map(|op| SPELLINGS[op as usize]) else {
            return match &place {
                // Reading the place again could give another value: `*p = 1` may change `p`.
                Place::Memory { code, ty, .. }
                    if is_used && self.module.ownership(ty).is_none() && !self.module.is_managed(ty) =>
                {
                    self.check_assignable(ty, target);
                    self.keep(Value::load(format!("({code} = {})", value.code)), target)
                }
                _ => self.write(&place, value, target),
            };
        };
        if let Place::Memory { code, ty, .. } = &place {
            self.check_assignable(ty, target);
            return self.update(format!("({code} {sign}= {})", value.code), target, is_used);
        }
        let value = self.keep(value, source);
        let old = self.read(&place, target);
        self.write(&place, Value::load(format!("({} {sign} {})", old.code, value.code)), target)
    }
}
