//! Selectors.
//!
//! Each module has its own copies of a selector, one for each signature. Loading replaces the string
//! in each with a pointer to the one [`Name`] of that spelling. Dispatch compares only that pointer,
//! so types never affect it.

use std::ffi::c_uint;
use std::fmt;
use std::ptr;

use crate::ffi::{Link, Text, zeroed};
use crate::sync::{Mutex, MutexGuard, lock};
use crate::table::Table;

/// Names lie side by side and are as large as a cache bucket, so their addresses are good hashes.
#[repr(C, align(16))]
pub(crate) struct Name {
    text: Text,
    untyped: Link<Selector>,
}

#[repr(C)]
pub(crate) struct Selector {
    name: Link<Name>,
    pub(crate) types: Option<Text>,
}

pub(crate) type Sel = &'static Selector;

impl Selector {
    /// What two selectors share if they are spelled alike.
    #[inline]
    pub(crate) fn key(&self) -> usize {
        self.name.address()
    }

    pub(crate) fn text(&self) -> Text {
        self.name.get().map_or(Text::new(c""), |name| name.text)
    }

    pub(crate) fn untyped(&'static self) -> Sel {
        self.name.get().and_then(|name| name.untyped.get()).unwrap_or_else(|| register(self.text(), None))
    }
}

impl PartialEq for Selector {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text().fmt(out)
    }
}

macro_rules! known_selectors {
    ($($constant:ident = $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant,)* Count }

        static KNOWN_NAMES: [Name; Known::Count as usize] =
            [$(Name { text: Text::new($text), untyped: Link::null() },)*];

        /// The selectors that the runtime itself uses.
        pub(crate) mod known {
            use super::{KNOWN_NAMES, Known, Link, Selector};
            $(pub(crate) static $constant: Selector =
                Selector { name: Link::new(&KNOWN_NAMES[Known::$constant as usize]), types: None };)*
        }
    };
}

known_selectors! {
    ALLOC = c"alloc",
    ALLOC_WITH_ZONE = c"allocWithZone:",
    ALLOWS_WEAK_REFERENCE = c"allowsWeakReference",
    ARC_COMPLIANT = c"_ARCCompliantRetainRelease",
    AUTORELEASE = c"autorelease",
    BOX_EXCEPTION = c"exceptionWithForeignException:",
    COPY = c"copy",
    COPY_WITH_ZONE = c"copyWithZone:",
    CXX_CONSTRUCT = c".cxx_construct",
    CXX_DESTRUCT = c".cxx_destruct",
    DEALLOC = c"dealloc",
    DOES_NOT_RECOGNIZE = c"doesNotRecognizeSelector:",
    FORWARDING_TARGET = c"forwardingTargetForSelector:",
    INIT = c"init",
    INITIALIZE = c"initialize",
    LOAD = c"load",
    MUTABLE_COPY = c"mutableCopy",
    NAME = c"name",
    REASON = c"reason",
    RELEASE = c"release",
    RESOLVE_CLASS_METHOD = c"resolveClassMethod:",
    RESOLVE_INSTANCE_METHOD = c"resolveInstanceMethod:",
    RETAIN = c"retain",
    RETAIN_WEAK_REFERENCE = c"retainWeakReference",
    RETHROW = c"rethrow",
    TRIVIAL_ALLOC_INIT = c"_TrivialAllocInit",
    UTF8_STRING = c"UTF8String",
    VISIT_STRONG_REFERENCES = c"_visitStrongReferences:",
}

struct Entry {
    name: &'static Name,
    /// One selector for each distinct signature.
    typed: Vec<Sel>,
}

pub(crate) struct Selectors {
    entries: Table<&'static [u8], Entry>,
    /// Blocks of names, each twice the size of the one before. The last has `spare` names free.
    arenas: Vec<(&'static Name, usize)>,
    spare: usize,
}

static SELECTORS: Mutex<Selectors> =
    Mutex::new(Selectors { entries: Table::new(), arenas: Vec::new(), spare: 0 });

pub(crate) fn table() -> MutexGuard<'static, Selectors> {
    let mut selectors = lock(&SELECTORS);
    if selectors.entries.is_empty() {
        for name in &KNOWN_NAMES {
            selectors.entries.add(name.text.bytes(), Entry { name, typed: Vec::new() });
        }
    }
    selectors
}

impl Selectors {
    /// `text` is kept, so it must last for ever.
    fn new_name(&mut self, text: Text) -> &'static Name {
        let (start, size) = match self.arenas.last() {
            Some(&(start, size)) if self.spare > 0 => (ptr::from_ref(start).expose_provenance(), size),
            _ => {
                self.spare = 256 << self.arenas.len();
                (zeroed(self.spare * size_of::<Name>()).as_ptr().expose_provenance(), self.spare)
            }
        };
        let place = ptr::with_exposed_provenance_mut::<Name>(start).wrapping_add(size - self.spare);
        // SAFETY: the place is inside the arena, unused, and never freed.
        let name = unsafe {
            place.write(Name { text, untyped: Link::null() });
            &*place
        };
        if self.spare == size {
            self.arenas.push((name, size));
        }
        self.spare -= 1;
        name
    }

    fn entry(&mut self, text: Text, keep: impl FnOnce(Text) -> Text) -> &mut Entry {
        let known = self.entries.get(text.bytes()).map(|entry| entry.name);
        let name = known.unwrap_or_else(|| self.new_name(keep(text)));
        self.entries.get_or_insert_with(name.text.bytes(), || Entry { name, typed: Vec::new() })
    }

    /// Registers a selector of a module, which stays loaded, so its strings need no copy.
    ///
    /// # Safety
    ///
    /// `selector` is as the compiler emitted it.
    pub(crate) unsafe fn adopt(&mut self, selector: Sel) {
        // SAFETY: the compiler stores the spelling where the name will be.
        let text = unsafe { Text::from_ptr(ptr::with_exposed_provenance::<u8>(selector.key())) };
        let Some(text) = text else { return };
        let entry = self.entry(text, |text| text);
        selector.name.set(Some(entry.name));
        if entry.find(selector.types).is_none() {
            entry.add(selector);
        }
    }

    /// `keep` gives a text that lasts for ever.
    pub(crate) fn intern(&mut self, text: Text, types: Option<Text>, keep: impl Fn(Text) -> Text) -> Sel {
        let entry = self.entry(text, &keep);
        entry.find(types).unwrap_or_else(|| {
            let selector =
                Box::leak(Box::new(Selector { name: Link::new(entry.name), types: types.map(keep) }));
            entry.add(selector);
            selector
        })
    }

    /// A selector for each signature that the name is known with.
    pub(crate) fn typed(&self, name: Text) -> &[Sel] {
        self.entries.get(name.bytes()).map_or(&[], |entry| &entry.typed)
    }

    /// Whether `key` is that of a registered selector. It may be any number.
    pub(crate) fn has_key(&self, key: usize) -> bool {
        let within = |&(start, size): &(&Name, usize)| {
            key.wrapping_sub(ptr::from_ref(start).addr()) < size * size_of::<Name>()
        };
        within(&(&KNOWN_NAMES[0], KNOWN_NAMES.len())) || self.arenas.iter().any(within)
    }
}

impl Entry {
    fn find(&self, types: Option<Text>) -> Option<Sel> {
        match types {
            None => self.name.untyped.get(),
            Some(_) => self.typed.iter().copied().find(|selector| selector.types == types),
        }
    }

    fn add(&mut self, selector: Sel) {
        match selector.types {
            None => self.name.untyped.set(Some(selector)),
            Some(_) => self.typed.push(selector),
        }
    }
}

/// It takes the lock of the selector table, and copies what it keeps.
pub(crate) fn register(text: Text, types: Option<Text>) -> Sel {
    table().intern(text, types, |text| Text::allocate(text.bytes()))
}

#[unsafe(no_mangle)]
extern "C" fn sel_registerName(name: Option<Text>) -> Option<Sel> {
    Some(register(name?, None))
}

#[unsafe(no_mangle)]
extern "C" fn sel_getUid(name: Option<Text>) -> Option<Sel> {
    sel_registerName(name)
}

#[unsafe(no_mangle)]
extern "C" fn sel_registerTypedName_np(name: Option<Text>, types: Option<Text>) -> Option<Sel> {
    Some(register(name?, types))
}

#[unsafe(no_mangle)]
extern "C" fn sel_getName(selector: Option<Sel>) -> Text {
    selector.map_or(Text::new(c"<null selector>"), Selector::text)
}

#[unsafe(no_mangle)]
extern "C" fn sel_getType_np(selector: Option<Sel>) -> Option<Text> {
    selector?.types
}

#[unsafe(no_mangle)]
extern "C" fn sel_isEqual(first: Option<Sel>, second: Option<Sel>) -> bool {
    first == second
}

/// # Safety
///
/// `out` is null or has room for `room` items.
unsafe fn copy_typed<T>(name: Option<Text>, out: *mut T, room: c_uint, item: impl Fn(Sel) -> T) -> c_uint {
    let selectors = table();
    let typed = name.map_or(&[][..], |name| selectors.typed(name));
    let room = if out.is_null() { 0 } else { room as usize };
    for (index, selector) in typed.iter().take(room).enumerate() {
        // SAFETY: `index` is below `room`.
        unsafe { out.add(index).write(item(selector)) };
    }
    typed.len() as c_uint
}

/// # Safety
///
/// As for `copy_typed`.
#[unsafe(no_mangle)]
unsafe extern "C" fn sel_copyTypes_np(name: Option<Text>, out: *mut Option<Text>, room: c_uint) -> c_uint {
    // SAFETY: the caller's duty is the same.
    unsafe { copy_typed(name, out, room, |selector| selector.types) }
}

/// # Safety
///
/// As for `copy_typed`.
#[unsafe(no_mangle)]
unsafe extern "C" fn sel_copyTypedSelectors_np(name: Option<Text>, out: *mut Sel, room: c_uint) -> c_uint {
    // SAFETY: the caller's duty is the same.
    unsafe { copy_typed(name, out, room, |selector| selector) }
}
