//! What Cocoa's and CoreFoundation's names say by convention. It stands in for a missing header, and
//! is never asked about a name that a header declares.

use std::sync::Arc;

use super::{ObjectBase, RecordTy, Ty, TyKind};
use crate::Symbol;
use crate::arc::Ownership;
use crate::syntax::Arithmetic;

/// Frameworks with a C interface in CoreFoundation's style. None has Objective-C classes with this
/// prefix and the forms of name that are tested for.
const C_PREFIXES: &[&str] = &[
    "CF",
    "CG",
    "CT",
    "CM",
    "CV",
    "AB",
    "AX",
    "SC",
    "Sec",
    "SSL",
    "LS",
    "UT",
    "IO",
    "DA",
    "FS",
    "MD",
    "QL",
    "TIS",
    "PM",
    "VT",
    "SK",
    "Audio",
    "ColorSync",
];

/// Of those, the frameworks that have no classes at all.
const CLASSLESS_PREFIXES: &[&str] = &[
    "CF",
    "CG",
    "CV",
    "Sec",
    "SSL",
    "AX",
    "LS",
    "Audio",
    "FS",
    "AE",
    "GLU",
    "HI",
    "ATS",
    "TXN",
    "UC",
    "UTC",
    "CSSM",
    "Authorization",
    "MIDI",
];

/// OpenGL and OpenAL go on in small letters, as in `GLfloat`.
const SCALAR_PREFIXES: &[&str] = &["GL", "AL", "ALC", "EGL"];

/// Endings of structs and scalars whose names otherwise look like those of classes.
const VALUE_SUFFIXES: &[&str] = &[
    "Rect",
    "Point",
    "Size",
    "Range",
    "Insets",
    "Offset",
    "Transform3D",
    "Integer",
    "Float",
    "Interval",
    "Glyph",
    "Decimal",
    "Options",
    "Mask",
    "Status",
    "Err",
    "Type",
    "Flags",
    "Coordinate2D",
    "Int8",
    "Int16",
    "Int32",
    "Int64",
    "Char",
    "Byte",
    "Boolean",
    "Encoding",
    "RectEdge",
    "DragOperation",
    "DropOperation",
];

/// Types whose names give no sign of being types.
const PLAIN_TYPES: &[&str] = &[
    "unichar",
    "uint",
    "ulong",
    "ushort",
    "uchar",
    "u_int",
    "u_long",
    "u_short",
    "u_char",
    "bool",
    "va_list",
    "BOOL",
    "FILE",
    "DIR",
    "IMP",
    "DWORD",
    "WORD",
    "BYTE",
    "AppleEvent",
];

/// Selectors and properties of Cocoa that give a CoreFoundation object, besides those that start
/// with a C prefix, such as `CGColor`.
const CF_RESULTS: &[&str] =
    &["graphicsPort", "getCFRunLoop", "createCGImage:fromRect:", "pointerValue", "windowRef"];

/// The classes of what Foundation's methods give, by the first words of their selectors.
const OBJECT_RESULTS: &[(&str, &[&str])] = &[
    (
        "NSString",
        &[
            "stringBy",
            "substringFrom",
            "substringTo",
            "substringWith",
            "lowercaseString",
            "uppercaseString",
            "capitalizedString",
            "componentsJoinedBy",
            "lastPathComponent",
            "pathExtension",
            "stringValue",
        ],
    ),
    (
        "NSArray",
        &[
            "arrayBy",
            "subarrayWith",
            "sortedArrayUsing",
            "filteredArrayUsing",
            "componentsSeparatedBy",
            "allKeys",
            "allValues",
            "allObjects",
        ],
    ),
    ("NSEnumerator", &["objectEnumerator", "keyEnumerator", "reverseObjectEnumerator"]),
    ("NSData", &["dataUsingEncoding", "subdataWith"]),
];

/// Selector pieces whose argument is a `void *`.
const CONTEXT_KEYWORDS: &[&str] = &["contextInfo", "userData", "refCon", "refcon"];

/// Selectors whose last argument, `context:`, is a `void *` and no object.
const CONTEXT_SELECTORS: &[&str] =
    &["beginAnimations:context:", "addObserver:toObjectsAtIndexes:forKeyPath:options:context:"];

/// Fields of the system's structs that are a `void *` for the program's own use.
const CONTEXT_FIELDS: &[&str] =
    &["udata", "info", "refCon", "refcon", "userData", "inputProcRefCon", "mUserData", "sival_ptr"];

/// C functions without a CoreFoundation prefix, and their `void *` argument.
const CONTEXT_FUNCTIONS: &[(&str, usize)] = &[
    ("NSBeginAlertSheet", 8),
    ("NSBeginCriticalAlertSheet", 8),
    ("NSBeginInformationalAlertSheet", 8),
    ("UIImageWriteToSavedPhotosAlbum", 3),
    ("UISaveVideoAtPathToSavedPhotosAlbum", 3),
    ("pthread_create", 3),
    ("pthread_setspecific", 1),
];

const WEAK_UNAVAILABLE: &[&str] =
    &["NSTextView", "NSFont", "NSColorSpace", "NSMachPort", "NSMessagePort", "NSConnection"];

fn has_prefix(name: &str, prefixes: &[&str]) -> bool {
    prefixes
        .iter()
        .any(|prefix| name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(char::is_uppercase)))
}

/// `FOO_EXPORT` or `__unused`.
pub(crate) fn looks_like_macro(name: &str) -> bool {
    name.starts_with("__") || name.contains('_') && !name.contains(char::is_lowercase)
}

pub(crate) fn looks_like_type(name: &str) -> bool {
    let capitalized = name.trim_start_matches('_').starts_with(char::is_uppercase);
    capitalized
        && (name.contains(char::is_lowercase) || has_prefix(name, &["NS", "UI"]) && !name.contains('_'))
        || name.ends_with("_t")
        || PLAIN_TYPES.contains(&name)
}

pub(super) fn refuses_weak_references(class: &str) -> bool {
    WEAK_UNAVAILABLE.contains(&class)
}

fn cf_pointer() -> Ty {
    let opaque =
        RecordTy { tag: None, is_union: false, definition: None, arguments: Vec::new(), is_class: false };
    Ty::from(TyKind::Record(Arc::new(opaque))).pointer().guessed()
}

fn void_pointer() -> Ty {
    Ty::from(TyKind::Void).pointer().guessed()
}

/// The type that an undeclared name denotes, or `None` if it may be a class.
pub(super) fn guess_type(name: &str) -> Option<Ty> {
    if name.ends_with("Ref") && has_prefix(name, C_PREFIXES) && name != "FSRef" {
        return Some(cf_pointer());
    }
    let is_value = !looks_like_type(name)
        || name.trim_start_matches('_').contains('_')
        || name.ends_with("Ref")
        || PLAIN_TYPES.contains(&name)
        || has_prefix(name, CLASSLESS_PREFIXES)
        || SCALAR_PREFIXES
            .iter()
            .any(|start| name.strip_prefix(start).is_some_and(|rest| rest.starts_with(char::is_lowercase)))
        || VALUE_SUFFIXES.iter().any(|suffix| name.ends_with(suffix));
    is_value.then(Ty::default)
}

/// Whether an undeclared function belongs to a framework in CoreFoundation's style.
pub fn is_cf_function(name: &str) -> bool {
    has_prefix(name, C_PREFIXES) || name == "UIGraphicsGetCurrentContext"
}

/// The type of an undeclared variable: `kCTFontAttributeName` is a CoreFoundation constant.
pub(super) fn guess_variable(name: &str) -> Ty {
    match name.strip_prefix('k') {
        Some(rest) if has_prefix(rest, C_PREFIXES) => cf_pointer(),
        _ => Ty::default(),
    }
}

/// The type of a field of a struct that no header defines.
pub(super) fn guess_field(name: &str) -> Ty {
    if CONTEXT_FIELDS.contains(&name) { void_pointer() } else { Ty::default() }
}

pub(super) fn guess_function_result(name: &str) -> Ty {
    match name {
        _ if name.ends_with("Count") || name.ends_with("Length") => Ty::from(Arithmetic::Long).guessed(),
        _ if is_cf_function(name) => cf_pointer(),
        _ => Ty::default(),
    }
}

pub(super) fn guess_message_result(selector: &str) -> Ty {
    if has_prefix(selector, &["CG", "CF"]) && !selector.ends_with("Value") || CF_RESULTS.contains(&selector) {
        return cf_pointer();
    }
    if ["valueForKey:", "valueForKeyPath:", "anyObject", "member:", "representedObject"].contains(&selector) {
        return Ty::from(ObjectBase::Id).guessed();
    }
    let names_it =
        |start: &&str| selector.strip_prefix(start).is_some_and(|rest| !rest.starts_with(char::is_lowercase));
    let found = OBJECT_RESULTS.iter().find(|(_, starts)| starts.iter().any(names_it));
    found.map_or_else(Ty::default, |(class, _)| Ty::from(ObjectBase::Instance(Symbol::new(class))).guessed())
}

/// Whether a class method is named after its class, as `array` and `URLWithString:` are, and so gives an instance.
pub(super) fn is_factory(class: &str, selector: &str) -> bool {
    let noun = selector.split("With").next().unwrap_or_default();
    let start = class.len().saturating_sub(noun.len());
    start > 0
        && class
            .get(start..)
            .is_some_and(|end| end.starts_with(char::is_uppercase) && end.eq_ignore_ascii_case(noun))
}

/// The address of an object pointer is nearly always passed for an out-parameter.
fn guess_out_parameter(argument: &Ty) -> Option<Ty> {
    let pointee = argument
        .pointee()
        .filter(|pointee| pointee.is_retainable() && matches!(argument.kind, TyKind::Pointer(_)))?;
    Some(Ty { ownership: Some(Ownership::Autoreleasing), ..pointee.value() }.pointer().guessed())
}

/// The parameter to which an undeclared function converts `argument`, where that matters to ARC.
pub(super) fn guess_function_parameter(name: &str, index: usize, argument: &Ty) -> Option<Ty> {
    if is_cf_function(name) || CONTEXT_FUNCTIONS.contains(&(name, index)) {
        return argument.object().map(|_| void_pointer());
    }
    guess_out_parameter(argument).filter(|_| !name.starts_with(char::is_lowercase))
}

/// The same for an undeclared method.
pub(super) fn guess_method_parameter(selector: &str, index: usize, argument: &Ty) -> Option<Ty> {
    let keyword = selector.split(':').nth(index)?;
    let is_context = CONTEXT_SELECTORS.contains(&selector) || selector.contains("Function:context:");
    if CONTEXT_KEYWORDS.contains(&keyword) || keyword == "context" && is_context {
        return argument.object().map(|_| void_pointer());
    }
    // Collections take objects, so a CoreFoundation pointer given to one is converted.
    if argument.is_bridgeable()
        && !argument.is_guessed()
        && (keyword.ends_with("Object") || keyword == "forKey")
    {
        return Some(Ty::from(ObjectBase::Id).guessed());
    }
    if selector.starts_with("getObjects:")
        && let Some(element) = argument.pointee().filter(|each| each.is_retainable())
    {
        return Some(
            Ty { ownership: Some(Ownership::UnsafeUnretained), ..element.value() }.pointer().guessed(),
        );
    }
    guess_out_parameter(argument)
}

/// Whether a name starts as those of Objective-C's classes do, with capitals before its first word.
pub(crate) fn has_class_prefix(name: &str) -> bool {
    name.bytes().take_while(u8::is_ascii_uppercase).count() >= 3 && name.contains(char::is_lowercase)
}

pub(crate) fn is_cocoa_name(name: &str) -> bool {
    has_prefix(name, &["NS", "UI"])
}

/// The prefixes that the types of a C library may have, by the name of one of its headers: `js` for `jsapi.h`.
pub(crate) fn library_words(header: &str) -> impl Iterator<Item = &str> {
    let parts = header.trim_end_matches(".h").split('/').filter(|_| !header.contains(char::is_uppercase));
    parts.filter_map(|part| {
        let word = part.trim_start_matches("lib").split(|each: char| !each.is_ascii_alphabetic()).next()?;
        Some(word.trim_end_matches("api").trim_end_matches("lib")).filter(|word| !word.is_empty())
    })
}

/// The prefix of a type's name, in small letters: `js` for `JSContext`, and `purple` for `PurpleAccount`.
pub(super) fn first_word(name: &str) -> String {
    let length = match name.bytes().take_while(u8::is_ascii_uppercase).count() {
        0 | 1 => 1 + name.bytes().skip(1).take_while(u8::is_ascii_lowercase).count(),
        capitals => capitals - 1,
    };
    name.get(..length).unwrap_or_default().to_ascii_lowercase()
}
