//! Instance variables, whose offsets the runtime settles when it loads their class.

use std::fmt::Write;
use std::sync::Arc;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Field, Ivar, TyKind};
use objc_arc_frontend::syntax::{DeclRole, Visibility};

use super::symbols::label;
use super::{Module, Operation, quote};

/// An ivar, where it would be in a class with no superclass.
struct Placed {
    ivar: Arc<Ivar>,
    bit_offset: u64,
    width: Option<u32>,
}

impl Module<'_> {
    /// Those that the unit sees, in the order of their layout.
    fn ivars(&self, class: Symbol) -> Vec<Arc<Ivar>> {
        let (env, known) = (self.env, self.env.class(class));
        let declared = known.containers.iter().flat_map(|&container| {
            let decls = env[container].ivars.iter().flat_map(|declaration| &declaration.decls);
            decls.filter_map(move |&decl| Some(env[container.with(decl)].name?.symbol))
        });
        let syntheses = env.syntheses(class);
        let mut ivars: Vec<Arc<Ivar>> = Vec::new();
        for ivar in
            declared.chain(syntheses.iter().map(|each| each.ivar)).filter_map(|name| env.ivar(class, name))
        {
            if ivar.class == class && ivars.iter().all(|other| other.name != ivar.name) {
                ivars.push(ivar);
            }
        }
        ivars
    }

    fn width(&self, ivar: &Ivar) -> Option<u32> {
        let decl = ivar.declaration?;
        u32::try_from(self.env.constant(decl.with(self.env[decl].width?))?).ok()
    }

    /// With the size of them all.
    fn place_ivars(&mut self, class: Symbol) -> (Vec<Placed>, u64) {
        let ivars = self.ivars(class);
        let field =
            |ivar: &Arc<Ivar>| Arc::new(Field::new(Some(ivar.name), ivar.ty.clone(), self.width(ivar)));
        let fields: Vec<Arc<Field>> = ivars.iter().map(field).collect();
        let Some((layout, offsets)) = self.with_layouts(|layouts| layouts.place(&fields, false)) else {
            self.invalid(format!("an instance variable of `{class}` has a type of unknown size"));
            return (Vec::new(), 0);
        };
        let placed = ivars.into_iter().zip(offsets).zip(fields);
        (
            placed
                .map(|((ivar, bit_offset), field)| Placed { ivar, bit_offset, width: field.width })
                .collect(),
            layout.size,
        )
    }

    /// The type is part of the symbol, so that a unit with a stale header fails to link.
    fn offset_symbol(&self, ivar: &Ivar) -> String {
        format!(
            "__objc_ivar_offset_{}.{}.{}",
            ivar.class,
            ivar.name,
            self.encode(&ivar.ty).replace('@', "\u{1}")
        )
    }

    fn is_hidden(&self, ivar: &Ivar) -> bool {
        let role = ivar.declaration.map(|decl| self.env[decl].role);
        !matches!(role, Some(DeclRole::Ivar(Visibility::Public | Visibility::Protected)))
    }

    /// To C it is a constant, since it changes only before the class is usable.
    pub(super) fn ivar_offset(&mut self, ivar: &Ivar) -> String {
        if self.is_found_by_name(ivar.class) {
            return self.offset_by_name(ivar);
        }
        self.once(
            format!("ivar {} {}", ivar.class, ivar.name),
            &format!("_Offset_{}_", ivar.name),
            |this, name| {
                let visibility =
                    if this.is_hidden(ivar) { " __attribute__((visibility(\"hidden\")))" } else { "" };
                this.declare(&format!(
                    "extern const int {name} {}{visibility};",
                    label(&this.offset_symbol(ivar))
                ));
            },
        )
    }

    /// The lvalue of `ivar` in `object`.
    pub(crate) fn ivar(&mut self, object: &str, ivar: &Ivar) -> String {
        let address = format!("((char *){object} + {})", self.ivar_offset(ivar));
        let Some(width) = self.width(ivar) else {
            let needs_parens = matches!(ivar.ty.kind, TyKind::Array(..));
            return format!(
                "(*({}){address})",
                self.variable(&ivar.ty, if needs_parens { "(*)" } else { "*" })
            );
        };
        // The offset is that of the byte which holds the first bit.
        let view = self.once(format!("bits {} {}", ivar.class, ivar.name), "_Bits", |this, name| {
            let placed = this.place_ivars(ivar.class).0;
            let skipped =
                placed.iter().find(|each| each.ivar.name == ivar.name).map_or(0, |each| each.bit_offset % 8);
            let padding = if skipped == 0 { String::new() } else { format!("unsigned char : {skipped}; ") };
            let field = this.variable(&ivar.ty, "bits");
            this.declare(&format!(
                "struct __attribute__((packed)) {name} {{ {padding}{field} : {width}; }};"
            ));
        });
        format!("((struct {view} *){address})->bits")
    }

    /// Defines the offsets of a class's ivars, and gives the address of their list, and their size.
    pub(super) fn ivar_list(&mut self, class: Symbol) -> (String, u64) {
        let (placed, size) = self.place_ivars(class);
        let mut entries = Vec::new();
        for Placed { ivar, bit_offset, .. } in placed.iter().filter(|each| each.width != Some(0)) {
            let symbol = format!("\"{}\"", self.offset_symbol(ivar));
            let hidden = if self.is_hidden(ivar) { format!(".hidden {symbol}; ") } else { String::new() };
            let definition = format!(
                ".pushsection .data; .balign 4; .globl {symbol}; {hidden}.type {symbol}, @object; .size {symbol}, 4; \
                 {symbol}: .long {}; .popsection",
                bit_offset / 8
            );
            _ = writeln!(self.data, "__asm__({});", quote(definition));
            let ownership = match ivar.ty.ownership.filter(|_| self.is_arc && ivar.ty.is_retainable()) {
                Some(Ownership::Strong) => 1,
                Some(Ownership::Weak) => 2,
                Some(_) => 3,
                None => 0,
            };
            let (size, alignment) =
                self.layout(&ivar.ty).map_or((0, 1), |layout| (layout.size, layout.alignment));
            // Bit 2 says that the encoding names classes.
            let flags = ownership | 1 << 2 | alignment.ilog2() << 3;
            let (name, types) = (quote(ivar.name.as_str()), quote(self.encode_with_class(&ivar.ty)));
            entries.push(format!("{{{name}, {types}, &{}, {size}, {flags}}}", self.ivar_offset(ivar)));
        }
        (self.list("int count; long stride;", "COUNT, STRIDE", "struct _Arc_Ivar", &entries), size)
    }

    /// The body of `.cxx_destruct`, if the class needs one.
    pub(super) fn ivar_destructor(&mut self, class: Symbol) -> Option<String> {
        let mut body = String::new();
        for ivar in self.ivars(class).iter().rev() {
            if self.is_managed(&ivar.ty) {
                let place = self.ivar("self", ivar);
                _ = match self.ownership(&ivar.ty) {
                    Some(Ownership::Strong) => write!(body, "_Arc_replace({place}, 0); "),
                    _ => write!(body, "{}; ", self.apply(Operation::Destroy, &ivar.ty, &place, "")),
                };
            }
        }
        (!body.is_empty()).then_some(body)
    }
}
