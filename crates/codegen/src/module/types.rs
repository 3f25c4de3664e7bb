//! Types as C spells them.
//!
//! Typedefs and enums are gone, and every object and block is `_Id`. Every record moves to file scope,
//! under a tag of its own, so that the function of a block can use those of the function around it.

use std::fmt::Write;
use std::sync::Arc;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::{
    Extent, Field, Layout, Layouts, RecordHome, RecordTy, Ref, Signature, Ty, TyKind,
};
use objc_arc_frontend::syntax::{Arithmetic, Qualifiers, RecordId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Module;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    FileScope(Ref<RecordId>),
    /// With the serial number of the body.
    Local(usize, RecordId),
    Incomplete(Option<Symbol>),
}

#[derive(Default)]
pub(super) struct Records {
    pub(super) forward: String,
    names: FxHashMap<Key, String>,
    tags: FxHashSet<String>,
    defined: FxHashSet<Key>,
    /// Named, and to be defined once the definition that is under way is complete.
    waiting: Vec<Ty>,
    is_defining: bool,
}

/// Where a type is written, which decides how the length of a variable array is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    Definition,
    Prototype,
}

fn words(qualifiers: Qualifiers) -> String {
    let all = [
        (Qualifiers::CONST, "const "),
        (Qualifiers::VOLATILE, "volatile "),
        (Qualifiers::ATOMIC, "_Atomic "),
    ];
    all.iter().filter(|(qualifier, _)| qualifiers.contains(*qualifier)).map(|(_, word)| *word).collect()
}

/// What an argument becomes where no prototype says otherwise.
fn promoted(ty: &Ty) -> Ty {
    match ty.kind {
        TyKind::Arithmetic(Arithmetic::Float) => Arithmetic::Double.into(),
        TyKind::Arithmetic(small) if small < Arithmetic::Int => Arithmetic::Int.into(),
        _ => ty.clone(),
    }
}

impl Module<'_> {
    /// Declares `name`. It is never `const` itself, since lowering assigns where the source initializes.
    pub(crate) fn variable(&mut self, ty: &Ty, name: &str) -> String {
        self.spell(ty, name, Qualifiers::CONST, Spelling::Definition)
    }

    pub(crate) fn type_name(&mut self, ty: &Ty) -> String {
        self.variable(ty, "")
    }

    pub(crate) fn spell(
        &mut self,
        ty: &Ty,
        declarator: &str,
        without: Qualifiers,
        place: Spelling,
    ) -> String {
        let qualifiers = words(ty.qualifiers - without);
        let base = match &ty.kind {
            _ if ty.is_retainable() && !matches!(ty.kind, TyKind::Pointer(_)) => "_Id".to_owned(),
            TyKind::Void => "void".to_owned(),
            TyKind::Arithmetic(arithmetic) => Ty::from(*arithmetic).to_string(),
            TyKind::Selector => "_Sel".to_owned(),
            TyKind::VaList => "__builtin_va_list".to_owned(),
            TyKind::Vector(element) => {
                let (element, size) =
                    (self.type_name(element), self.layout(ty).map_or(0, |layout| layout.size));
                format!("__typeof__({element} __attribute__((vector_size({size}))))")
            }
            TyKind::Record(_) => self.record(ty),
            TyKind::Pointer(to) => {
                let inner = format!("*{qualifiers}{declarator}");
                let needs_parens = matches!(to.kind, TyKind::Array(..) | TyKind::Function(_));
                let inner = if needs_parens { format!("({inner})") } else { inner };
                return self.spell(to, &inner, Qualifiers::empty(), place);
            }
            TyKind::Array(element, count) => {
                let length = match (ty.extent, place) {
                    (None | Some(Extent::Lanes(_)), _) => {
                        count.map(|count| count.to_string()).unwrap_or_default()
                    }
                    (_, Spelling::Prototype) => "*".to_owned(),
                    (Some(Extent::Body(length)), _) => format!("_Length{}", length.index()),
                    (Some(Extent::FileScope(length)), _) => {
                        self.tokens(length.segment, self.env[length].range)
                    }
                };
                return self.spell(element, &format!("{declarator}[{length}]"), without, place);
            }
            TyKind::Function(signature) => return self.function(signature, declarator, &[], None),
            TyKind::Interface(_) => "struct objc_object".to_owned(),
            _ => {
                match ty.alias {
                    Some(name) => self.invalid(format!("unknown type name `{name}`")),
                    None => self.unsupported("an expression of this type"),
                }
                "int".to_owned()
            }
        };
        format!("{qualifiers}{base} {declarator}").trim_end().to_owned()
    }

    /// Declares a function that takes `leading` before the parameters of `signature`. A definition gives
    /// their `names`. A record with a weak field has an address that matters, so it goes by pointer.
    pub(crate) fn function(
        &mut self,
        signature: &Signature,
        declarator: &str,
        leading: &[&str],
        names: Option<&[String]>,
    ) -> String {
        let is_indirect = self.is_indirect(&signature.result);
        let mut list: Vec<String> = is_indirect.then(|| "void *_Out".to_owned()).into_iter().collect();
        list.extend(leading.iter().map(|&parameter| parameter.to_owned()));
        for (index, parameter) in signature.parameters.iter().enumerate() {
            let name = names.and_then(|names| names.get(index)).map_or("", String::as_str);
            let ty = if signature.prototype { parameter.ty.clone() } else { promoted(&parameter.ty) };
            let name = if self.is_indirect(&ty) { format!("*{name}") } else { name.to_owned() };
            let place = if names.is_some() { Spelling::Definition } else { Spelling::Prototype };
            list.push(self.spell(&ty, &name, Qualifiers::CONST, place));
        }
        if signature.variadic && !list.is_empty() {
            list.push("...".to_owned());
        } else if signature.prototype && !signature.variadic && list.is_empty() {
            list.push("void".to_owned());
        }
        let declarator = format!("{declarator}({})", list.join(", "));
        if is_indirect {
            format!("void *{declarator}")
        } else {
            self.variable(&signature.result, &declarator)
        }
    }

    fn key(&self, record: &RecordTy) -> Key {
        let later = |(serial, body): &(usize, objc_arc_frontend::Body)| {
            let defines = |id: &RecordId| {
                let written = &body.tree()[*id];
                written.fields.is_some() && written.tag.map(|tag| tag.symbol) == record.tag
            };
            Some(Key::Local(*serial, body.tree().record_ids().find(defines)?))
        };
        match (record.definition, &self.body) {
            (Some(RecordHome::FileScope(id)), _) => Key::FileScope(id),
            (Some(RecordHome::Body(id)), Some((serial, _))) => Key::Local(*serial, id),
            (_, body) => body.as_ref().and_then(later).unwrap_or(Key::Incomplete(record.tag)),
        }
    }

    /// `None` unless `ty` is a complete record.
    pub(crate) fn fields(&self, ty: &Ty) -> Option<Arc<[Arc<Field>]>> {
        let TyKind::Record(record) = &ty.kind else { return None };
        match self.key(record) {
            Key::FileScope(id) => Some(self.env.fields(id)),
            Key::Local(_, id) => self.body.as_ref()?.1.types().fields(id).cloned(),
            Key::Incomplete(_) => None,
        }
    }

    pub(crate) fn with_layouts<T>(&self, ask: impl FnOnce(&mut Layouts<'_>) -> T) -> T {
        ask(&mut Layouts::new(self.env.target(), &mut |ty| self.fields(ty)))
    }

    pub(crate) fn layout(&self, ty: &Ty) -> Option<Layout> {
        self.with_layouts(|layouts| layouts.of(ty))
    }

    /// `struct name`
    fn record(&mut self, ty: &Ty) -> String {
        let TyKind::Record(record) = &ty.kind else { return String::new() };
        let key = self.key(record);
        if let Some(name) = self.record_table.names.get(&key) {
            return name.clone();
        }
        let wanted = record.tag.or(ty.alias).map_or("unnamed", Symbol::as_str);
        let is_free = wanted != "objc_object" && self.record_table.tags.insert(wanted.to_owned());
        let tag = if is_free { wanted.to_owned() } else { self.fresh(&format!("{wanted}__")) };
        let name = format!("{} {tag}", if record.is_union { "union" } else { "struct" });
        let table = &mut self.record_table;
        _ = writeln!(table.forward, "{name};");
        table.names.insert(key, name.clone());
        table.waiting.push(ty.clone());
        if !std::mem::replace(&mut table.is_defining, true) {
            while let Some(next) = self.record_table.waiting.pop() {
                self.define_record(&next);
            }
            self.record_table.is_defining = false;
        }
        name
    }

    fn define_record(&mut self, ty: &Ty) {
        let (TyKind::Record(record), Some(fields)) = (&ty.kind, self.fields(ty)) else { return };
        let key = self.key(record);
        if self.record_table.defined.insert(key) {
            let (name, members) = (self.record(ty), self.members(&fields));
            let marker = self.marker();
            _ = writeln!(self.records, "{marker}{name} {{{members} }};");
        }
    }

    fn members(&mut self, fields: &[Arc<Field>]) -> String {
        let mut text = String::new();
        for field in fields {
            match (field.name, &field.ty.kind, self.fields(&field.ty)) {
                (None, TyKind::Record(record), Some(inner)) => {
                    let keyword = if record.is_union { "union" } else { "struct" };
                    _ = write!(text, " {keyword} {{{} }};", self.members(&inner));
                    continue;
                }
                _ if field.ty.extent.is_some() && field.ty.lanes().is_none() => {
                    self.invalid("the length of an array in a struct must be a constant");
                }
                // An array needs a complete element type even behind a pointer.
                (_, TyKind::Pointer(to), _) if matches!(to.kind, TyKind::Array(..)) => {
                    self.define_record(to.element())
                }
                _ => self.define_record(field.ty.element()),
            }
            _ = write!(text, " {}", self.variable(&field.ty, field.name.map_or("", Symbol::as_str)));
            field.width.inspect(|width| _ = write!(text, " : {width}"));
            if field.is_packed {
                text.push_str(" __attribute__((packed))");
            }
            field.alignment.inspect(|bytes| _ = write!(text, " __attribute__((aligned({bytes})))"));
            text.push(';');
        }
        text
    }
}
