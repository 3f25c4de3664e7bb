//! Type encodings, as clang writes them for the GNU runtimes.

use std::fmt::Write;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::{ObjectBase, Signature, Ty, TyFlags, TyKind};
use objc_arc_frontend::syntax::Qualifiers;

use super::Module;

/// In the order of `Arithmetic`.
const ARITHMETIC: [&str; 22] = [
    "B", "c", "c", "C", "s", "S", "i", "I", "q", "Q", "q", "Q", "t", "T", " ", "f", "d", "D", " ", "jf",
    "jd", "jD",
];

/// Which records are written with their fields. Each pointer lowers it, which ends a list's cycle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Detail {
    None,
    Records,
    RecordsAndPointees,
}

impl Module<'_> {
    pub(crate) fn encode(&self, ty: &Ty) -> String {
        let innermost = std::iter::successors(Some(ty), |ty| ty.pointee()).last().unwrap_or(ty);
        let is_read_only = matches!(ty.kind, TyKind::Pointer(_)) && innermost.is_const();
        let mut text = if is_read_only && ty.alias.is_none() { "r".to_owned() } else { String::new() };
        self.encode_into(ty, Detail::RecordsAndPointees, &mut text);
        text
    }

    /// With the class and protocols of an object, as ivars and properties have it.
    pub(super) fn encode_with_class(&self, ty: &Ty) -> String {
        let Some(object) = ty.object().filter(|object| object.base != ObjectBase::Class) else {
            return self.encode(ty);
        };
        let protocols: String = object.protocols.iter().map(|protocol| format!("<{protocol}>")).collect();
        match ty.class().map_or("", Symbol::as_str) {
            "" if protocols.is_empty() => "@".to_owned(),
            class => format!("@\"{class}{protocols}\""),
        }
    }

    /// `leading` are the encodings of the hidden parameters, which are pointers.
    pub(crate) fn encode_signature(&self, signature: &Signature, leading: &[&str]) -> String {
        self.encode_each(signature, leading, Self::encode)
    }

    /// A method's types with the classes of its objects and the signatures of its blocks.
    pub(super) fn encode_method_in_full(&self, signature: &Signature) -> String {
        self.encode_each(signature, &["@", ":"], Self::encode_in_full)
    }

    fn encode_in_full(&self, ty: &Ty) -> String {
        let TyKind::Block(block) = &ty.kind else { return self.encode_with_class(ty) };
        let parameters: String =
            block.parameters.iter().map(|parameter| self.encode_in_full(&parameter.ty)).collect();
        format!("@?<{}@?{parameters}>", self.encode_in_full(&block.result))
    }

    fn encode_each(
        &self,
        signature: &Signature,
        leading: &[&str],
        encode: fn(&Self, &Ty) -> String,
    ) -> String {
        let (mut parameters, mut offset) = (String::new(), 0);
        let hidden = leading.iter().map(|&text| (text.to_owned(), 8));
        let written = signature.parameters.iter().map(|parameter| {
            let size = self.layout(&parameter.ty).map_or(8, |layout| layout.size);
            (encode(self, &parameter.ty), if parameter.ty.is_integer() { size.max(4) } else { size })
        });
        for (text, size) in hidden.chain(written) {
            _ = write!(parameters, "{text}{offset}");
            offset += size;
        }
        format!("{}{offset}{parameters}", encode(self, &signature.result))
    }

    fn encode_into(&self, ty: &Ty, detail: Detail, out: &mut String) {
        if ty.qualifiers.contains(Qualifiers::ATOMIC) {
            out.push('A');
        }
        match &ty.kind {
            TyKind::Void => out.push('v'),
            TyKind::Arithmetic(_) if ty.flags.contains(TyFlags::PLAIN_ENUM) => out.push('i'),
            TyKind::Arithmetic(arithmetic) => out.push_str(ARITHMETIC[*arithmetic as usize]),
            TyKind::Selector => out.push(':'),
            TyKind::VaList => out.push_str("[1{__va_list_tag=II^v^v}]"),
            TyKind::Object(_) => out.push(if ty.is_class_object() { '#' } else { '@' }),
            TyKind::Block(_) => out.push_str("@?"),
            TyKind::Vector(_) => {}
            TyKind::Interface(object) => _ = write!(out, "{{{object}=#}}"),
            TyKind::Pointer(to) if self.is_character(to) => out.push('*'),
            TyKind::Pointer(to) | TyKind::Array(to, None) => {
                out.push('^');
                let inner = if detail == Detail::RecordsAndPointees { Detail::Records } else { Detail::None };
                self.encode_into(to, inner, out);
            }
            TyKind::Array(element, Some(length)) => {
                _ = write!(out, "[{length}");
                self.encode_into(element, detail.min(Detail::Records), out);
                out.push(']');
            }
            TyKind::Record(record) => {
                out.push(if record.is_union { '(' } else { '{' });
                out.push_str(record.tag.map_or("?", Symbol::as_str));
                if detail != Detail::None {
                    out.push('=');
                    self.encode_fields(ty, record.is_union, out);
                }
                out.push(if record.is_union { ')' } else { '}' });
            }
            _ => out.push('?'),
        }
    }

    fn is_character(&self, ty: &Ty) -> bool {
        matches!(ty.kind, TyKind::Arithmetic(kind) if matches!(ARITHMETIC[kind as usize], "c" | "C"))
            && ty.alias.is_none_or(|alias| alias.as_str() != "BOOL")
    }

    fn encode_fields(&self, record: &Ty, is_union: bool, out: &mut String) {
        let fields = self.fields(record).unwrap_or_default();
        let Some((_, offsets)) = self.with_layouts(|layouts| layouts.place(&fields, is_union)) else {
            return;
        };
        for (field, offset) in fields.iter().zip(offsets) {
            field.width.inspect(|_| _ = write!(out, "b{offset}"));
            self.encode_into(&field.ty, Detail::Records, out);
            field.width.inspect(|width| _ = write!(out, "{width}"));
        }
    }
}
