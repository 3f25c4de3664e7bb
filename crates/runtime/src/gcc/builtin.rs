//! The classes that GCC's runtime defines: `Object` and `NXConstantString`.

use std::ffi::{CStr, c_uint};

use crate::abi::Imp;
use crate::class::{Class, create, flag, methods};
use crate::ffi::Text;
use crate::object::{Id, Object};
use crate::registry::Registry;
use crate::selector::{self, Sel};

// A module refers to such a symbol for each class that it uses, so that a missing one fails to link.
#[unsafe(export_name = "__objc_class_name_Object")]
static OBJECT_NAME: usize = 0;
#[unsafe(export_name = "__objc_class_name_Protocol")]
static PROTOCOL_NAME: usize = 0;
#[unsafe(export_name = "__objc_class_name_NXConstantString")]
static STRING_NAME: usize = 0;

static OBJECT: Class = Class::new(Text::new(c"Object"), flag::PADDED);
static STRING: Class = Class::new(Text::new(c"NXConstantString"), flag::IMMORTAL);

#[repr(C)]
struct Literal {
    isa: &'static Class,
    characters: Text,
    length: c_uint,
}

pub(super) fn install(registry: &mut Registry) {
    if OBJECT.has(flag::LINKED) {
        return;
    }
    create::complete(&OBJECT, None, 0, registry);
    create::complete(&STRING, Some(&OBJECT), 0, registry);
    let defined: [(&Class, &CStr, &CStr, *const ()); 4] = [
        (&OBJECT, c"class", c"#16@0:8", class as _),
        (&OBJECT, c"isEqual:", c"C24@0:8@16", is_equal as _),
        (&STRING, c"cString", c"r*16@0:8", characters as _),
        (&STRING, c"length", c"I16@0:8", length as _),
    ];
    for (class, name, types, function) in defined {
        let name = selector::register(Text::new(name), None);
        methods::add(class, name, Imp::new(function), Some(Text::new(types)), registry);
    }
    // As aliases, they yield to a class of the program's that has the same name.
    for class in [&OBJECT, &STRING] {
        registry.aliases.add(class.name.bytes(), class);
    }
}

extern "C" fn class(object: Object) -> &'static Class {
    object.class()
}

extern "C" fn is_equal(object: Object, _: Sel, other: Id) -> bool {
    Some(object) == other
}

extern "C" fn characters(literal: &Literal) -> Text {
    literal.characters
}

extern "C" fn length(literal: &Literal) -> c_uint {
    literal.length
}
