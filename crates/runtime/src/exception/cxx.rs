//! Sharing exceptions with C++.
//!
//! The runtime does not link the C++ library. If the program has libstdc++, an Objective-C exception
//! is thrown as a C++ one whose type is `@id`. Then `catch (...)`, `throw;`, `std::exception_ptr` and
//! nested handlers all work on it, and the type information below lets C++ match it by class.

use std::ffi::{c_int, c_uint, c_void};
use std::mem::transmute;
use std::ptr::{self, NonNull};
use std::sync::OnceLock;

use super::personality::catches;
use super::unwind::{Header, Personality};
use crate::arch::weak_symbol;
use crate::ffi::Text;
use crate::images;
use crate::object::{Id, Object};

/// libstdc++'s exception class. The last byte is 1 for one that `std::rethrow_exception` throws.
const PRIMARY: u64 = u64::from_be_bytes(*b"GNUCC++\0");
const DEPENDENT: u64 = PRIMARY + 1;

/// `__cxa_exception`. The thrown value follows it.
#[repr(C)]
struct CxxException {
    /// In a dependent exception, this points to the thrown value of the primary one.
    kind: *const TypeInfo,
    destructor_handlers_and_next: [usize; 4],
    /// How many handlers have it. Negative while it is being rethrown.
    handlers: c_int,
    selector: c_int,
    personality_cache: [usize; 4],
    header: Header,
}

#[repr(C)]
struct Globals {
    innermost_caught: *mut CxxException,
    in_flight: c_uint,
}

pub(super) struct Library {
    allocate: extern "C" fn(usize) -> *mut Id,
    /// Returns the address of the exception's reference count.
    initialize: unsafe extern "C" fn(*mut Id, *const TypeInfo, *const c_void) -> *mut c_int,
    globals: extern "C" fn() -> *mut Globals,
    pub(super) begin_catch: unsafe extern "C" fn(*mut Header) -> *mut c_void,
    pub(super) end_catch: unsafe extern "C-unwind" fn(),
    terminate: extern "C" fn() -> !,
    personality: Personality,
}

static LIBRARY: OnceLock<Library> = OnceLock::new();

/// Looks for libstdc++, which may arrive with any module.
pub(crate) fn find_library() {
    if LIBRARY.get().is_some() {
        return;
    }
    // One that only a plug-in links is not in the global scope.
    let shared = images::Library::named(b"libstdc++.so");
    let find = |linked: *mut c_void, name: &str| {
        let address =
            shared.as_ref().filter(|_| linked.is_null()).map_or(linked, |shared| shared.symbol(name));
        NonNull::new(address)
    };
    macro_rules! function {
        ($name:literal) => {{
            let Some(address) = find(weak_symbol!($name), $name) else { return };
            // SAFETY: the C++ ABI gives the function the signature that its field has.
            unsafe { std::mem::transmute_copy(&address) }
        }};
    }
    // This is `std::type_info::__do_catch`, which other C++ libraries lack.
    let _: extern "C" fn() = function!("_ZNKSt9type_info10__do_catchEPKS_PPvj");
    let library = Library {
        allocate: function!("__cxa_allocate_exception"),
        initialize: function!("__cxa_init_primary_exception"),
        globals: function!("__cxa_get_globals"),
        begin_catch: function!("__cxa_begin_catch"),
        end_catch: function!("__cxa_end_catch"),
        terminate: function!("_ZSt9terminatev"),
        personality: function!("__gxx_personality_v0"),
    };
    let _ = LIBRARY.set(library);
}

/// The personality routine of whichever C++ library the program has.
pub(super) fn personality() -> Option<Personality> {
    let linked = weak_symbol!("__gxx_personality_v0");
    // SAFETY: the C++ ABI gives the signature.
    let linked = unsafe { transmute::<*mut c_void, Option<Personality>>(linked) };
    LIBRARY.get().map(|library| library.personality).or(linked)
}

pub(super) fn new_exception(object: Id) -> Option<*mut Header> {
    let library = LIBRARY.get()?;
    let value = (library.allocate)(size_of::<Id>());
    // SAFETY: these are the steps of `__cxa_throw` before it calls the unwinder.
    unsafe {
        value.write(object);
        *(library.initialize)(value, &ID_TYPE, ptr::null()) = 1;
        (*(library.globals)()).in_flight += 1;
        Some(value.cast::<Header>().sub(1))
    }
}

/// The library, if `exception` is one of its own.
///
/// # Safety
///
/// `exception` is in flight or being handled, here and in the functions below.
pub(super) unsafe fn owner(exception: *mut Header) -> Option<&'static Library> {
    // SAFETY: the caller vouches for the exception.
    if !matches!(unsafe { (*exception).class }, PRIMARY | DEPENDENT) {
        return None;
    }
    LIBRARY.get()
}

fn around(end: *mut Header) -> *mut CxxException {
    end.wrapping_add(1).cast::<CxxException>().wrapping_sub(1)
}

/// # Safety
///
/// As for `owner`.
pub(super) unsafe fn thrown_object(mut exception: *mut Header) -> Option<Id> {
    // SAFETY: the class says what surrounds the header, and the type what follows it.
    unsafe {
        owner(exception)?;
        if (*exception).class == DEPENDENT {
            exception = (*around(exception)).kind.cast::<Header>().cast_mut().sub(1);
        }
        ptr::eq((*around(exception)).kind, &ID_TYPE).then(|| *exception.add(1).cast())
    }
}

/// If the innermost handler is throwing its own exception again, does what `__cxa_rethrow` would have
/// done first. Otherwise the end of that handler would free the exception in flight.
///
/// # Safety
///
/// As for `owner`.
pub(super) unsafe fn note_rethrow(exception: *mut Header) {
    // SAFETY: the globals are this thread's, and so is the exception.
    unsafe {
        let Some(library) = owner(exception) else { return };
        let (globals, exception) = ((library.globals)(), around(exception));
        if (*globals).innermost_caught == exception && (*exception).handlers > 0 {
            (*exception).handlers = -(*exception).handlers;
            (*globals).in_flight += 1;
        }
    }
}

/// Lets C++ report an uncaught exception of its own. Returns if it is not one.
///
/// # Safety
///
/// As for `owner`.
pub(super) unsafe fn terminate(exception: *mut Header) {
    // SAFETY: the caller vouches for the exception.
    unsafe {
        if let Some(library) = owner(exception) {
            (library.begin_catch)(exception);
            (library.terminate)();
        }
    }
}

/// `std::type_info`. Clang emits one, with the table below, for each class that a handler names.
#[repr(C)]
struct TypeInfo {
    methods: &'static Methods,
    name: Text,
}

/// The virtual methods of libstdc++'s `std::type_info`.
#[repr(C)]
struct Methods {
    destructors: [extern "C" fn(); 2],
    is_pointer: extern "C" fn() -> bool,
    is_function: extern "C" fn() -> bool,
    do_catch: unsafe extern "C" fn(&TypeInfo, *const TypeInfo, *const Id) -> bool,
    do_upcast: extern "C" fn() -> bool,
}

#[repr(C)]
struct VirtualTable {
    offset_to_top: isize,
    own_type: &'static TypeInfo,
    methods: Methods,
}

#[unsafe(export_name = "_ZTVN7gnustep7libobjc22__objc_class_type_infoE")]
static VIRTUAL_TABLE: VirtualTable = VirtualTable {
    offset_to_top: 0,
    own_type: &OWN_TYPE,
    methods: Methods { destructors: [nothing; 2], is_pointer: yes, is_function: no, do_catch, do_upcast: no },
};

/// A handler for a C++ pointer compares this name with that of its own kind of type information.
static OWN_TYPE: TypeInfo = TypeInfo {
    methods: &VIRTUAL_TABLE.methods,
    name: Text::new(c"N7gnustep7libobjc22__objc_class_type_infoE"),
};

#[unsafe(export_name = "__objc_id_type_info")]
static ID_TYPE: TypeInfo = TypeInfo { methods: &VIRTUAL_TABLE.methods, name: Text::new(c"@id") };

extern "C" fn nothing() {}

extern "C" fn yes() -> bool {
    true
}

extern "C" fn no() -> bool {
    false
}

/// # Safety
///
/// `value` points to the thrown pointer if `thrown` is a pointer type.
unsafe extern "C" fn do_catch(handler: &TypeInfo, thrown: *const TypeInfo, value: *const Id) -> bool {
    // SAFETY: the type says that it is an object.
    ptr::eq(thrown, &ID_TYPE) && catches(handler.name, unsafe { *value }.and_then(Object::try_class))
}
