//! Strings, boxed expressions, arrays and dictionaries.

use objc_arc_frontend::lex::StringValue;
use objc_arc_frontend::sema::{ObjectBase, Ty, TyKind};
use objc_arc_frontend::syntax::{Arithmetic, ExprId, ExprKind};
use objc_arc_frontend::{Symbol, sym};

use super::call::Argument;
use super::message::{Receiver, Target};
use super::{Hold, Lowerer, Value};
use crate::module::quote;

/// What follows `numberWith`, in the order of [`Arithmetic`].
const NUMBER_KINDS: [&str; 12] = [
    "Bool",
    "Char",
    "Char",
    "UnsignedChar",
    "Short",
    "UnsignedShort",
    "Int",
    "UnsignedInt",
    "Long",
    "UnsignedLong",
    "LongLong",
    "UnsignedLongLong",
];

impl Lowerer<'_, '_> {
    pub(super) fn string_literal(&mut self, expr: ExprId) -> Value {
        let value = StringValue::of(self.body.tokens().slice(self.tree[expr].range));
        let bytes: Vec<u8> = value.units.iter().map(|&unit| unit as u8).collect();
        Value::new(self.module.string_object(&String::from_utf8_lossy(&bytes)), Hold::Immortal)
    }

    pub(super) fn literal(&mut self, expr: ExprId) -> Value {
        match self.tree[expr].kind {
            ExprKind::Boxed(operand) => self.boxed(expr, operand),
            ExprKind::Array(ref elements) => {
                let objects = self.objects(elements).concat();
                let arguments = vec![self.object_array(&objects), elements.len().to_string()];
                self.construct(expr, sym::NS_ARRAY, "arrayWithObjects:count:", arguments)
            }
            ExprKind::Dictionary(ref entries) => {
                let all =
                    self.objects(&entries.iter().flat_map(|&(key, value)| [key, value]).collect::<Vec<_>>());
                let [keys, values] =
                    [0, 1].map(|first| all.iter().skip(first).step_by(2).cloned().collect::<String>());
                let arguments =
                    vec![self.object_array(&values), self.object_array(&keys), entries.len().to_string()];
                self.construct(expr, sym::NS_DICTIONARY, "dictionaryWithObjects:forKeys:count:", arguments)
            }
            _ => self.string_literal(expr),
        }
    }

    /// The elements of a collection, each followed by a comma.
    fn objects(&mut self, elements: &[ExprId]) -> Vec<String> {
        let object = |&element: &ExprId| {
            let ty = self.types.ty(element);
            if !ty.is_retainable() && !ty.is_unknown() {
                self.invalid(element, format!("a collection holds objects, and this is a `{ty}`"));
            }
            let value = self.value_as(element, &ObjectBase::Id.into());
            format!("{}, ", self.spill(value, true).code)
        };
        elements.iter().map(object).collect()
    }

    fn object_array(&mut self, objects: &str) -> String {
        let name = self.fresh("Objects");
        self.set(&name, format!("_Id {name}[] = {{{objects}}}"), true);
        name
    }

    fn boxed(&mut self, expr: ExprId, operand: ExprId) -> Value {
        let (value, ty) = (self.value(operand), self.value_type(operand));
        let is_character =
            matches!(self.tree[self.tree.without_parens(operand)].kind, ExprKind::Character(_));
        let kind = match &ty.kind {
            TyKind::Arithmetic(_) if ty.alias.is_some_and(|alias| alias.as_str() == "BOOL") => "Bool",
            TyKind::Arithmetic(_) if is_character => "Char",
            TyKind::Arithmetic(Arithmetic::Float) => "Float",
            TyKind::Arithmetic(Arithmetic::Double) => "Double",
            TyKind::Arithmetic(integer) if let Some(kind) = NUMBER_KINDS.get(*integer as usize) => kind,
            TyKind::Pointer(to) if to.kind == TyKind::Arithmetic(Arithmetic::Char) => {
                return self.construct(expr, sym::NS_STRING, "stringWithUTF8String:", vec![value.code]);
            }
            TyKind::Record(_) if !self.module.is_managed(&ty) => {
                let copy = self.spill(Value::load(value.code), false).code;
                let arguments = vec![format!("&{copy}"), quote(self.module.encode(&ty))];
                return self.construct(expr, sym::NS_VALUE, "valueWithBytes:objCType:", arguments);
            }
            TyKind::Unknown => return value,
            _ => return self.invalid(operand, format!("a value of type `{ty}` cannot be boxed")),
        };
        self.construct(expr, sym::NS_NUMBER, &format!("numberWith{kind}:"), vec![value.code])
    }

    fn construct(&mut self, expr: ExprId, class: Symbol, selector: &str, arguments: Vec<String>) -> Value {
        let selector = Symbol::new(selector);
        let Some(method) = self.module.env.class_method(class, selector, true) else {
            return self
                .invalid(expr, format!("this literal needs `+[{class} {selector}]`, which is not declared"));
        };
        let class = Receiver::class(Value::new(self.module.class_object(class), Hold::Immortal));
        let arguments =
            arguments.into_iter().map(|code| Argument::new(Value::fixed(code), Ty::default(), String::new()));
        self.send(expr, &Target { selector, method: Some(method) }, class, arguments.collect())
    }
}
