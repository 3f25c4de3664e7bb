//! What can be assigned to: lvalues, properties and subscripts of objects.

use std::sync::Arc;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{PropertyAccess, Resolution, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, UnaryOp};

use super::call::Argument;
use super::message::Receiver;
use super::{Hold, Lowerer, Value};
use crate::ir::Acquisition;
use crate::module::quote;

pub(super) enum Place {
    /// `hold` is that of the value which reading it gives.
    Memory {
        code: String,
        ty: Ty,
        hold: Hold,
    },
    Property {
        access: Arc<PropertyAccess>,
        receiver: Receiver,
        key: Option<Box<Argument>>,
    },
    /// No lvalue at all.
    Value(Value),
}

impl Lowerer<'_, '_> {
    /// Evaluates `expr` as far as finding where it is.
    pub(super) fn place(&mut self, expr: ExprId) -> Place {
        let code = match (&self.tree[expr].kind, self.types.resolution(expr)) {
            (&(ExprKind::Paren(inner) | ExprKind::Unary(UnaryOp::Extension, inner)), _) => {
                return self.place(inner);
            }
            (ExprKind::Generic { .. } | ExprKind::Choose { .. }, _) => {
                return self.chosen(expr).map_or(Place::Value(Value::fixed("0")), |arm| self.place(arm));
            }
            (&ExprKind::Name(name), _) => return self.named(expr, name),
            (&ExprKind::Member { base, .. }, Resolution::Property(access)) => {
                return self.property(access, base, None);
            }
            (&ExprKind::Index { base, index }, Resolution::Property(access)) => {
                return self.property(access, base, Some(index));
            }
            (&ExprKind::Member { base, name, arrow }, _) => self.member(expr, base, name.symbol, arrow),
            (&ExprKind::Index { base, index }, _) => {
                let is_indexable = |ty: &Ty| {
                    ty.pointee().is_some() || matches!(ty.kind, TyKind::Vector(_) | TyKind::Unknown)
                };
                if !is_indexable(self.types.ty(base)) && !is_indexable(self.types.ty(index)) {
                    self.invalid(
                        base,
                        format!("a value of type `{}` cannot be subscripted", self.types.ty(base)),
                    );
                }
                let values = self.operands(&[base, index]);
                format!("{}[{}]", values[0].code, values[1].code)
            }
            (&ExprKind::Unary(UnaryOp::Deref, pointer), _) => format!("(*{})", self.value(pointer).code),
            (&ExprKind::Unary(op @ (UnaryOp::Real | UnaryOp::Imaginary), operand), _) => {
                format!(
                    "({} {})",
                    if op == UnaryOp::Real { "__real__" } else { "__imag__" },
                    self.value(operand).code
                )
            }
            (&ExprKind::CompoundLiteral { init, .. }, _) => self.compound_literal(expr, init),
            _ => return Place::Value(self.rvalue(expr)),
        };
        Place::Memory { code, ty: self.types.ty(expr).clone(), hold: Hold::Load }
    }

    pub(super) fn variable(&mut self, variable: Variable) -> Place {
        let Some(binding) = self.bindings.get(&variable) else {
            self.module.invalid("this variable cannot be used here");
            return Place::Value(Value::fixed("0"));
        };
        let hold = match (binding.owner, &binding.ty.kind) {
            (Some(owner), _) => Hold::Variable(owner),
            (_, TyKind::Array(..) | TyKind::Function(_) | TyKind::VaList) if binding.byref.is_none() => {
                Hold::Fixed
            }
            _ => Hold::Load,
        };
        Place::Memory { code: binding.code.clone(), ty: binding.ty.clone(), hold }
    }

    pub(super) fn self_value(&mut self, expr: ExprId) -> Value {
        let place = self.variable(Variable::SelfValue);
        self.read(&place, expr)
    }

    fn named(&mut self, expr: ExprId, name: Symbol) -> Place {
        let ty = self.types.ty(expr).clone();
        self.focus(expr);
        Place::Value(match self.types.resolution(expr) {
            Resolution::Variable(variable) => return self.variable(*variable),
            Resolution::Global(global) => {
                let is_address = matches!(ty.kind, TyKind::Array(..) | TyKind::Function(_));
                let hold = if is_address { Hold::Fixed } else { Hold::Load };
                return Place::Memory { code: self.module.global(global), ty, hold };
            }
            Resolution::Ivar(ivar) => {
                let object = self.self_value(expr);
                return Place::Memory { code: self.module.ivar(&object.code, ivar), ty, hold: Hold::Load };
            }
            Resolution::Enumerator => match self.types.constant(expr) {
                Some(value) => Value::fixed(format!(
                    "(({}){})",
                    self.module.type_name(&ty),
                    super::expr::integer_literal(value)
                )),
                None => self.invalid(expr, format!("the value of `{name}` is not an integer constant")),
            },
            Resolution::Class(class) => Value::new(self.module.class_object(*class), Hold::Immortal),
            Resolution::None if matches!(ty.kind, TyKind::Array(..)) => Value::fixed(quote(&self.title)),
            Resolution::Super => self.invalid(expr, "`super` can only receive a message"),
            _ => self.invalid(expr, format!("`{name}` is not declared")),
        })
    }

    fn member(&mut self, expr: ExprId, base: ExprId, name: Symbol, arrow: bool) -> String {
        match (self.types.resolution(expr), &self.tree[self.tree.without_parens(base)].kind) {
            (Resolution::Ivar(ivar), kind) => {
                let object = match kind {
                    ExprKind::Unary(UnaryOp::Deref, object) if !arrow => self.value(*object),
                    _ => self.value(base),
                };
                self.module.ivar(&object.code, ivar)
            }
            (Resolution::Field(_), _) => {
                // Naming the type has it defined, which only a use of its members may need.
                let record = self.types.ty(base);
                self.module.type_name(record.pointee().unwrap_or(record));
                format!("{}{}{name}", self.value(base).code, if arrow { "->" } else { "." })
            }
            _ if matches!(self.types.ty(base).kind, TyKind::Vector(_)) => match "xyzw".find(name.as_str()) {
                Some(lane) if name.as_str().len() == 1 => format!("{}[{lane}]", self.value(base).code),
                _ => self.unsupported(expr, "this access to the lanes of a vector").code,
            },
            _ if self.types.ty(base).is_unknown() => self.value(base).code,
            _ => self.invalid(expr, format!("`{}` has no member `{name}`", self.types.ty(base))).code,
        }
    }

    /// The receiver and the key are evaluated once, for the getter and the setter both.
    fn property(&mut self, access: &Arc<PropertyAccess>, base: ExprId, key: Option<ExprId>) -> Place {
        let receiver = self.receiver(base, true);
        let key = key.map(|key| {
            let (value, ty) = (self.value(key), self.value_type(key));
            Argument::new(self.spill(value, ty.is_retainable()).borrowed(), ty, self.label(key))
        });
        Place::Property { access: Arc::clone(access), receiver: receiver.borrowed(), key: key.map(Box::new) }
    }

    /// `expr` is the expression that the place came from.
    pub(super) fn read(&mut self, place: &Place, expr: ExprId) -> Value {
        match place {
            Place::Value(value) => value.clone(),
            Place::Memory { code, ty, .. } if self.module.ownership(ty) == Some(Ownership::Weak) => {
                self.acquire_temporary(Acquisition::LoadWeak, format!("&{code}"), self.label(expr))
            }
            Place::Memory { code, hold, .. } => Value::new(code, *hold),
            Place::Property { access, receiver, key } => {
                if access.getter.method.is_none() {
                    return self.invalid(
                        expr,
                        format!("there is no method `{}` to read this", access.getter.selector),
                    );
                }
                self.send(
                    expr,
                    &(&access.getter).into(),
                    receiver.clone(),
                    key.as_deref().cloned().into_iter().collect(),
                )
            }
        }
    }

    /// Assigns, and gives the value of the assignment.
    pub(super) fn write(&mut self, place: &Place, value: Value, expr: ExprId) -> Value {
        match place {
            Place::Value(_) => self.invalid(expr, "this cannot be assigned to"),
            Place::Memory { code, ty, .. } if *code == value.code && ty.is_retainable() => value,
            Place::Memory { code, ty, .. } => {
                self.check_assignable(ty, expr);
                self.store(code, ty, value, &self.label(expr))
            }
            Place::Property { access, receiver, key } => {
                let Some(parameter) =
                    access.setter.method.as_ref().and_then(|it| it.signature.parameters.first())
                else {
                    return self.invalid(
                        expr,
                        format!("there is no method `{}` to assign this", access.setter.selector),
                    );
                };
                let (from, to) = (self.value_type(expr), parameter.ty.value());
                let value = match value.hold {
                    _ if to.is_retainable() || matches!(to.kind, TyKind::Record(_)) => value,
                    _ => Value::load(format!("(({}){})", self.module.type_name(&to), value.code)),
                };
                let value = self.spill(value, from.is_retainable() || to.is_retainable()).borrowed();
                let arguments = [Argument::new(value.clone(), to, self.label(expr))]
                    .into_iter()
                    .chain(key.as_deref().cloned());
                self.send(expr, &(&access.setter).into(), receiver.clone(), arguments.collect());
                value
            }
        }
    }

    pub(super) fn check_assignable(&mut self, ty: &Ty, expr: ExprId) {
        if matches!(ty.kind, TyKind::Array(..) | TyKind::Function(_)) || ty.is_const() && !ty.is_retainable()
        {
            self.invalid(expr, format!("a value of type `{ty}` cannot be assigned to"));
        }
        if let Some(variable) = self.types.variable(self.tree.without_parens(expr))
            && self
                .bindings
                .get(&variable)
                .is_some_and(|it| it.byref.is_none() && it.code.starts_with(super::block::CAPTURES))
        {
            self.invalid(expr, "a block can assign to a variable from outside only if that is `__block`");
        }
    }
}
