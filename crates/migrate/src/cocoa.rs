//! What Cocoa's classes and functions do with objects, as far as no declaration says so.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Direction;
use objc_arc_frontend::sema::{ObjectBase, Ty};

/// Classes that hold no other objects that matter. Keeping one longer can form no cycle, and nothing
/// can tell.
const VALUES: &[&str] = &[
    "String",
    "AttributedString",
    "Number",
    "DecimalNumber",
    "Value",
    "Data",
    "Date",
    "CalendarDate",
    "URL",
    "Error",
    "CharacterSet",
    "IndexSet",
    "IndexPath",
    "Locale",
    "TimeZone",
    "Color",
    "Font",
    "Image",
    "Null",
    "URLRequest",
    "UserDefaults",
    "NotificationCenter",
    "FileManager",
    "Bundle",
    "DateFormatter",
    "NumberFormatter",
    "Scanner",
    "ParagraphStyle",
    "Lock",
    "RecursiveLock",
    "RegularExpression",
    "BezierPath",
    "Calendar",
];

const COLLECTIONS: &[&str] =
    &["Array", "Dictionary", "Set", "CountedSet", "OrderedSet", "Enumerator", "MapTable", "HashTable"];

/// Objects that go on working, on screen or for a delegate, for as long as someone owns them.
const ACTIVE_SUFFIXES: &[&str] =
    &["Window", "Panel", "Controller", "Player", "Manager", "Browser", "Service", "StatusItem", "Sound"];

/// Selector pieces whose argument the receiver does not retain.
const UNRETAINED_KEYWORDS: &[&str] = &[
    "setDelegate",
    "setDataSource",
    "setTarget",
    "addTarget",
    "addObserver",
    "valueWithNonretainedObject",
    "modalDelegate",
    "setNextResponder",
];

const ELEMENT_GETTERS: &[&str] = &[
    "objectForKey:",
    "objectForKeyedSubscript:",
    "objectAtIndex:",
    "objectAtIndexedSubscript:",
    "firstObject",
    "lastObject",
    "anyObject",
    "nextObject",
    "userInfo",
    "representedObject",
];

/// Class methods that give an existing object.
const SHARED_PREFIXES: &[&str] =
    &["shared", "default", "current", "main", "standard", "class", "global", "general", "system"];

/// Words in the selector of an instance method that makes a new object.
const DERIVING_WORDS: &[&str] =
    &["By", "Enumerator", "subarray", "sorted", "filtered", "allKeys", "allValues", "allObjects"];

/// Functions that a `dealloc` can call without anyone being able to tell when it ran.
const QUIET_FUNCTIONS: &[&str] =
    &["free", "NSZoneFree", "memset", "bzero", "munmap", "NSFreeMapTable", "NSFreeHashTable"];

/// Methods and functions that write an object pointer through a `void *`, and which argument that is.
const RAW_WRITERS: &[(&str, u32)] = &[
    ("getValue:", 0),
    ("getValue:size:", 0),
    ("getArgument:atIndex:", 0),
    ("getReturnValue:", 0),
    ("getBytes:", 0),
    ("getBytes:length:", 0),
    ("getBytes:range:", 0),
    ("decodeValueOfObjCType:at:", 1),
    ("decodeValueOfObjCType:at:size:", 1),
    ("object_getInstanceVariable", 2),
    ("pthread_join", 1),
    ("CFDictionaryGetValueIfPresent", 2),
    ("CFDictionaryGetKeysAndValues", 1),
    ("CFDictionaryGetKeysAndValues", 2),
    ("CFArrayGetValues", 2),
    ("CFSetGetValues", 1),
    ("OSAtomicCompareAndSwapPtr", 2),
    ("OSAtomicCompareAndSwapPtrBarrier", 2),
    ("memcpy", 0),
    ("memmove", 0),
    ("__builtin___memcpy_chk", 0),
    ("__builtin___memmove_chk", 0),
    ("bcopy", 1),
    ("fread", 0),
    ("read", 1),
];

fn is_one_of(ty: &Ty, stems: &[&str]) -> bool {
    let stem =
        ty.class().and_then(|class| class.as_str().strip_prefix("NS").or(class.as_str().strip_prefix("UI")));
    stem.is_some_and(|stem| stems.contains(&stem.trim_start_matches("Mutable")))
}

pub(crate) fn is_value(ty: &Ty) -> bool {
    is_one_of(ty, VALUES)
        || ty.alias.is_some_and(|alias| alias.as_str().starts_with("dispatch_")) && !ty.is_block()
}

pub(crate) fn is_value_class(class: Symbol) -> bool {
    is_value(&ObjectBase::Instance(class).into())
}

pub(crate) fn is_collection(ty: &Ty) -> bool {
    is_one_of(ty, COLLECTIONS)
}

pub(crate) fn is_active(class: &str) -> bool {
    ACTIVE_SUFFIXES.iter().any(|suffix| class.ends_with(suffix))
}

pub(crate) fn does_not_retain(selector: &str, index: u32) -> bool {
    selector.split(':').nth(index as usize).is_some_and(|keyword| UNRETAINED_KEYWORDS.contains(&keyword))
}

/// Whether a parameter is the far end of a `void *`, though it is declared as an object.
pub(crate) fn is_context(selector: &str, index: u32) -> bool {
    matches!(selector.split(':').nth(index as usize), Some("contextInfo"))
}

/// Whether only the autorelease pool owns the result of an SDK method.
pub(crate) fn makes_object(selector: &str, is_class: bool) -> bool {
    match is_class {
        true => !SHARED_PREFIXES.iter().any(|prefix| selector.starts_with(prefix)),
        false => DERIVING_WORDS.iter().any(|word| selector.contains(word)),
    }
}

pub(crate) fn is_quiet_function(name: &str) -> bool {
    QUIET_FUNCTIONS.contains(&name)
        || ["Release", "_release", "_destroy", "_free", "Invalidate", "_lock", "_unlock"]
            .iter()
            .any(|end| name.ends_with(end))
        || ["dispatch_", "__builtin", "NS", "CF", "CG"].iter().any(|start| name.starts_with(start))
            && name != "NSLog"
}

pub(crate) fn writes_raw(callee: &str, index: u32) -> bool {
    RAW_WRITERS.contains(&(callee, index))
}

/// Whether a method that the project does not implement only answers a question.
pub(crate) fn is_query(selector: &str) -> bool {
    let starts_word =
        |word: &&str| selector.strip_prefix(word).is_some_and(|rest| rest.starts_with(char::is_uppercase));
    matches!(
        selector,
        "count"
            | "length"
            | "class"
            | "zone"
            | "self"
            | "objectAtIndex:"
            | "objectForKey:"
            | "lastObject"
            | "superview"
    ) || ["is", "has", "responds", "conforms", "contains"].iter().any(starts_word)
}

/// Whether a call never returns because it throws.
pub(crate) fn raises(selector: &str) -> bool {
    matches!(selector, "raise" | "raise:format:" | "raise:format:arguments:")
}

pub(crate) fn ends_program(function: &str) -> bool {
    matches!(
        function,
        "exit" | "_exit" | "abort" | "pthread_exit" | "__builtin_unreachable" | "__builtin_trap"
    )
}

/// Whether a function or a method copies memory, or gives memory that is not zeroed, with no regard to its type.
pub(crate) fn moves_bytes(callee: &str) -> bool {
    let name = callee.trim_start_matches("__builtin_").trim_start_matches('_').trim_end_matches("_chk");
    matches!(
        name,
        "realloc"
            | "reallocf"
            | "NSZoneRealloc"
            | "memcpy"
            | "memmove"
            | "bcopy"
            | "fread"
            | "read"
            | "write"
    ) || ["Bytes", "ObjCType", "getValue:", "CFDataCreate"].iter().any(|word| name.contains(word))
}

/// Whether a method gives the memory of a data object.
pub(crate) fn gives_bytes(selector: &str) -> bool {
    matches!(selector, "bytes" | "mutableBytes")
}

/// The arguments that a message with a `@selector` has the runtime pass on, and holds until then.
pub(crate) fn posted_arguments(selector: &str) -> impl Iterator<Item = u32> {
    let posts = ["performSelector", "detachNewThreadSelector:", "initWithTarget:selector:object:"]
        .iter()
        .any(|start| selector.starts_with(start));
    let is_passed = move |(keyword, _): &(&str, u32)| posts && matches!(*keyword, "withObject" | "object");
    selector.split(':').zip(0..).filter(is_passed).map(|(_, index)| index)
}

/// Whether an SDK method gives an object that its receiver owns for others.
pub(crate) fn gives_element(selector: &str) -> bool {
    ELEMENT_GETTERS.contains(&selector)
}

/// Whether an SDK method keeps an argument, to give it back through [`gives_element`].
pub(crate) fn takes_element(selector: &str) -> bool {
    let is_for_element = |keyword: &str| {
        ["Object", "Objects", "ObjectsAndKeys", "userInfo", "UserInfo"]
            .iter()
            .any(|end| keyword.ends_with(end))
            && !keyword.starts_with("remove")
            && !keyword.contains("Nonretained")
            || keyword == "object"
    };
    !is_query(selector) && !selector.starts_with("addObserver") && selector.split(':').any(is_for_element)
}

/// Whether a call keeps the `void *` that it is given for later code to fetch, or gives a pointer into it.
pub(crate) fn keeps_pointer(callee: &str) -> bool {
    matches!(
        callee,
        "valueWithPointer:" | "pthread_setspecific" | "dispatch_set_context" | "dispatch_queue_set_specific"
    ) || callee.starts_with("CF") && callee.ends_with("Ptr")
}

/// Whether a call of the SDK only looks at an argument: it asks a question, or formats it.
pub(crate) fn only_reads(callee: &str, index: u32) -> bool {
    let is_formatted = callee.contains("ormat:") && index as usize >= callee.matches(':').count();
    is_query(callee) || is_formatted || callee.starts_with("NSLog") || callee.ends_with("printf")
}

/// The way in which one of CoreFoundation's bridging functions takes a count along.
pub(crate) fn bridges_count(function: &str) -> Option<Direction> {
    match function {
        "CFBridgingRetain" => Some(Direction::FromObject),
        "CFBridgingRelease" => Some(Direction::ToObject),
        _ => None,
    }
}

/// Whether a function writes what a person, or another program, reads.
pub(crate) fn prints(function: &str) -> bool {
    let name = function.trim_start_matches("__builtin_").trim_start_matches('_').trim_end_matches("_chk");
    matches!(
        name,
        "printf" | "vprintf" | "fprintf" | "vfprintf" | "puts" | "fputs" | "putchar" | "fputc" | "fwrite"
    )
}

/// Whether an SDK method may make its receiver give up an object that it holds.
pub(crate) fn lets_go(selector: &str) -> bool {
    ["remove", "replace", "set", "filterUsing", "intersect", "minus", "addEntries"]
        .iter()
        .any(|start| selector.starts_with(start))
}

/// Whether an SDK method retains an argument for as long as its receiver needs it.
pub(crate) fn takes_ownership(selector: &str) -> bool {
    takes_element(selector)
        || ["addSubview:", "insertSubview:", "addOperation:", "addItem:", "setValue:forKey:"]
            .iter()
            .any(|start| selector.starts_with(start))
}

/// Whether a call may give a reference that does not own, whose object may be gone.
pub(crate) fn may_give_unretained(callee: &str) -> bool {
    matches!(callee, "objc_getAssociatedObject" | "nonretainedObjectValue")
}

/// Whether the object that a call writes through a `void *` comes with a count.
pub(crate) fn writes_owned(callee: &str, index: u32) -> bool {
    matches!((callee, index), ("decodeValueOfObjCType:at:" | "decodeValueOfObjCType:at:size:", 1))
        || callee == "decodeValuesOfObjCTypes:" && index > 0
}

/// Whether a collection sends the selector that it is given to its elements, at once.
pub(crate) fn sends_to_elements(selector: &str) -> bool {
    selector.starts_with("makeObjectsPerform") || selector.ends_with("UsingSelector:")
}

/// Whether a function of CoreFoundation or Foundation changes the collection that it is given.
pub(crate) fn changes_collection(function: &str) -> bool {
    ["CF", "NSMap", "NSHash"].iter().any(|start| function.starts_with(start))
        && ["Remove", "Insert", "Append", "AddValue", "SetValue"].iter().any(|word| function.contains(word))
}

/// Whether a function makes a selector from its name.
pub(crate) fn makes_selector(function: &str) -> bool {
    matches!(function, "NSSelectorFromString" | "sel_registerName" | "sel_getUid")
}

/// Whether a struct of this name gives CoreFoundation or Foundation functions to call when a collection lets go.
pub(crate) fn holds_callbacks(record: &str) -> bool {
    (record.starts_with("CF") || record.starts_with("NS"))
        && (record.ends_with("CallBacks") || record.ends_with("Context"))
}

/// The message that a method of `NSObject` sends, to do its work.
pub(crate) fn sent_by(selector: &str) -> Option<&'static str> {
    match selector {
        "new" => Some("init"),
        "copy" => Some("copyWithZone:"),
        "mutableCopy" => Some("mutableCopyWithZone:"),
        _ => None,
    }
}

/// Whether a function reads and writes its operand in one step.
pub(crate) fn is_atomic(function: &str) -> bool {
    ["__sync_", "__atomic_", "OSAtomicCompareAndSwap"].iter().any(|start| function.starts_with(start))
}

/// Whether a message to a collection may put an argument, or what that holds, into it.
pub(crate) fn fills_collection(selector: &str) -> bool {
    ["add", "insert", "set", "union", "replace", "init"].iter().any(|start| selector.starts_with(start))
}

/// Whether a call of the SDK is done with a block when it returns.
pub(crate) fn runs_block_at_once(callee: &str) -> bool {
    ["UsingBlock:", "PassingTest:", "passingTest:", "Comparator:"].iter().any(|end| callee.ends_with(end))
        || callee.starts_with("enumerate")
        || matches!(callee, "dispatch_sync" | "dispatch_barrier_sync" | "dispatch_apply" | "dispatch_once")
}
