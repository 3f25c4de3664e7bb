//! `objc/capabilities.h`: what a library may ask about the runtime that it finds itself on.

use std::ffi::{c_int, c_void};

/// Exceptions, `@synchronized`, properties and their introspection, optional protocol methods,
/// non-fragile variables, one exception model with C++, aliases, ARC, associations, tagged pointers
/// and the pool-counting functions.
const SUPPORTED: [c_int; 12] = [0, 1, 2, 3, 4, 5, 9, 10, 11, 13, 14, 16];

#[unsafe(no_mangle)]
extern "C" fn objc_test_capability(capability: c_int) -> c_int {
    SUPPORTED.contains(&capability).into()
}

/// The answer that goes with lacking `OBJC_CAP_TRACING`, so that programs which check for it link.
#[unsafe(no_mangle)]
extern "C" fn objc_registerTracingHook(_selector: *const c_void, _hook: *const c_void) -> c_int {
    const ENOTSUP: c_int = 95;
    ENOTSUP
}
