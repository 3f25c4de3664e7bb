//! Expressions, and the conversions of their values.

use objc_arc_frontend::arc::{self, Direction, Semantics};
use objc_arc_frontend::sema::{Ty, TyKind};
use objc_arc_frontend::syntax::{
    Bridge, Designator, ExprId, ExprKind, Qualifiers, StmtId, StmtKind, UnaryOp,
};

use super::scope::Lifetime;
use super::{Hold, Lowerer, Value};
use crate::ir::Acquisition;
use crate::module::quote;

pub(crate) fn integer_literal(value: i128) -> String {
    match i64::try_from(value) {
        Ok(i64::MIN) => format!("({} - 1)", i64::MIN + 1),
        Ok(negative) if negative < 0 => format!("({negative})"),
        Ok(value) => value.to_string(),
        Err(_) => format!("{}u", value as u64),
    }
}

/// Whether a value of this type may point to or into an object.
pub(super) fn is_pointer(ty: &Ty) -> bool {
    ty.is_retainable() || ty.pointee().is_some()
}

impl Value {
    /// The same value, for a user that must leave its references where they are.
    pub(super) fn borrowed(self) -> Self {
        if matches!(self.hold, Hold::Owned(_) | Hold::Record) { Self::fixed(self.code) } else { self }
    }

    /// Other text for a value that is computed from these.
    pub(super) fn derived(code: String, from: &[&Self]) -> Self {
        let is_fixed = from.iter().all(|value| matches!(value.hold, Hold::Fixed | Hold::Immortal));
        Self::new(code, if is_fixed { Hold::Fixed } else { Hold::Load })
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn value(&mut self, expr: ExprId) -> Value {
        if let Some(constant) = self.is_static.then(|| self.folded(expr)).flatten() {
            return constant;
        }
        let place = self.place(expr);
        self.read(&place, expr)
    }

    /// Evaluates `expr` for its side effects alone.
    pub(super) fn effect(&mut self, expr: ExprId) {
        let inner = self.tree.without_parens(expr);
        match self.tree[inner].kind {
            ExprKind::Unary(op, operand) if op.modifies_operand() => _ = self.increment(op, operand, false),
            ExprKind::Comma(left, right) => [left, right].into_iter().for_each(|each| self.effect(each)),
            ExprKind::Cast { operand, .. } if self.types.ty(inner).is_void() => self.effect(operand),
            ExprKind::Assign { op, target, value } => _ = self.assignment(op, target, value, false),
            ExprKind::Call { callee, ref arguments } if self.is_builtin(callee) => {
                _ = self.builtin(inner, callee, arguments, false)
            }
            _ => {
                let value = self.value(expr);
                if self.types.ty(expr).qualifiers.contains(Qualifiers::VOLATILE) {
                    self.run(value.code);
                }
            }
        }
    }

    /// Evaluates from left to right.
    pub(super) fn operands(&mut self, exprs: &[ExprId]) -> Vec<Value> {
        let last_effect = exprs.iter().rposition(|&expr| self.usage.has_effects(expr)).unwrap_or(0);
        let operand = |(index, &expr): (usize, &ExprId)| {
            let value = self.value(expr);
            if index < last_effect { self.keep(value, expr) } else { value }
        };
        exprs.iter().enumerate().map(operand).collect()
    }

    /// Protects the value of `expr` from the side effects that follow.
    pub(super) fn keep(&mut self, value: Value, expr: ExprId) -> Value {
        self.spill(value, is_pointer(self.types.ty(expr)))
    }

    /// The value of `expr` where the language converts it to `to`. C does the part that is arithmetic.
    pub(super) fn value_as(&mut self, expr: ExprId, to: &Ty) -> Value {
        let (value, from) = (self.value(expr), self.value_type(expr));
        let is_record = |ty: &Ty| matches!(ty.kind, TyKind::Record(_));
        match &to.kind {
            _ if from.is_void() => self.invalid(expr, "this expression has no value"),
            TyKind::Record(record) if record.is_union && !is_record(&from) => {
                Value::load(format!("(({}){{{}}})", self.module.type_name(to), value.code))
            }
            _ if is_record(to) != is_record(&from) && !from.is_unknown() && !to.is_unknown() => {
                self.invalid(expr, format!("a value of type `{from}` cannot be converted to `{to}`"))
            }
            _ if !to.is_retainable() => value,
            _ if self.tree.is_null(expr) => Value::nil(),
            // A block may be on the stack, which whoever takes it for an object would not expect.
            TyKind::Object(_) if from.is_block() && self.module.is_arc && value.hold != Hold::Immortal => {
                let owner = self.own(value, &from, &self.label(expr));
                self.owned(owner)
            }
            _ if from.is_retainable() => value,
            _ => {
                let crossing = self
                    .types
                    .conversion_of(expr)
                    .and_then(|it| arc::crossing(self.module.env, self.tree, self.types, it));
                let is_owned = crossing.is_some_and(|it| {
                    it.direction == Direction::ToObject && it.semantics == Semantics::Retained
                });
                self.take_pointer(value, expr, is_owned)
            }
        }
    }

    /// Makes an object of a C pointer, with its reference if it `is_owned`.
    fn take_pointer(&mut self, value: Value, expr: ExprId, is_owned: bool) -> Value {
        let code = format!("((_Id){})", value.code);
        match is_owned && self.module.is_arc {
            true => self.acquire_temporary(Acquisition::Adopt, code, self.label(expr)),
            false => Value::derived(code, &[&value]),
        }
    }

    /// Any expression that is not a place.
    pub(super) fn rvalue(&mut self, expr: ExprId) -> Value {
        match self.tree[expr].kind {
            ExprKind::Number(spelling) | ExprKind::Character(spelling) => Value::fixed(spelling.as_str()),
            ExprKind::String => {
                let pieces =
                    self.body.tokens().slice(self.tree[expr].range).iter().map(|token| token.symbol.as_str());
                Value::fixed(pieces.collect::<Vec<_>>().join(" "))
            }
            ExprKind::Bool(value) => Value::fixed(format!("((signed char){})", u8::from(value))),
            ExprKind::Unary(op, operand) => self.unary(op, operand),
            ExprKind::Binary(op, left, right) => self.binary(op, left, right),
            ExprKind::Assign { op, target, value } => self.assignment(op, target, value, true),
            ExprKind::Comma(left, right) => {
                self.effect(left);
                self.value(right)
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.conditional(expr, condition, then, otherwise)
            }
            ExprKind::Cast { bridge, operand, .. } => self.cast(expr, bridge, operand),
            ExprKind::Call { callee, ref arguments } if self.is_builtin(callee) => {
                self.builtin(expr, callee, arguments, true)
            }
            ExprKind::Call { callee, ref arguments } => self.call(expr, callee, arguments),
            ExprKind::Message { receiver, ref arguments, .. } => self.message(expr, receiver, arguments),
            ExprKind::Statement(body) => self.statement_expression(expr, body),
            ExprKind::Block { signature, body } => self.block_literal(expr, signature, body),
            ExprKind::ObjcString | ExprKind::Boxed(_) | ExprKind::Array(_) | ExprKind::Dictionary(_) => {
                self.literal(expr)
            }
            ExprKind::Selector(selector) => Value::fixed(self.module.selector(selector)),
            ExprKind::Protocol(name) => {
                self.focus(expr);
                Value::new(self.module.protocol_object(name.symbol), Hold::Immortal)
            }
            ExprKind::Encode(ty) => Value::fixed(quote(self.module.encode(self.types.written_type(ty)))),
            // Every version of Apple's systems is later than one that is none of them.
            ExprKind::Available => Value::fixed("1"),
            ExprKind::TypesCompatible(..) => Value::fixed(self.types.constant(expr).unwrap_or(0).to_string()),
            ExprKind::VaArg { list, .. } => {
                let (list, ty) = (self.value(list), self.value_type(expr));
                let code = format!("__builtin_va_arg({}, {})", list.code, self.module.type_name(&ty));
                self.spill(Value::load(code), true)
            }
            ExprKind::OffsetOf { ty, ref path } => {
                let step = |step: &Designator| match *step {
                    Designator::Field(name) => format!(".{}", name.symbol),
                    Designator::Index(index, _) => format!("[{}]", self.value(index).code),
                };
                let path: String = path.iter().map(step).collect();
                let record = self.module.type_name(self.types.written_type(ty));
                Value::load(format!("__builtin_offsetof({record}, {})", path.trim_start_matches('.')))
            }
            ExprKind::LabelAddress(name) => {
                self.has_computed_goto = true;
                Value::fixed(format!("(&&{})", self.find_label(name).0))
            }
            _ => self.invalid(expr, "expected an expression"),
        }
    }

    /// The arm that `_Generic` or `__builtin_choose_expr` takes.
    pub(super) fn chosen(&mut self, expr: ExprId) -> Option<ExprId> {
        let arm = match self.tree[expr].kind {
            ExprKind::Generic { ref arms, .. } => {
                self.types.constant(expr).map(|index| arms[index as usize].1)
            }
            ExprKind::Choose { condition, then, otherwise } => {
                self.types.constant(condition).map(|value| if value != 0 { then } else { otherwise })
            }
            _ => None,
        };
        if arm.is_none() {
            self.invalid(expr, "none of these alternatives can be chosen");
        }
        arm
    }

    /// `sizeof` or `_Alignof`, whose operand is not evaluated.
    pub(super) fn measure(&mut self, op: UnaryOp, operand: ExprId) -> Value {
        let (keyword, ty) =
            (if op == UnaryOp::SizeOf { "sizeof" } else { "__alignof__" }, self.types.ty(operand));
        let is_type = matches!(self.tree[operand].kind, ExprKind::Type(_));
        self.focus(operand);
        let text = match self.module.layout(ty) {
            Some(layout) => {
                return Value::fixed(format!(
                    "{}ul",
                    if op == UnaryOp::SizeOf { layout.size } else { layout.alignment }
                ));
            }
            None if matches!(ty.kind, TyKind::Interface(_) | TyKind::Record(_)) => {
                return self.invalid(operand, format!("the size of `{ty}` is not known"));
            }
            None if is_type => {
                self.compute_lengths(ty);
                self.module.type_name(ty)
            }
            None => self.value(operand).code,
        };
        Value::fixed(format!("{keyword}({text})"))
    }

    fn cast(&mut self, expr: ExprId, bridge: Option<Bridge>, operand: ExprId) -> Value {
        let (from, to) = (self.value_type(operand), self.value_type(expr));
        if to.is_void() {
            self.effect(operand);
            return Value::void();
        }
        if to.is_retainable() && (bridge.is_none() || from.is_retainable()) {
            return self.value_as(operand, &to);
        }
        self.compute_lengths(&to);
        if bridge.is_some_and(|bridge| bridge != Bridge::Retained) && !to.is_retainable() {
            self.bridged.insert(self.tree.without_casts(operand));
        }
        let mut value = self.value(operand);
        if to.is_retainable() {
            return self.take_pointer(value, expr, bridge == Some(Bridge::Transfer));
        }
        if bridge == Some(Bridge::Retained) && self.counts(&from) {
            let owner = self.own(value, &from, &self.label(operand));
            value = Value::fixed(self.give(owner));
        }
        if matches!(from.kind, TyKind::Record(_)) && from.is_compatible(&to) {
            return value;
        }
        self.focus(expr);
        Value::derived(format!("(({}){})", self.module.type_name(&to), value.code), &[&value])
    }

    /// A variable for a value that comes out of an inner scope, or of one of several branches.
    pub(super) fn result_variable(&mut self, ty: &Ty, expr: ExprId) -> Value {
        self.focus(expr);
        match ty.kind {
            TyKind::Void => Value::void(),
            _ if self.module.is_managed_record(ty) => {
                Value::new(self.declare_hoisted(ty, Lifetime::Expression, &self.label(expr)), Hold::Record)
            }
            _ => {
                let name = self.fresh("T");
                let declaration = self.module.variable(ty, &name);
                self.run(declaration);
                Value::fixed(name)
            }
        }
    }

    /// Evaluates `expr` into a [`Self::result_variable`], or into an owner.
    pub(super) fn evaluate_into(&mut self, result: &Value, ty: &Ty, expr: ExprId) {
        if ty.is_void() {
            return self.effect(expr);
        }
        let value = self.value_as(expr, ty);
        self.put(result, ty, value, expr);
    }

    pub(super) fn put(&mut self, result: &Value, ty: &Ty, value: Value, expr: ExprId) {
        match result.hold {
            Hold::Owned(owner) => self.acquire(owner, value, ty.is_block()),
            Hold::Record => self.initialize(&result.code, ty, value, &self.label(expr)),
            _ => self.set(&result.code, format!("{} = {}", result.code, value.code), is_pointer(ty)),
        }
    }

    fn statement_expression(&mut self, expr: ExprId, body: StmtId) -> Value {
        let (ty, tree) = (self.value_type(expr), self.tree);
        let StmtKind::Compound(statements) = &tree[body].kind else { return Value::void() };
        let last = statements.iter().rposition(|&each| tree[each].kind != StmtKind::Empty);
        // The variables that keep the value alive are gone before it is used.
        let result = match self.counts(&ty) {
            true => {
                let owner = self.temporary(self.label(expr));
                self.owned(owner)
            }
            false => self.result_variable(&ty, expr),
        };
        let (position, line) = (self.position, self.line);
        self.scoped(body, |this| {
            for (index, &statement) in statements.iter().enumerate() {
                match tree[statement].kind {
                    StmtKind::Expr(value) if Some(index) == last => {
                        this.mark_line(tree[value].range.first());
                        this.full_expression(value, |this| this.evaluate_into(&result, &ty, value));
                    }
                    _ => this.statement(statement),
                }
            }
        });
        (self.position, self.line) = (position, line);
        self.ops.extend(line.map(crate::ir::Op::Line));
        result
    }
}
