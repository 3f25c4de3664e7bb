//! Functions that copy, move and destroy whatever holds strong or weak references.
//!
//! There is one for each operation and element type. It takes a count, so it serves arrays too.

use std::fmt::Write;

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Ty, TyKind};

use super::Module;

/// Ends the descent into a record that contains itself.
const MAX_DEPTH: u32 = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    Destroy,
    /// Into memory that holds no references.
    Copy,
    /// The same, and leaves the source with none.
    Move,
    /// A move that lets go of what the destination held.
    Replace,
}

impl Module<'_> {
    /// The ownership that ARC enforces for a variable of this type.
    pub(crate) fn ownership(&self, ty: &Ty) -> Option<Ownership> {
        ty.ownership.filter(|&ownership| {
            self.is_arc && ty.is_retainable() && ownership != Ownership::UnsafeUnretained
        })
    }

    fn holds(&self, ty: &Ty, wanted: &[Ownership], depth: u32) -> bool {
        let element = ty.element();
        match self.fields(element).filter(|_| self.is_arc && depth < MAX_DEPTH) {
            Some(fields) if depth > 0 || self.layout(element).is_some() => {
                fields.iter().any(|field| self.holds(&field.ty, wanted, depth + 1))
            }
            _ => self.ownership(element).is_some_and(|ownership| wanted.contains(&ownership)),
        }
    }

    /// Whether a variable of this type has to be destroyed.
    pub(crate) fn is_managed(&self, ty: &Ty) -> bool {
        self.holds(ty, &[Ownership::Strong, Ownership::Weak], 0)
    }

    pub(crate) fn has_weak(&self, ty: &Ty) -> bool {
        self.holds(ty, &[Ownership::Weak], 0)
    }

    pub(crate) fn is_managed_record(&self, ty: &Ty) -> bool {
        matches!(ty.kind, TyKind::Record(_)) && self.is_managed(ty)
    }

    /// Whether it is passed and returned through a pointer.
    pub(crate) fn is_indirect(&self, ty: &Ty) -> bool {
        matches!(ty.kind, TyKind::Record(_)) && self.has_weak(ty)
    }

    /// The number of innermost elements in `place`.
    pub(crate) fn element_count(&mut self, ty: &Ty, place: &str) -> String {
        match ty.kind {
            TyKind::Array(..) => format!("sizeof {place} / sizeof({})", self.type_name(ty.element())),
            _ => "1".to_owned(),
        }
    }

    /// The statement that applies `operation` to the variable `to`. All but one also take a source.
    pub(crate) fn apply(&mut self, operation: Operation, ty: &Ty, to: &str, from: &str) -> String {
        let (helper, count) = (self.helper(operation, ty), self.element_count(ty, to));
        match operation {
            Operation::Destroy => format!("{helper}((void *)&{to}, {count})"),
            _ => format!("{helper}((void *)&{to}, (void *)&{from}, {count})"),
        }
    }

    pub(crate) fn helper(&mut self, operation: Operation, ty: &Ty) -> String {
        let element = ty.element();
        let name = self.type_name(&element.value());
        let key = format!("{operation:?} {name} {:?} {}", self.ownership(element), element.is_block());
        self.once(key, &format!("_{operation:?}"), |this, helper| {
            let mut body = String::new();
            this.each_part(operation, element, "[i]", &mut body);
            let (source, from, order) = match operation {
                Operation::Destroy => ("", "", "_Size i = count; i--;"),
                _ => ("void *source, ", ", *from = source", "_Size i = 0; i < count; i++"),
            };
            this.declare(&format!(
                "static inline void {helper}(void *target, {source}_Size count) {{ \
                 __typeof__({name}) *to = target{from}; for ({order}) {{{body} }} }}"
            ));
        })
    }

    fn each_part(&mut self, operation: Operation, ty: &Ty, path: &str, out: &mut String) {
        let (to, from) = (format!("to{path}"), format!("from{path}"));
        let retain = if ty.is_block() { "_Arc_retainBlock" } else { "_Arc_retain" };
        _ = match (&ty.kind, self.ownership(ty), operation) {
            (_, _, Operation::Destroy) if !self.is_managed(ty) => Ok(()),
            (TyKind::Array(..), ..) if !self.is_managed(ty) => {
                write!(out, " __builtin_memmove((void *){to}, {from}, sizeof {to});")
            }
            (TyKind::Array(element, length), ..) => {
                let index = format!("i{}", path.len());
                _ = write!(out, " for (_Size {index} = 0; {index} < {}; {index}++) {{", length.unwrap_or(0));
                self.each_part(operation, element, &format!("{path}[{index}]"), out);
                write!(out, " }}")
            }
            (TyKind::Record(record), ..) if self.is_managed(ty) => {
                if record.is_union {
                    self.invalid("a union with strong or weak members cannot be copied or destroyed");
                }
                self.each_field(operation, ty, path, out);
                Ok(())
            }
            (_, Some(Ownership::Strong), Operation::Destroy) => write!(out, " _Arc_drop({to});"),
            (_, Some(Ownership::Strong), Operation::Copy) => write!(out, " {to} = {retain}({from});"),
            (_, Some(Ownership::Strong), Operation::Move) => write!(out, " {to} = {from}; {from} = 0;"),
            (_, Some(Ownership::Strong), Operation::Replace) => {
                write!(out, " _Arc_replace({to}, {from}); {from} = 0;")
            }
            (_, Some(Ownership::Weak), Operation::Destroy) => write!(out, " _Arc_destroyWeak(&{to});"),
            (_, Some(Ownership::Weak), Operation::Copy) => write!(out, " _Arc_copyWeak(&{to}, &{from});"),
            (_, Some(Ownership::Weak), Operation::Move) => {
                write!(out, " _Arc_moveWeak(&{to}, &{from}); {from} = 0;")
            }
            (_, Some(Ownership::Weak), Operation::Replace) => {
                write!(
                    out,
                    " {{ _Id value = _Arc_loadWeakRetained(&{from}); _Arc_storeWeak(&{to}, value); _Arc_drop(value); }}"
                )
            }
            _ => write!(out, " {to} = {from};"),
        };
    }

    fn each_field(&mut self, operation: Operation, record: &Ty, path: &str, out: &mut String) {
        for field in self.fields(record).unwrap_or_default().iter() {
            match field.name {
                Some(_) if matches!(field.ty.kind, TyKind::Array(_, None)) => {}
                Some(name) => self.each_part(operation, &field.ty, &format!("{path}.{name}"), out),
                None => self.each_field(operation, &field.ty, path, out),
            }
        }
    }
}
