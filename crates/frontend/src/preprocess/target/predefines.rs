//! The macros that clang 19 defines before it reads a file of Objective-C with blocks.
//!
//! Off Apple's systems the runtime is the one of `-fobjc-runtime=gnustep-2.0`. Macros that only
//! tune for a processor model or describe OpenCL are left out.

use objc_arc_project::CompileFlags;

use super::{Arch, Environment, Os, Target, Version};

/// In these tables, macros are separated by spaces and written as for `-D`.
const COMMON: &str = "__OBJC__ OBJC_NEW_PROPERTIES __BLOCKS__ __CONSTANT_CFSTRINGS__ __STDC__ \
    __STDC_HOSTED__ __STDC_UTF_16__ __STDC_UTF_32__ __clang__ __llvm__ __clang_major__=19 \
    __clang_minor__=1 __clang_patchlevel__=7 __clang_version__=\"19.1.7\" __GNUC__=4 __GNUC_MINOR__=2 \
    __GNUC_PATCHLEVEL__=1 __GXX_ABI_VERSION=1002 __PRAGMA_REDEFINE_EXTNAME __NO_INLINE__ __PIC__=2 \
    __pic__=2 __FINITE_MATH_ONLY__=0 __CHAR_BIT__=8 __BOOL_WIDTH__=8 __FLT_RADIX__=2 \
    __DECIMAL_DIG__=__LDBL_DECIMAL_DIG__ __ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 \
    __ORDER_PDP_ENDIAN__=3412 __BYTE_ORDER__=__ORDER_LITTLE_ENDIAN__ __LITTLE_ENDIAN__ \
    __ATOMIC_RELAXED=0 __ATOMIC_CONSUME=1 __ATOMIC_ACQUIRE=2 __ATOMIC_RELEASE=3 __ATOMIC_ACQ_REL=4 \
    __ATOMIC_SEQ_CST=5 __GCC_ATOMIC_TEST_AND_SET_TRUEVAL __GCC_HAVE_SYNC_COMPARE_AND_SWAP_1 \
    __GCC_HAVE_SYNC_COMPARE_AND_SWAP_2 __GCC_HAVE_SYNC_COMPARE_AND_SWAP_4 \
    __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8 __SIZEOF_FLOAT__=4 __SIZEOF_DOUBLE__=8 \
    IBAction=void)__attribute__((ibaction) IBOutlet=__attribute__((iboutlet)) \
    IBOutletCollection(ClassName)=__attribute__((iboutletcollection(ClassName))) IBInspectable= \
    IB_DESIGNABLE=";
const APPLE: &str = "__APPLE__ __APPLE_CC__=6000 __MACH__ __DYNAMIC__ __NEXT_RUNTIME__ \
    __STDC_NO_THREADS__ __NO_MATH_ERRNO__ __USER_LABEL_PREFIX__=_ __REGISTER_PREFIX__=";
const UNIX: &str = "__unix __unix__ __ELF__ __USER_LABEL_PREFIX__= __OBJC_GNUSTEP_RUNTIME_ABI__=20";
const ARM: &str = "__ARM_ACLE=200 __ARM_ARCH_PROFILE='A' __ARM_FEATURE_CLZ __ARM_FEATURE_UNALIGNED";

/// The suffixes of the macros that describe a floating type, and their values in each format.
const FLOAT_FACTS: &str = "MANT_DIG DIG DECIMAL_DIG MIN_EXP MAX_EXP MIN_10_EXP MAX_10_EXP";
const FLOAT_LIMITS: &str = "MIN MAX EPSILON DENORM_MIN";
type FloatFormat = ([i32; 7], [&'static str; 4]);
const SINGLE: FloatFormat =
    ([24, 6, 9, -125, 128, -37, 38], ["1.17549435e-38", "3.40282347e+38", "1.19209290e-7", "1.40129846e-45"]);
const DOUBLE: FloatFormat = (
    [53, 15, 17, -1021, 1024, -307, 308],
    [
        "2.2250738585072014e-308",
        "1.7976931348623157e+308",
        "2.2204460492503131e-16",
        "4.9406564584124654e-324",
    ],
);
const X87: FloatFormat = (
    [64, 18, 21, -16381, 16384, -4931, 4932],
    [
        "3.36210314311209350626e-4932",
        "1.18973149535723176502e+4932",
        "1.08420217248550443401e-19",
        "3.64519953188247460253e-4951",
    ],
);
const QUAD: FloatFormat = (
    [113, 33, 36, -16381, 16384, -4931, 4932],
    [
        "3.36210314311209350626267781732175260e-4932",
        "1.18973149535723176508575932662800702e+4932",
        "1.92592994438723585305597794258492732e-34",
        "6.47517511943802511092443895822764655e-4966",
    ],
);

/// A signed integer type and its unsigned twin.
#[derive(Clone, Copy)]
struct Integer {
    bits: u32,
    signed: &'static str,
    unsigned: &'static str,
    /// Of a literal.
    suffix: &'static str,
    /// Of a `printf` conversion.
    length: &'static str,
}

const CHAR: Integer = Integer::new(8, "signed char", "unsigned char", "", "hh");
const SHORT: Integer = Integer::new(16, "short", "unsigned short", "", "h");
const INT: Integer = Integer::new(32, "int", "unsigned int", "", "");
const LONG_LONG: Integer = Integer::new(64, "long long int", "long long unsigned int", "LL", "ll");

impl Integer {
    const fn new(
        bits: u32,
        signed: &'static str,
        unsigned: &'static str,
        suffix: &'static str,
        length: &'static str,
    ) -> Self {
        Self { bits, signed, unsigned, suffix, length }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Signed,
    Unsigned,
}

#[derive(Default)]
struct Lines(String);

impl Lines {
    fn define(&mut self, name: &str, value: impl std::fmt::Display) {
        self.0 += &format!("#define {name} {value}\n");
    }

    fn table(&mut self, table: &str) {
        for entry in table.split_whitespace() {
            let (name, value) = entry.split_once('=').unwrap_or((entry, "1"));
            self.define(name, value);
        }
    }

    /// Defines the listed `facts` of the type that macros call `name`.
    fn integer(&mut self, name: &str, integer: Integer, sign: Sign, facts: &str) {
        let Integer { bits, length, .. } = integer;
        let (spelling, max, conversions) = match sign {
            Sign::Signed => (integer.signed, u64::MAX >> (65 - bits), "di"),
            Sign::Unsigned => (integer.unsigned, u64::MAX >> (64 - bits), "ouxX"),
        };
        // Types narrower than `int` are promoted to it, so their literals are signed.
        let unsigned = if sign == Sign::Unsigned && bits >= 32 { "U" } else { "" };
        let suffix = format!("{unsigned}{}", integer.suffix);
        for fact in facts.split(' ') {
            let macro_name = format!("__{name}_{fact}__");
            match fact {
                "TYPE" => self.define(&macro_name, spelling),
                "MAX" => self.define(&macro_name, format_args!("{max}{suffix}")),
                "WIDTH" => self.define(&macro_name, bits),
                "C_SUFFIX" => self.define(&macro_name, &suffix),
                _ => {
                    for letter in conversions.chars() {
                        self.define(&format!("__{name}_FMT{letter}__"), format_args!("\"{length}{letter}\""));
                    }
                }
            }
        }
    }

    fn float(&mut self, name: &str, (facts, limits): FloatFormat, suffix: &str) {
        for (fact, value) in FLOAT_FACTS.split(' ').zip(facts) {
            let value = if value < 0 { format!("({value})") } else { value.to_string() };
            self.define(&format!("__{name}_{fact}__"), value);
        }
        for (limit, value) in FLOAT_LIMITS.split(' ').zip(limits) {
            self.define(&format!("__{name}_{limit}__"), format_args!("{value}{suffix}"));
        }
        self.table(&format!("__{name}_HAS_DENORM__ __{name}_HAS_INFINITY__ __{name}_HAS_QUIET_NAN__"));
    }
}

impl Target {
    /// `#define` lines, without `-D` and `-U` flags or the words that the parser takes as keywords.
    ///
    /// ARC adds no macro of its own: clang changes only the ownership qualifiers, which are such words.
    pub(crate) fn predefines(&self, flags: &CompileFlags) -> String {
        let mut lines = Lines::default();
        lines.table(COMMON);
        lines.define("__VERSION__", "\"Clang 19.1.7\"");
        for kind in "BOOL CHAR CHAR16_T CHAR32_T WCHAR_T SHORT INT LONG LLONG POINTER".split(' ') {
            lines.table(&format!("__CLANG_ATOMIC_{kind}_LOCK_FREE=2 __GCC_ATOMIC_{kind}_LOCK_FREE=2"));
        }
        self.language(flags.standard.as_deref().unwrap_or("gnu11"), &mut lines);
        self.integers(&mut lines);
        self.floats(&mut lines);
        self.processor(&mut lines);
        self.system(&mut lines);
        lines.0
    }

    fn language(&self, standard: &str, lines: &mut Lines) {
        let edition = ["gnu", "c", "iso9899:"].iter().find_map(|prefix| standard.strip_prefix(prefix));
        let version = match edition.unwrap_or_default() {
            "89" | "90" | "1990" => None,
            "199409" => Some("199409L"),
            "99" | "9x" | "1999" => Some("199901L"),
            "17" | "18" | "2017" | "2018" => Some("201710L"),
            "23" | "2x" | "2024" => Some("202311L"),
            "2y" => Some("202400L"),
            _ => Some("201112L"),
        };
        if let Some(version) = version {
            lines.define("__STDC_VERSION__", version);
        }
        let is_c89 = matches!(version, None | Some("199409L"));
        lines.table(if is_c89 { "__GNUC_GNU_INLINE__" } else { "__GNUC_STDC_INLINE__" });
        if !standard.starts_with("gnu") {
            lines.table("__STRICT_ANSI__");
        } else {
            let is_linux = self.os == Os::Linux;
            for (name, holds) in
                [("unix", !self.is_apple()), ("linux", is_linux), ("i386", self.arch == Arch::I386)]
            {
                if holds {
                    lines.table(name);
                }
            }
        }
        if !self.has_fragile_abi() {
            lines.table("__OBJC2__ OBJC_ZEROCOST_EXCEPTIONS __EXCEPTIONS");
        }
        let bool_is_bool = self.is_apple()
            && (self.os == Os::Watch
                || self.arch == Arch::Arm64
                || self.os != Os::Mac && self.pointer_bits() == 64);
        lines.define("__OBJC_BOOL_IS_BOOL", u8::from(bool_is_bool));
    }

    fn integers(&self, lines: &mut Lines) {
        use Sign::{Signed, Unsigned};
        let is_64 = self.pointer_bits() == 64;
        let long = Integer::new(self.pointer_bits(), "long int", "long unsigned int", "L", "l");
        let widest = if is_64 { long } else { LONG_LONG };
        let int64 = if self.is_apple() { LONG_LONG } else { widest };
        let size = if is_64 || self.is_apple() { long } else { INT };
        let difference = if is_64 || self.os == Os::Watch && self.arch != Arch::I386 { long } else { INT };
        let is_arm = matches!(self.arch, Arch::Arm64 | Arch::Armv7);
        let wchar = if is_arm && !self.is_apple() { Unsigned } else { Signed };
        let wint = if self.os == Os::Linux { Unsigned } else { Signed };

        lines.table(if is_64 { "_LP64 __LP64__ __SIZEOF_INT128__=16" } else { "_ILP32 __ILP32__" });
        for exact in [CHAR, SHORT, INT, int64] {
            let bits = exact.bits;
            lines.integer(&format!("INT{bits}"), exact, Signed, "TYPE MAX C_SUFFIX FMT");
            lines.integer(&format!("UINT{bits}"), exact, Unsigned, "TYPE MAX C_SUFFIX FMT");
            for kind in ["LEAST", "FAST"] {
                lines.integer(&format!("INT_{kind}{bits}"), exact, Signed, "TYPE MAX WIDTH FMT");
                lines.integer(&format!("UINT_{kind}{bits}"), exact, Unsigned, "TYPE MAX FMT");
            }
        }
        for (name, integer, sign, facts) in [
            ("SCHAR", CHAR, Signed, "MAX"),
            ("SHRT", SHORT, Signed, "MAX WIDTH"),
            ("INT", INT, Signed, "MAX WIDTH"),
            ("LONG", long, Signed, "MAX WIDTH"),
            ("LONG_LONG", LONG_LONG, Signed, "MAX"),
            ("LLONG", LONG_LONG, Signed, "WIDTH"),
            ("POINTER", long, Signed, "WIDTH"),
            ("SIG_ATOMIC", INT, Signed, "MAX WIDTH"),
            ("CHAR16", SHORT, Unsigned, "TYPE"),
            ("CHAR32", INT, Unsigned, "TYPE"),
            ("WCHAR", INT, wchar, "TYPE MAX WIDTH"),
            ("WINT", INT, wint, "TYPE MAX WIDTH"),
            ("INTMAX", widest, Signed, "TYPE MAX WIDTH C_SUFFIX FMT"),
            ("UINTMAX", widest, Unsigned, "TYPE MAX WIDTH C_SUFFIX FMT"),
            ("INTPTR", size, Signed, "TYPE MAX WIDTH FMT"),
            ("UINTPTR", size, Unsigned, "TYPE MAX WIDTH FMT"),
            ("SIZE", size, Unsigned, "TYPE MAX WIDTH FMT"),
            ("PTRDIFF", difference, Signed, "TYPE MAX WIDTH FMT"),
        ] {
            lines.integer(name, integer, sign, facts);
        }
        lines.table("__SIZEOF_SHORT__=2 __SIZEOF_INT__=4 __SIZEOF_LONG_LONG__=8");
        lines.table("__SIZEOF_WCHAR_T__=4 __SIZEOF_WINT_T__=4");
        for name in ["LONG", "POINTER", "SIZE_T", "PTRDIFF_T"] {
            lines.define(&format!("__SIZEOF_{name}__"), self.pointer_bits() / 8);
        }
        if wchar == Unsigned {
            lines.table("__CHAR_UNSIGNED__ __WCHAR_UNSIGNED__");
        }
        if wint == Unsigned {
            lines.table("__WINT_UNSIGNED__");
        }
    }

    fn floats(&self, lines: &mut Lines) {
        let (long_double, size, alignment) = match self.arch {
            Arch::I386 if !self.is_apple() => (X87, 12, 16),
            Arch::X86_64 | Arch::I386 => (X87, 16, 16),
            Arch::Arm64 | Arch::Other if !self.is_apple() => (QUAD, 16, 16),
            Arch::Armv7 if self.os == Os::Ios => (DOUBLE, 8, 4),
            _ => (DOUBLE, 8, 8),
        };
        lines.float("FLT", SINGLE, "F");
        lines.float("DBL", DOUBLE, "");
        lines.float("LDBL", long_double, "L");
        lines.define("__SIZEOF_LONG_DOUBLE__", size);
        lines.define("__BIGGEST_ALIGNMENT__", alignment);
    }

    fn processor(&self, lines: &mut Lines) {
        const SSE2: &str = "__MMX__ __FXSR__ __SSE__ __SSE2__ __SSE_MATH__ __SSE2_MATH__";
        const ARM64: &str = "__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE __ARM_ARCH=8 __ARM_ARCH_ISA_A64 \
            __ARM_NEON __ARM_FP=0xE __ARM_PCS_AAPCS64";
        const ARMV7: &str =
            "__arm __arm__ __ARMEL__ __ARM_32BIT_STATE __ARM_ARCH=7 __ARM_ARCH_7A__ __VFP_FP__";
        let tables: &[&str] = match (self.arch, self.is_apple()) {
            (Arch::X86_64, false) => &["__x86_64 __x86_64__ __amd64 __amd64__ __NO_MATH_INLINES", SSE2],
            (Arch::X86_64, true) => &["__x86_64 __x86_64__ __amd64 __amd64__ __SSE3__ __SSSE3__", SSE2],
            (Arch::I386, false) => &["__i386 __i386__ __i686 __i686__ __NO_MATH_INLINES"],
            (Arch::I386, true) => &["__i386 __i386__ __SSE3__", SSE2],
            (Arch::Arm64 | Arch::Arm64_32, false) => &[ARM, ARM64],
            (Arch::Arm64, true) => &[ARM, ARM64, "__arm64 __arm64__ __ARM_NEON__ __ARM64_ARCH_8__"],
            (Arch::Arm64_32, true) => &[ARM, ARM64, "__arm64 __arm64__ __ARM_NEON__ __ARM64_ARCH_8_32__"],
            (Arch::Armv7, false) => &[ARM, ARMV7, "__ARM_EABI__ __ARM_PCS __ARM_PCS_VFP"],
            (Arch::Armv7, true) => &[ARM, ARMV7, "__thumb__ __thumb2__ __THUMBEL__"],
            (Arch::Other, _) => &[],
        };
        tables.iter().for_each(|table| lines.table(table));
        if (self.arch, self.os) == (Arch::Armv7, Os::Watch) {
            lines.table("__ARM_ARCH_7K__=2");
        }
    }

    fn system(&self, lines: &mut Lines) {
        let platform = match self.os {
            Os::Linux => return lines.table(&format!("{UNIX} __linux __linux__ __gnu_linux__")),
            Os::Other => return lines.table(UNIX),
            Os::Mac => Some("MAC_OS_X"),
            Os::Ios => Some("IPHONE_OS"),
            Os::Tv => Some("TV_OS"),
            Os::Watch => Some("WATCH_OS"),
            Os::Vision => None,
        };
        lines.table(APPLE);
        let Version(major, minor, patch) = self.version;
        let version = if self.os == Os::Mac && self.version < Version(10, 10, 0) {
            format!("{major}{}{}", minor.min(9), patch.min(9))
        } else {
            format!("{major}{minor:02}{patch:02}")
        };
        for name in platform.into_iter().chain(["OS"]) {
            lines.define(&format!("__ENVIRONMENT_{name}_VERSION_MIN_REQUIRED__"), &version);
        }

        let is_mac = self.os == Os::Mac;
        let is_simulator = self.environment == Environment::Simulator;
        let is_catalyst = self.environment == Environment::Catalyst;
        for (names, holds) in [
            ("OS_MAC", true),
            ("OS_OSX", is_mac),
            ("OS_IPHONE", !is_mac),
            ("OS_IOS", self.os == Os::Ios),
            ("OS_TV", self.os == Os::Tv),
            ("OS_WATCH OS_NANO", self.os == Os::Watch),
            ("OS_VISION", self.os == Os::Vision),
            ("OS_SIMULATOR IPHONE_SIMULATOR", is_simulator),
            ("OS_MACCATALYST OS_UIKITFORMAC", is_catalyst),
            ("OS_EMBEDDED", !is_mac && !is_simulator && !is_catalyst),
            ("OS_DRIVERKIT OS_LINUX OS_UNIX OS_WIN32 OS_WINDOWS", false),
        ] {
            names.split(' ').for_each(|name| lines.define(&format!("TARGET_{name}"), u8::from(holds)));
        }
        if is_simulator {
            lines.table("__APPLE_EMBEDDED_SIMULATOR__");
        }
    }
}
