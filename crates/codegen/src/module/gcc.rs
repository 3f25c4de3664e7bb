//! References to what another unit defines, when GCC may have compiled that unit.
//!
//! Each is a function that looks the name up on its first call. `gcc.h` has what they share.

use std::fmt::Write;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::Ivar;

use super::symbols::label;
use super::{Module, quote};

/// In a class's `info`, it tells the runtime that the superclass is given by name.
pub(super) const NAMES_SUPERCLASS: u32 = 1 << 7;

impl Module<'_> {
    pub(super) fn is_found_by_name(&self, class: Symbol) -> bool {
        self.options.gcc_classes && self.env.class(class).implementation.is_none()
    }

    /// Makes the program fail to link without the class, as it would under GCC.
    pub(super) fn require_class(&mut self, class: Symbol) {
        if !self.is_found_by_name(class) || self.is_optional(class) {
            return;
        }
        self.once(format!("required {class}"), "_Required", |this, name| {
            let symbol = label(&format!("__objc_class_name_{class}"));
            this.declare(&format!(
                "extern char {name} {symbol}; __attribute__((used)) static void *{name}_use = &{name};"
            ));
        });
    }

    /// What `require_class` in other units refers to.
    pub(super) fn provide_class(&mut self, class: Symbol) {
        let (name, symbol) = (self.fresh("_Provided"), label(&format!("__objc_class_name_{class}")));
        self.define_data(&format!("const char {name} {symbol} = 0;"));
    }

    pub(super) fn class_by_name(&mut self, class: Symbol) -> String {
        self.require_class(class);
        let name = self.once(format!("named class {class}"), &format!("_Class_{class}_"), |this, name| {
            let find = if this.is_optional(class) { "_Arc_lookUpClass" } else { "_Arc_get_class" };
            let class = quote(class.as_str());
            this.declare(&format!(
                "static inline _Id {name}(void) {{ return _Arc_remembered(_Id, 0, {find}({class})); }}"
            ));
        });
        format!("{name}()")
    }

    pub(super) fn offset_by_name(&mut self, ivar: &Ivar) -> String {
        let key = format!("named ivar {} {}", ivar.class, ivar.name);
        let name = self.once(key, &format!("_Offset_{}_", ivar.name), |this, name| {
            let names = [ivar.class, ivar.name].map(|it| quote(it.as_str())).join(", ");
            this.declare(&format!(
                "static inline int {name}(void) {{ return _Arc_remembered(int, -1, _Arc_findOffset({names})); }}"
            ));
        });
        format!("{name}()")
    }

    pub(super) fn alias_by_name(&mut self, alias: Symbol, class: Symbol) {
        let (name, alias, class) = (self.fresh("_Alias"), quote(alias.as_str()), quote(class.as_str()));
        self.define_data(&format!(
            "__attribute__((constructor)) static void {name}(void) {{ _Arc_addAlias(_Arc_lookUpClass({class}), {alias}); }}"
        ));
    }

    /// `head` declares the literal, whose class is filled in when the unit loads.
    pub(super) fn gcc_string(&mut self, name: &str, head: &str, text: &str) {
        self.declare(&format!("{head} = {{0, {}, {}}};", quote(text), text.len()));
        _ = write!(self.gcc_strings, "&{name}, ");
    }

    /// A module of GCC's ABI that has only the literals. It loads before any `+load` can use them.
    pub(super) fn string_loader(&mut self) {
        _ = writeln!(
            self.data,
            "static void *_Arc_strings[] = {{\"NSConstantString\", {}0}}, *_Arc_statics[] = {{_Arc_strings, 0}};\n\
             static void *_Arc_symbols[] = {{0, 0, 0, _Arc_statics}};\n\
             static void *_Arc_gccModule[] = {{(void *)8, (void *)32, 0, _Arc_symbols}};\n\
             __attribute__((constructor(100))) static void _Arc_startGcc(void) {{ _Arc_loadGcc(_Arc_gccModule); }}",
            self.gcc_strings
        );
    }
}
