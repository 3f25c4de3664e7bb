//! Integer constant expressions, with the enumerators and sizes that they may name.

use std::sync::Arc;

use super::{Local, Typer, Variable};
use crate::Symbol;
use crate::lex::literal;
use crate::sema::env::Meaning;
use crate::sema::{Env, Layout, Layouts, Ref, Ty, TyKind};
use crate::syntax::{
    Arithmetic, BinaryOp, Constant, Designator, EnumId, ExprId, ExprKind, Qualifiers, UnaryOp,
};

/// Bounds chains of enums that name each other, and ends cycles among them.
const MAX_DEPTH: u32 = 200;

/// A value that is in the range of its type.
#[derive(Clone, Copy)]
struct Integer {
    value: i128,
    ty: Arithmetic,
}

fn is_unsigned(ty: Arithmetic) -> bool {
    use Arithmetic::*;
    matches!(ty, Bool | UnsignedChar | UnsignedShort | UnsignedInt | UnsignedLong | UnsignedLongLong)
}

/// The type of an enumerator whose enum has no fixed type.
pub(in crate::sema) fn enumerator_type(value: Option<i128>) -> Arithmetic {
    match value.unwrap_or(0) {
        value if i32::try_from(value).is_ok() => Arithmetic::Int,
        value if u32::try_from(value).is_ok() => Arithmetic::UnsignedInt,
        value if value < 0 => Arithmetic::LongLong,
        _ => Arithmetic::UnsignedLongLong,
    }
}

impl Env {
    /// The value of an integer constant expression that stands outside any body.
    pub fn constant(&self, expr: Ref<ExprId>) -> Option<i128> {
        Typer::at_file_scope(self, expr.segment, 0).constant(expr.id)
    }

    pub(in crate::sema) fn enumerators(&self, declared: Ref<EnumId>, depth: u32) -> Arc<[Option<i128>]> {
        if depth > MAX_DEPTH {
            return Arc::default();
        }
        self.memos.enumerators.get(declared, || {
            Typer::at_file_scope(self, declared.segment, depth + 8).bind_enumerators(declared.id).into()
        })
    }

    pub(super) fn enumerator(&self, declared: Ref<EnumId>, name: Symbol, depth: u32) -> Option<i128> {
        let index = self[declared].enumerators.iter().position(|each| each.name.symbol == name)?;
        *self.enumerators(declared, depth).get(index)?
    }
}

impl Typer<'_> {
    /// Puts an enum's constants in scope, each in time for the next, and gives their values.
    pub(in crate::sema) fn bind_enumerators(&mut self, id: EnumId) -> Vec<Option<i128>> {
        let enumerators = &self.tree[id].enumerators;
        enumerators.iter().for_each(|each| self.scopes.bind(each.name.symbol, Local::Enumerator(None)));
        let (mut values, mut next) = (Vec::new(), Some(0));
        for enumerator in enumerators {
            let value = enumerator.value.map_or(next, |value| self.constant(value));
            self.scopes.bind(enumerator.name.symbol, Local::Enumerator(value));
            next = value.map(|value| value.wrapping_add(1));
            values.push(value);
        }
        values
    }

    /// Evaluates `expr`, and notes the value for [`Inference::constant`](super::Inference::constant).
    pub(in crate::sema) fn constant(&mut self, expr: ExprId) -> Option<i128> {
        // Operands are typed once more on the way, which must not note their conversions twice.
        let conversions = self.out.conversions.len();
        let value = self.evaluate(expr).map(|integer| integer.value);
        self.out.conversions.truncate(conversions);
        self.record_constant(expr, value);
        value
    }

    pub(super) fn record_constant(&mut self, expr: ExprId, value: Option<i128>) {
        if let Some(value) = value.filter(|_| !self.out.exprs.is_empty()) {
            self.out.constants.insert(expr, value);
        }
    }

    fn with_layouts<T>(&mut self, ask: impl FnOnce(&mut Layouts<'_>) -> T) -> T {
        let target = self.env.target();
        let mut fields = |record: &Ty| {
            let fields = self.fields(record);
            let is_defined = matches!(&record.kind, TyKind::Record(record) if record.definition.is_some());
            (is_defined || !fields.is_empty()).then_some(fields)
        };
        ask(&mut Layouts::new(target, &mut fields))
    }

    pub(in crate::sema) fn layout(&mut self, ty: &Ty) -> Option<Layout> {
        self.with_layouts(|layouts| layouts.of(ty))
    }

    fn integer(&self, value: i128, ty: Arithmetic) -> Option<Integer> {
        let unused = 128 - 8 * ty.size(u64::from(self.env.target().pointer_bits() / 8)).min(16);
        let value = match ty {
            _ if ty >= Arithmetic::Half => return None,
            Arithmetic::Bool => (value != 0).into(),
            _ if is_unsigned(ty) => ((value as u128) << unused >> unused) as i128,
            _ => value << unused >> unused,
        };
        Some(Integer { value, ty })
    }

    /// `value` in the type of `expr`.
    fn typed(&mut self, value: i128, expr: ExprId) -> Option<Integer> {
        let TyKind::Arithmetic(ty) = self.expr(expr).kind else { return None };
        self.integer(value, ty)
    }

    fn evaluate(&mut self, expr: ExprId) -> Option<Integer> {
        let size = |bytes: u64| Some(Integer { value: bytes.into(), ty: Arithmetic::UnsignedLong });
        let int = |value: i128| Some(Integer { value, ty: Arithmetic::Int });
        match self.tree[expr].kind {
            ExprKind::Number(spelling) => self.typed(literal::integer(spelling.as_str())?.value.into(), expr),
            ExprKind::Character(_) | ExprKind::Bool(_) => int(self.tree.constant(expr)?.into()),
            ExprKind::Name(name) => {
                let value = match (self.scopes.get(name), self.env.meaning(name)) {
                    (Some(Local::Enumerator(value)), _) => value,
                    (None, Some(Meaning::Enumerator(declared))) => {
                        self.env.enumerator(declared, name, self.depth)
                    }
                    (Some(Local::Variable(Variable::Local(decl), _)), _) => {
                        self.folded(&self.local_type(decl), self.tree[decl].init?)
                    }
                    (None, Some(Meaning::Global)) if self.depth < MAX_DEPTH => {
                        let global = self.env.global_at(name, self.depth + 8)?;
                        let init = global
                            .declarations
                            .iter()
                            .find_map(|&decl| Some(decl.with(self.env[decl].init?)))?;
                        Typer::at_file_scope(self.env, init.segment, self.depth + 8)
                            .folded(&global.ty, init.id)
                    }
                    _ => None,
                };
                self.typed(value?, expr)
            }
            ExprKind::Paren(inner) | ExprKind::Unary(UnaryOp::Extension, inner) => self.evaluate(inner),
            ExprKind::Unary(op @ (UnaryOp::SizeOf | UnaryOp::AlignOf), operand) => {
                let ty = self.expr(operand);
                let layout = self.layout(&ty)?;
                size(if op == UnaryOp::SizeOf { layout.size } else { layout.alignment })
            }
            ExprKind::Unary(op, operand) => {
                let Integer { value, ty } = self.evaluate(operand)?;
                let value = match op {
                    UnaryOp::Plus => value,
                    UnaryOp::Minus => value.wrapping_neg(),
                    UnaryOp::Complement => !value,
                    UnaryOp::Not => return int((value == 0).into()),
                    _ => return None,
                };
                self.integer(value, ty.max(Arithmetic::Int))
            }
            ExprKind::Binary(op, left, right) => self.evaluate_binary(op, left, right),
            ExprKind::Conditional { condition, then, otherwise } => match self.evaluate(condition)?.value {
                0 => self.evaluate(otherwise),
                _ => self.evaluate(then.unwrap_or(condition)),
            },
            ExprKind::Choose { condition, then, otherwise } => {
                let chosen = if self.evaluate(condition)?.value != 0 { then } else { otherwise };
                self.evaluate(chosen)
            }
            ExprKind::Cast { ty, operand, .. } => {
                let TyKind::Arithmetic(to) = self.lower(ty).kind else { return None };
                let value = match self.tree[self.tree.without_parens(operand)].kind {
                    ExprKind::Number(spelling) if literal::integer(spelling.as_str()).is_none() => {
                        spelling.as_str().trim_end_matches(['f', 'F', 'l', 'L']).parse::<f64>().ok()? as i128
                    }
                    _ => self.evaluate(operand)?.value,
                };
                self.integer(value, to)
            }
            ExprKind::OffsetOf { ty, ref path } => {
                let mut ty = self.lower(ty);
                let mut offset = 0u64;
                for &step in path {
                    let (inner, distance) = self.step_into(&ty, step)?;
                    (ty, offset) = (inner, offset.checked_add(distance)?);
                }
                size(offset)
            }
            ExprKind::TypesCompatible(first, second) => {
                int(self.lower(first).is_compatible(&self.lower(second)).into())
            }
            _ => None,
        }
    }

    /// Like clang, this takes a `const` integer for the constant that initializes it.
    fn folded(&mut self, ty: &Ty, init: ExprId) -> Option<i128> {
        if ty.qualifiers != Qualifiers::CONST || !ty.is_integer() || self.depth >= MAX_DEPTH {
            return None;
        }
        self.depth += 16;
        let value = self.evaluate(init);
        self.depth -= 16;
        Some(value?.value)
    }

    fn evaluate_binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Option<Integer> {
        let left = self.evaluate(left)?;
        if let (BinaryOp::And, false) | (BinaryOp::Or, true) = (op, left.value != 0) {
            return self.integer((op == BinaryOp::Or).into(), Arithmetic::Int);
        }
        let right = self.evaluate(right)?;
        let shifts = matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight);
        let ty = left.ty.common(if shifts { left.ty } else { right.ty });
        let operand = |integer: Integer| {
            Some(Constant { bits: self.integer(integer.value, ty)?.value as i64, unsigned: is_unsigned(ty) })
        };
        let result = operand(left)?.binary(op, operand(right)?)?;
        self.integer(result.bits.into(), if op.is_test() { Arithmetic::Int } else { ty })
    }

    /// The type of a member or element, and its offset in bytes.
    fn step_into(&mut self, ty: &Ty, step: Designator) -> Option<(Ty, u64)> {
        let name = match step {
            Designator::Field(name) => name.symbol,
            Designator::Index(index, _) => {
                let (element, index) = (ty.pointee()?, u64::try_from(self.evaluate(index)?.value).ok()?);
                return Some((element.clone(), self.layout(element)?.size.checked_mul(index)?));
            }
        };
        let TyKind::Record(record) = &ty.kind else { return None };
        let fields = self.fields(ty);
        let (_, offsets) = self.with_layouts(|layouts| layouts.place(&fields, record.is_union))?;
        fields.iter().zip(offsets).find_map(|(field, bits)| match field.name {
            Some(own) => (own == name).then(|| (field.ty.clone(), bits / 8)),
            None => self.step_into(&field.ty, step).map(|(inner, offset)| (inner, offset + bits / 8)),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::Symbol;
    use crate::sema::TyKind;
    use crate::testing::analyze;

    /// The length of `char a[LENGTH]` after `declarations`.
    fn length(declarations: &str, length: &str) -> Option<u32> {
        let analysis = analyze(&format!("{declarations}\nchar a[{length}];"));
        match analysis.env().global(Symbol::new("a")).unwrap().ty.kind {
            TyKind::Array(_, length) => length,
            _ => panic!("not an array"),
        }
    }

    #[test]
    fn lengths_follow_enumerators_and_types() {
        assert_eq!(length("enum { A = 3, B, C = A * B };", "C + 1"), Some(13));
        assert_eq!(length("static const int n = 4; const long m = n * 2;", "m"), Some(8));
        assert_eq!(length("", "(unsigned char)-1 + (-1 < 0u)"), Some(255));
        assert_eq!(length("int t[] = { 1, [4] = 2, 3 };", "sizeof t / sizeof *t"), Some(6));
        assert_eq!(length("void *t[] = { t, t };", "sizeof t"), Some(16));
        assert_eq!(length("char t[] = \"a\\n\" \"é\";", "sizeof t"), Some(5));
        assert_eq!(length("struct p { int x, y; } t[] = { 1, 2, 3 };", "sizeof t"), Some(16));
    }

    #[test]
    fn records_follow_bit_fields_packing_and_alignment() {
        assert_eq!(length("struct s { char c; int a : 20, b : 20; };", "sizeof(struct s)"), Some(8));
        let packed = "#pragma pack(push, 2)\nstruct s { char c; long l; };\n#pragma pack(pop)\n\
            struct t { char c; long l; };";
        assert_eq!(length(packed, "sizeof(struct s) * 100 + sizeof(struct t)"), Some(1016));
        let aligned = "struct s { char c; _Alignas(2 * sizeof(long)) char d[3]; };";
        assert_eq!(length(aligned, "__builtin_offsetof(struct s, d[2])"), Some(18));
    }

    #[test]
    fn what_is_no_constant_has_no_value() {
        assert_eq!(length("int n;", "n"), None);
        assert_eq!(length("", "1 / 0"), None);
        assert_eq!(length("enum { A = B }; enum { B = A };", "A"), None);
        assert_eq!(length("struct s { struct s inner; };", "sizeof(struct s)"), None);
    }
}
