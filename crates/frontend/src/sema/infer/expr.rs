//! The types of expressions.

use std::sync::Arc;

use super::{ConversionSite, OpenBlock, Resolution, Typer};
use crate::lex::literal;
use crate::sema::{ObjectBase, Ty, TyKind, conventions};
use crate::syntax::{
    Arithmetic, BinaryOp, Designator, ExprId, ExprKind, StmtId, StmtKind, TypeId, TypeKind, UnaryOp,
};
use crate::{Symbol, sym};

fn instance_of(class: Symbol) -> Ty {
    ObjectBase::Instance(class).into()
}

fn is_c_pointer(ty: &Ty) -> bool {
    matches!(ty.kind, TyKind::Pointer(_) | TyKind::Selector)
}

fn number_type(spelling: &str) -> Arithmetic {
    use Arithmetic::*;
    let Some(integer) = literal::integer(spelling) else {
        let suffixed = !spelling.starts_with("0x") || spelling.contains(['p', 'P']);
        return match spelling.chars().last() {
            Some('f' | 'F') if suffixed => Float,
            Some('l' | 'L') => LongDouble,
            _ => Double,
        };
    };
    let limit = if integer.unsigned || spelling.starts_with('0') { u32::MAX } else { i32::MAX as u32 };
    match (integer.longs, integer.unsigned) {
        (0, false) if integer.value <= i32::MAX as u64 => Int,
        (0, _) if integer.value <= limit.into() => UnsignedInt,
        (0 | 1, false) => Long,
        (0 | 1, true) => UnsignedLong,
        (_, false) => LongLong,
        (_, true) => UnsignedLongLong,
    }
}

/// The usual arithmetic conversions.
fn common_arithmetic(left: &Ty, right: &Ty) -> Ty {
    match (&left.kind, &right.kind) {
        (TyKind::Arithmetic(a), TyKind::Arithmetic(b)) => a.common(*b).into(),
        (TyKind::Vector(_), _) => left.value(),
        (_, TyKind::Vector(_)) => right.value(),
        _ => Ty::default(),
    }
}

impl Typer<'_> {
    pub(in crate::sema) fn expr(&mut self, id: ExprId) -> Ty {
        let ty = match self.tree.is_cxx() {
            true => self.cxx_expr(id).unwrap_or_else(|| {
                let ty = self.expr_type(id);
                self.overloaded(id, ty)
            }),
            false => self.expr_type(id),
        };
        self.record_expr(id, ty)
    }

    pub(super) fn record_expr(&mut self, id: ExprId, ty: Ty) -> Ty {
        if let Some(slot) = self.out.exprs.get_mut(id.index()) {
            slot.clone_from(&ty);
        }
        ty
    }

    fn expr_type(&mut self, id: ExprId) -> Ty {
        match self.tree[id].kind {
            ExprKind::Name(name) => self.name(id, name),
            ExprKind::Number(spelling) => number_type(spelling.as_str()).into(),
            ExprKind::Character(_) => Arithmetic::Int.into(),
            ExprKind::Bool(_) => Ty { alias: Some(Symbol::new("BOOL")), ..Arithmetic::SignedChar.into() },
            ExprKind::String => {
                let (element, length) = self.tree.string_shape(id);
                TyKind::Array(Arc::new(element.into()), Some(length)).into()
            }
            ExprKind::Encode(ty) => {
                self.lower(ty);
                TyKind::Array(Arc::new(Arithmetic::Char.into()), None).into()
            }
            ExprKind::ObjcString => instance_of(sym::NS_STRING),
            ExprKind::Type(ty) => self.lower(ty),
            ExprKind::Paren(inner) => self.expr(inner),
            ExprKind::Unary(op, operand) => self.unary(op, operand),
            ExprKind::Binary(op, left, right) => self.binary(op, left, right),
            ExprKind::Assign { op, target, value } => {
                let to = self.expr(target);
                match op {
                    None => self.expr_as(value, &to, ConversionSite::Assignment(id)),
                    Some(_) => _ = self.expr(value),
                }
                to.value()
            }
            ExprKind::Comma(left, right) => {
                self.expr(left);
                self.expr(right).value()
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let tested = self.expr(condition);
                let first = then.map_or((condition, tested), |then| (then, self.expr(then)));
                let second = (otherwise, self.expr(otherwise));
                self.common_type(first, second)
            }
            ExprKind::Cast { ty, operand, .. } => {
                let to = self.lower(ty);
                let from = self.expr(operand);
                let to = crate::arc::infer_cast(self.concrete(&to), &from);
                self.convert(operand, &from, &to, ConversionSite::Cast(id));
                to.value()
            }
            ExprKind::Call { callee, ref arguments } => self.call(id, callee, arguments),
            ExprKind::Index { base, index } => match (self.expr(base), self.expr(index)) {
                (object, key) if object.object().is_some() => self.object_subscript(id, base, &object, &key),
                (Ty { kind: TyKind::Vector(element), .. }, _) => (*element).clone(),
                (left, right) => left.pointee().or(right.pointee()).cloned().unwrap_or_default(),
            },
            ExprKind::Member { base, name, arrow } => self.member(id, base, name.symbol, arrow),
            ExprKind::Message { receiver, selector, ref arguments, .. } => {
                self.message(id, receiver, selector, arguments)
            }
            ExprKind::CompoundLiteral { ty, init } => {
                let ty = crate::arc::infer_object(self.lower(ty));
                let ty = self.completed(ty, init);
                self.initializer(init, &ty, ConversionSite::Element);
                ty
            }
            ExprKind::InitList(_) => {
                self.initializer(id, &Ty::default(), ConversionSite::Element);
                Ty::default()
            }
            ExprKind::Statement(body) => self.statement_expr(body),
            ExprKind::Block { signature, body } => self.block(id, signature, body),
            ExprKind::Selector(_) => TyKind::Selector.into(),
            ExprKind::Protocol(_) => instance_of(sym::PROTOCOL_TYPE),
            ExprKind::Boxed(value) => match self.expr(value).kind {
                TyKind::Arithmetic(_) => instance_of(sym::NS_NUMBER),
                TyKind::Pointer(_) | TyKind::Array(..) => instance_of(sym::NS_STRING),
                TyKind::Record(_) => instance_of(sym::NS_VALUE),
                _ => ObjectBase::Id.into(),
            },
            ExprKind::Array(ref elements) => self.collection(elements.iter().copied(), sym::NS_ARRAY),
            ExprKind::Dictionary(ref entries) => {
                self.collection(entries.iter().flat_map(|&(key, value)| [key, value]), sym::NS_DICTIONARY)
            }
            ExprKind::Available => Arithmetic::Int.into(),
            ExprKind::TypesCompatible(..) => {
                self.constant(id);
                Arithmetic::Int.into()
            }
            ExprKind::Generic { control, ref arms } => {
                let wanted = self.expr(control).value();
                let arms: Vec<(Option<Ty>, Ty)> =
                    arms.iter().map(|&(ty, arm)| (ty.map(|ty| self.lower(ty)), self.expr(arm))).collect();
                let exact =
                    arms.iter().position(|(ty, _)| ty.as_ref().is_some_and(|ty| ty.is_compatible(&wanted)));
                let chosen = exact.or(arms.iter().position(|(ty, _)| ty.is_none()));
                self.record_constant(id, chosen.map(|index| index as i128));
                chosen.map(|index| arms[index].1.clone()).unwrap_or_default()
            }
            ExprKind::VaArg { list, ty } => {
                self.expr(list);
                self.lower(ty).value()
            }
            ExprKind::OffsetOf { ty, ref path } => {
                self.lower(ty);
                for step in path {
                    if let Designator::Index(index, _) = *step {
                        self.expr(index);
                    }
                }
                Arithmetic::UnsignedLong.into()
            }
            ExprKind::Choose { condition, then, otherwise } => {
                let [_, then, otherwise] = [condition, then, otherwise].map(|operand| self.expr(operand));
                self.constant(condition)
                    .map(|value| if value != 0 { then } else { otherwise })
                    .unwrap_or_default()
            }
            ExprKind::LabelAddress(_) => Ty::from(TyKind::Void).pointer(),
            ExprKind::Error => Ty::default(),
        }
    }

    fn unary(&mut self, op: UnaryOp, operand: ExprId) -> Ty {
        let ty = self.expr(operand);
        match op {
            UnaryOp::Plus | UnaryOp::Minus | UnaryOp::Complement => common_arithmetic(&ty, &ty),
            UnaryOp::Not => Arithmetic::Int.into(),
            UnaryOp::SizeOf | UnaryOp::AlignOf => Arithmetic::UnsignedLong.into(),
            UnaryOp::Address => ty.pointer(),
            UnaryOp::Deref => match &ty.kind {
                TyKind::Object(object) => TyKind::Interface(Arc::clone(object)).into(),
                _ => ty.value().pointee().cloned().unwrap_or_default(),
            },
            UnaryOp::Real | UnaryOp::Imaginary => match ty.kind {
                TyKind::Arithmetic(Arithmetic::ComplexFloat) => Arithmetic::Float.into(),
                TyKind::Arithmetic(Arithmetic::ComplexDouble) => Arithmetic::Double.into(),
                TyKind::Arithmetic(Arithmetic::ComplexLongDouble) => Arithmetic::LongDouble.into(),
                _ => ty,
            },
            UnaryOp::Extension => ty,
            UnaryOp::PreIncrement
            | UnaryOp::PreDecrement
            | UnaryOp::PostIncrement
            | UnaryOp::PostDecrement => ty.value(),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Ty {
        let (a, b) = (self.expr(left).value(), self.expr(right).value());
        if op.is_test() {
            if !matches!(op, BinaryOp::And | BinaryOp::Or) {
                self.compared(op, (left, &a), (right, &b));
            }
            return Arithmetic::Int.into();
        }
        match (op, a.pointee(), b.pointee()) {
            (BinaryOp::Subtract, Some(_), Some(_)) => Arithmetic::Long.into(),
            (BinaryOp::Add | BinaryOp::Subtract, Some(_), None) => a,
            (BinaryOp::Add, None, Some(_)) => b,
            (BinaryOp::ShiftLeft | BinaryOp::ShiftRight, ..) => common_arithmetic(&a, &a),
            _ => common_arithmetic(&a, &b),
        }
    }

    /// Between an object and a C pointer, the right operand is converted to the type of the left.
    fn compared(&mut self, op: BinaryOp, (left, a): (ExprId, &Ty), (right, b): (ExprId, &Ty)) {
        let is_mixed = a.object().is_some() && is_c_pointer(b) || is_c_pointer(a) && b.object().is_some();
        let is_exempt =
            matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) && b.pointee().is_some_and(Ty::is_void);
        if is_mixed && !is_exempt && !self.tree.is_null(left) && !self.tree.is_null(right) {
            self.convert(right, b, a, ConversionSite::Comparison);
        }
    }

    /// Where one arm is an object and the other a C pointer, the pointer is converted.
    fn mixed_arms(&mut self, [first, second]: [(ExprId, &Ty); 2]) {
        for ((value, from), (_, to)) in [(first, second), (second, first)] {
            if to.object().is_some() && is_c_pointer(from) && !self.tree.is_null(value) {
                self.convert(value, from, to, ConversionSite::Arm);
            }
        }
    }

    fn common_type(&mut self, (first, a): (ExprId, Ty), (second, b): (ExprId, Ty)) -> Ty {
        let (a, b) = (a.value(), b.value());
        self.mixed_arms([(first, &a), (second, &b)]);
        match (&a.kind, &b.kind) {
            (TyKind::Arithmetic(_), TyKind::Arithmetic(_)) => common_arithmetic(&a, &b),
            (TyKind::Void, _) => a,
            _ if self.tree.is_null(second) && !a.is_integer() => a,
            _ if self.tree.is_null(first) => b,
            (TyKind::Unknown | TyKind::Arithmetic(_), _) | (_, TyKind::Void) => b,
            (TyKind::Object(_), TyKind::Object(_)) if a.kind != b.kind => {
                let lineage = |ty: &Ty| {
                    ty.class().map(|class| self.env.class(class).lineage.clone()).unwrap_or_default()
                };
                let theirs = lineage(&b);
                lineage(&a)
                    .into_iter()
                    .find(|class| theirs.contains(class))
                    .map_or(ObjectBase::Id, ObjectBase::Instance)
                    .into()
            }
            (TyKind::Pointer(_), _) if b.is_retainable() || b.pointee().is_some_and(Ty::is_void) => b,
            _ => a,
        }
    }

    fn call(&mut self, id: ExprId, callee: ExprId, arguments: &[ExprId]) -> Ty {
        let signature = self.expr(callee).signature().cloned();
        if self.tree.is_cxx()
            && let Some(result) = self.cxx_call(id, callee, arguments)
        {
            return result;
        }
        let undeclared = match (&self.tree[callee].kind, self.out.resolutions.get(callee.index())) {
            (ExprKind::Name(name), Some(Resolution::Undeclared)) => Some(name.as_str()),
            _ => None,
        };
        let guessing = undeclared.filter(|_| !self.env.is_complete());
        let mut first = None;
        for (index, &argument) in arguments.iter().enumerate() {
            let from = self.expr(argument);
            first.get_or_insert_with(|| from.clone());
            let to = match &signature {
                Some(signature) => {
                    signature.parameters.get(index).filter(|_| signature.prototype).map(|to| to.ty.clone())
                }
                None => guessing.and_then(|name| conventions::guess_function_parameter(name, index, &from)),
            };
            self.convert(
                argument,
                &from,
                &to.unwrap_or_default(),
                ConversionSite::Argument { call: id, index: index as u32 },
            );
        }
        match (signature, undeclared) {
            (Some(signature), _) => signature.result.value(),
            (None, Some(name)) if let Some(ty) = self.builtin_result(name, &first.unwrap_or_default()) => ty,
            (None, _) => guessing.map(conventions::guess_function_result).unwrap_or_default(),
        }
    }

    fn collection(&mut self, elements: impl Iterator<Item = ExprId>, class: Symbol) -> Ty {
        let id = Ty::from(ObjectBase::Id);
        elements.for_each(|element| self.expr_as(element, &id, ConversionSite::Element));
        instance_of(class)
    }

    fn statement_expr(&mut self, body: StmtId) -> Ty {
        self.stmt(body);
        let StmtKind::Compound(statements) = &self.tree[body].kind else { return Ty::default() };
        match statements
            .iter()
            .rev()
            .map(|&last| &self.tree[last].kind)
            .find(|kind| **kind != StmtKind::Empty)
        {
            Some(StmtKind::Expr(value)) => {
                self.out.exprs.get(value.index()).map(Ty::value).unwrap_or_default()
            }
            _ => TyKind::Void.into(),
        }
    }

    pub(super) fn block(&mut self, literal: ExprId, written: TypeId, body: StmtId) -> Ty {
        let mut signature = self.lower(written).signature().cloned().unwrap_or_default();
        let inferred = self
            .tree
            .derived_from(written)
            .is_some_and(|result| self.tree[result].kind == TypeKind::Inferred);
        self.blocks.push(OpenBlock { literal, result: (!inferred).then(|| signature.result.clone()) });
        self.scoped(|this| {
            this.tree.parameters(written).iter().for_each(|&parameter| this.bind(parameter));
            this.stmt(body);
        });
        let result = self.blocks.pop().and_then(|block| block.result);
        Arc::make_mut(&mut signature).result = result.unwrap_or(TyKind::Void.into());
        TyKind::Block(signature).into()
    }
}
