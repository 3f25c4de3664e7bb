//! Types as C spells them.

use std::fmt;

use super::{ObjectBase, ObjectTy, Signature, Ty, TyKind};
use crate::Symbol;

impl Ty {
    /// The type as C spells it around `declarator`.
    pub fn declare(&self, declarator: &str) -> String {
        let mut qualifiers = String::new();
        if self.is_const() {
            qualifiers.push_str("const ");
        }
        if let Some(ownership) = self.written_ownership() {
            qualifiers = format!("{qualifiers}{} ", ownership.keyword());
        }
        let named = |name: &str| format!("{qualifiers}{name} {declarator}").trim_end().to_owned();
        let behind = |sigil: char| format!("{sigil}{qualifiers}{declarator}").trim_end().to_owned();
        if let Some(alias) = self.alias {
            return named(alias.as_str());
        }
        match &self.kind {
            TyKind::Unknown => named("(unknown)"),
            TyKind::Void => named("void"),
            TyKind::Arithmetic(arithmetic) => named(ARITHMETIC_NAMES[*arithmetic as usize]),
            TyKind::Selector => named("SEL"),
            TyKind::VaList => named("__builtin_va_list"),
            TyKind::Vector(element) => element.declare(declarator),
            TyKind::Pointer(to)
                if to.alias.is_none() && matches!(to.kind, TyKind::Function(_) | TyKind::Array(..)) =>
            {
                to.declare(&format!("({})", behind('*')))
            }
            TyKind::Pointer(to) => to.declare(&behind('*')),
            TyKind::Object(object) if matches!(object.base, ObjectBase::Instance(_)) => {
                format!("{object} {}", behind('*'))
            }
            TyKind::Object(object) | TyKind::Interface(object) => named(&object.to_string()),
            TyKind::Block(signature) => signature.declare(&format!("({})", behind('^'))),
            TyKind::Function(signature) => signature.declare(declarator),
            TyKind::Array(element, length) => element
                .declare(&format!("{declarator}[{}]", length.map(|n| n.to_string()).unwrap_or_default())),
            TyKind::Record(record) => {
                let keyword = if record.is_union { "union" } else { "struct" };
                named(&format!("{keyword} {}", record.tag.map_or("(unnamed)", Symbol::as_str)))
            }
        }
    }
}

/// In the order of [`Arithmetic`](crate::syntax::Arithmetic).
const ARITHMETIC_NAMES: [&str; 22] = [
    "_Bool",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned int",
    "long",
    "unsigned long",
    "long long",
    "unsigned long long",
    "__int128",
    "unsigned __int128",
    "_Float16",
    "float",
    "double",
    "long double",
    "__float128",
    "_Complex float",
    "_Complex double",
    "_Complex long double",
];

impl Signature {
    fn declare(&self, declarator: &str) -> String {
        let mut parameters: Vec<String> =
            self.parameters.iter().map(|parameter| parameter.ty.to_string()).collect();
        if self.variadic {
            parameters.push("...".to_owned());
        } else if parameters.is_empty() && self.prototype {
            parameters.push("void".to_owned());
        }
        self.result.declare(&format!("{declarator}({})", parameters.join(", ")))
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.declare(""))
    }
}

impl fmt::Display for ObjectTy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.base {
            ObjectBase::Id => "id",
            ObjectBase::Class => "Class",
            ObjectBase::InstanceType => "instancetype",
            ObjectBase::Instance(class) => class.as_str(),
        })?;
        let lists: [Vec<String>; 2] = [
            self.arguments.iter().map(Ty::to_string).collect(),
            self.protocols.iter().map(Symbol::to_string).collect(),
        ];
        lists.iter().filter(|list| !list.is_empty()).try_for_each(|list| write!(f, "<{}>", list.join(", ")))
    }
}
