//! The headers that are built into the frontend.

macro_rules! header {
    ($name:literal) => {
        ($name, include_str!(concat!("../../include/", $name)))
    };
}

/// Each header's name, as in `#include <name>`, and its text.
///
/// Those at the top level are the compiler's own, and come before the system's. Those in `stand_in/`
/// are read in place of an SDK header that is missing.
pub(crate) const HEADERS: &[(&str, &str)] = &[
    header!("arm_neon.h"),
    header!("emmintrin.h"),
    header!("float.h"),
    header!("immintrin.h"),
    header!("inttypes.h"),
    header!("iso646.h"),
    header!("limits.h"),
    header!("mmintrin.h"),
    header!("nmmintrin.h"),
    header!("pmmintrin.h"),
    header!("ptrauth.h"),
    header!("smmintrin.h"),
    header!("stdalign.h"),
    header!("stdarg.h"),
    header!("stdatomic.h"),
    header!("stdbool.h"),
    header!("stddef.h"),
    header!("stdint.h"),
    header!("stdnoreturn.h"),
    header!("tgmath.h"),
    header!("tmmintrin.h"),
    header!("x86intrin.h"),
    header!("xmmintrin.h"),
    header!("stand_in/annotations.h"),
    header!("stand_in/availability.h"),
    header!("stand_in/complex.h"),
    header!("stand_in/core_foundation.h"),
    header!("stand_in/dispatch.h"),
    header!("stand_in/foundation.h"),
    header!("stand_in/gnustep.h"),
    header!("stand_in/macros.h"),
    header!("stand_in/objc.h"),
    header!("stand_in/testing.h"),
    header!("stand_in/with_foundation.h"),
    header!("stand_in/with_versions.h"),
];
