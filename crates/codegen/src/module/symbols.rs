//! References to selectors, classes and string literals, and the module that the runtime loads.

use std::fmt::Write;

use objc_arc_frontend::Symbol;

use super::Module;

/// Each section of a module, in the order of its descriptor, with the words in one entry.
const SECTIONS: [(&str, usize); 8] = [
    ("selectors", 2),
    ("classes", 1),
    ("class_refs", 1),
    ("cats", 7),
    ("protocols", 11),
    ("protocol_refs", 1),
    ("class_aliases", 2),
    ("constant_string", 4),
];
/// A literal of this many ASCII characters fits in a tagged pointer.
const TINY_STRING_LENGTH: usize = 8;
const TINY_STRING_TAG: u64 = 4;
/// A longer literal is not shared between units, since its text would be its symbol.
const MAX_SHARED_STRING: usize = 128;

/// A C string literal.
pub(crate) fn quote(text: impl AsRef<[u8]>) -> String {
    let mut out = String::from('"');
    for &byte in text.as_ref() {
        _ = match byte {
            b'"' | b'\\' => write!(out, "\\{}", char::from(byte)),
            b' '..=b'~' => write!(out, "{}", char::from(byte)),
            _ => write!(out, "\\{byte:03o}"),
        };
    }
    out + "\""
}

/// Gives a declaration a symbol that is no C identifier.
pub(super) fn label(symbol: &str) -> String {
    format!("__asm__({})", quote(format!("\"{symbol}\"")))
}

impl Module<'_> {
    /// Sends and `@selector` share one untyped selector in a whole image, so that `==` works on them.
    pub(crate) fn selector(&mut self, selector: Symbol) -> String {
        let name = self.once(format!("selector {selector}"), "_Selector", |this, name| {
            let (symbol, text) = (label(&format!(".objc_selector_{selector}_")), quote(selector.as_str()));
            this.metadata(&format!(
                "struct _Arc_Selector {name} {symbol} _Arc_shared _Arc_section(selectors) = {{{text}}};"
            ));
        });
        format!("(&{name})")
    }

    pub(super) fn typed_selector(&mut self, selector: Symbol, types: &str) -> String {
        let name = self.once(format!("selector {selector} {types}"), "_Selector", |this, name| {
            let (text, types) = (quote(selector.as_str()), quote(types));
            this.metadata(&format!(
                "static struct _Arc_Selector {name} _Arc_section(selectors) = {{{text}, {types}}};"
            ));
        });
        format!("&{name}")
    }

    pub(super) fn metadata(&mut self, declaration: &str) {
        self.has_metadata = true;
        self.declare(declaration);
    }

    /// Whether the program may run without the class.
    pub(super) fn is_optional(&self, class: Symbol) -> bool {
        let known = self.env.class(class);
        known.implementation.is_none()
            && known.interface.is_some_and(|it| self.env[it].attributes.has(Symbol::new("weak_import")))
    }

    /// The variable that is the class itself.
    pub(super) fn class_symbol(&mut self, class: Symbol) -> String {
        self.once(format!("class {class}"), &format!("_Class_{class}_"), |this, name| {
            let weak = if this.is_optional(class) { " __attribute__((weak))" } else { "" };
            this.declare(&format!(
                "extern struct _Arc_Class {name} {}{weak};",
                label(&format!("._OBJC_CLASS_{class}"))
            ));
        })
    }

    pub(crate) fn class_object(&mut self, class: Symbol) -> String {
        if self.is_found_by_name(class) {
            return self.class_by_name(class);
        }
        format!("((_Id)&{})", self.class_symbol(class))
    }

    pub(super) fn class_alias(&mut self, alias: Symbol, class: Symbol) {
        if self.is_found_by_name(class) {
            return self.alias_by_name(alias, class);
        }
        let (name, class) = (self.fresh("_Alias"), self.class_object(class));
        self.metadata(&format!(
            "static _Id {name}_class = {class}; static void *{name}[] _Arc_section(class_aliases) = {{{}, &{name}_class}};",
            quote(alias.as_str())
        ));
    }

    pub(crate) fn string_object(&mut self, text: &str) -> String {
        // GCC's code reads the class of any object from memory, so it cannot be given a tagged pointer.
        if text.is_ascii() && text.len() <= TINY_STRING_LENGTH && !self.options.gcc_classes {
            // The pointer names no class, and the library that has its class must be linked in all the same.
            if self.env.class(Symbol::new("NSConstantString")).interface.is_some() {
                self.once("tagged strings".to_owned(), "", |this, _| {
                    this.declare("__asm__(\".globl ._OBJC_CLASS_NSConstantString\");");
                });
            }
            let characters = text.bytes().zip(1..).map(|(byte, place)| u64::from(byte) << (64 - 7 * place));
            return format!(
                "((_Id){:#x}ul)",
                characters.sum::<u64>() | (text.len() as u64) << 3 | TINY_STRING_TAG
            );
        }
        let name = self.once(format!("string {text}"), "_String", |this, name| {
            let kind = if this.options.gcc_classes { "struct _Arc_GccString" } else { "struct _Arc_String" };
            let head = if text.len() <= MAX_SHARED_STRING {
                let digits: String = text.bytes().map(|byte| format!("{byte:02x}")).collect();
                format!("{kind} {name} {} _Arc_shared", label(&format!(".objc_text_{digits}")))
            } else {
                format!("static {kind} {name}")
            };
            if this.options.gcc_classes {
                return this.gcc_string(name, &head, text);
            }
            let class = this.class_symbol(Symbol::new("NSConstantString"));
            let length = text.encode_utf16().count();
            let fields = if text.is_ascii() {
                format!("0, {length}, {length}, 0, {}", quote(text))
            } else {
                let units: String = text.encode_utf16().map(|unit| format!("{unit}, ")).collect();
                format!("2, {length}, {}, 0, (const unsigned short[]){{{units}0}}", 2 * length)
            };
            this.metadata(&format!("{head} _Arc_section(constant_string) = {{&{class}, {fields}}};"));
        });
        format!("((_Id)&{name})")
    }

    /// All the units of an image share one descriptor, clang's included, and the first to run loads it.
    pub(super) fn loader(&mut self) {
        let mut bounds = String::new();
        for (section, words) in SECTIONS {
            _ = writeln!(
                self.data,
                "static void *_Arc_no_{section}[{words}] _Arc_section({section}) = {{0}};\n\
                 extern __attribute__((visibility(\"hidden\"))) char __start___objc_{section}[], __stop___objc_{section}[];"
            );
            _ = write!(bounds, ", __start___objc_{section}, __stop___objc_{section}");
        }
        _ = writeln!(
            self.data,
            "void *_Arc_module[] __asm__(\".objc_init\") _Arc_shared = {{0{bounds}}};\n\
             extern void _Arc_load(void *) __asm__(\"__objc_load\");\n\
             __attribute__((constructor(101))) static void _Arc_start(void) {{ _Arc_load(_Arc_module); }}"
        );
    }
}
