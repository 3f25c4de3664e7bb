//! The spellings that are interned first, and so are constants.

#![expect(unreachable_pub, reason = "`sym` exports those that other crates need")]

use super::Symbol;

macro_rules! symbols {
    ($($name:ident $text:literal)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index { $($name),* }
        $(pub const $name: Symbol = Symbol(Index::$name as u32);)*
        pub(super) const ALL: &[&str] = &[$($text),*];
    };
}

symbols! {
    EOF ""

    L_PAREN "(" R_PAREN ")" L_BRACKET "[" R_BRACKET "]" L_BRACE "{" R_BRACE "}" DOT "." ARROW "->"
    INCREMENT "++" DECREMENT "--" AMP "&" STAR "*" PLUS "+" MINUS "-" TILDE "~" BANG "!" SLASH "/"
    PERCENT "%" SHL "<<" SHR ">>" LT "<" GT ">" LE "<=" GE ">=" EQ "==" NE "!=" CARET "^" PIPE "|"
    AND "&&" OR "||" QUESTION "?" COLON ":" SEMI ";" ELLIPSIS "..." ASSIGN "=" STAR_ASSIGN "*="
    SLASH_ASSIGN "/=" PERCENT_ASSIGN "%=" PLUS_ASSIGN "+=" MINUS_ASSIGN "-=" SHL_ASSIGN "<<="
    SHR_ASSIGN ">>=" AMP_ASSIGN "&=" CARET_ASSIGN "^=" PIPE_ASSIGN "|=" COMMA "," HASH "#"
    HASH_HASH "##" AT "@"

    // Keywords, from `auto` to `__uint128_t`.
    AUTO "auto" BREAK "break" CASE "case" CHAR "char" CONST "const" CONTINUE "continue"
    DEFAULT "default" DO "do" DOUBLE "double" ELSE "else" ENUM "enum" EXTERN "extern" FLOAT "float"
    FOR "for" GOTO "goto" IF "if" INLINE "inline" INT "int" LONG "long" REGISTER "register"
    RESTRICT "restrict" RETURN "return" SHORT "short" SIGNED "signed" SIZEOF "sizeof" STATIC "static"
    STRUCT "struct" SWITCH "switch" TYPEDEF "typedef" UNION "union" UNSIGNED "unsigned" VOID "void"
    VOLATILE "volatile" WHILE "while" ALIGNAS "_Alignas" ALIGNOF "_Alignof" ATOMIC "_Atomic"
    BOOL "_Bool" COMPLEX "_Complex" GENERIC "_Generic" NORETURN "_Noreturn"
    STATIC_ASSERT "_Static_assert" THREAD_LOCAL "_Thread_local" ASM "asm" TYPEOF "typeof"
    ATTRIBUTE "__attribute__" EXTENSION "__extension__" AUTO_TYPE "__auto_type" LABEL "__label__"
    REAL "__real__" IMAG "__imag__" PRIVATE_EXTERN "__private_extern__" DECLSPEC "__declspec"
    CALLING_CONVENTION "__cdecl" BLOCK "__block" STRONG_QUALIFIER "__strong" WEAK_QUALIFIER "__weak"
    UNSAFE_QUALIFIER "__unsafe_unretained" AUTORELEASING_QUALIFIER "__autoreleasing"
    BRIDGE "__bridge" BRIDGE_TRANSFER "__bridge_transfer" BRIDGE_RETAINED "__bridge_retained"
    KINDOF "__kindof" NULLABILITY "_Nullable" OBJC_YES "__objc_yes" OBJC_NO "__objc_no"
    VA_ARG "__builtin_va_arg" OFFSETOF "__builtin_offsetof" CHOOSE_EXPR "__builtin_choose_expr"
    TYPES_COMPATIBLE "__builtin_types_compatible_p" BUILTIN_AVAILABLE "__builtin_available"
    VA_LIST "__builtin_va_list" HALF "_Float16" FLOAT128 "__float128" INT128 "__int128"
    UINT128 "__uint128_t"

    // Other spellings of keywords.
    ALT_CONST "__const" ALT_CONST2 "__const__" ALT_VOLATILE "__volatile" ALT_VOLATILE2 "__volatile__"
    ALT_RESTRICT "__restrict" ALT_RESTRICT2 "__restrict__" ALT_INLINE "__inline"
    ALT_INLINE2 "__inline__" ALT_SIGNED "__signed" ALT_SIGNED2 "__signed__" ALT_ASM "__asm"
    ALT_ASM2 "__asm__" ALT_TYPEOF "__typeof" ALT_TYPEOF2 "__typeof__" ALT_ATTRIBUTE "__attribute"
    ALT_ALIGNOF "__alignof" ALT_ALIGNOF2 "__alignof__" ALT_COMPLEX "__complex__" ALT_THREAD "__thread"
    ALT_REAL "__real" ALT_IMAG "__imag" ALT_HALF "__fp16" ALT_HALF2 "__bf16" ALT_INT128 "__int128_t"
    ALT_STDCALL "__stdcall" ALT_FASTCALL "__fastcall" NONNULL_TYPE "_Nonnull"
    UNSPECIFIED_TYPE "_Null_unspecified" NULLABLE_RESULT "_Nullable_result"

    // The preprocessor.
    DEFINE "define" UNDEF "undef" INCLUDE "include" INCLUDE_NEXT "include_next" IMPORT "import"
    IFDEF "ifdef" IFNDEF "ifndef" ELIF "elif" ELIFDEF "elifdef" ELIFNDEF "elifndef" ENDIF "endif"
    PRAGMA "pragma" ERROR "error" WARNING "warning" LINE "line" DEFINED "defined"
    VA_ARGS "__VA_ARGS__" VA_OPT "__VA_OPT__"

    // Objective-C.
    INTERFACE "interface" IMPLEMENTATION "implementation" PROTOCOL "protocol" END "end" CLASS "class"
    PROPERTY "property" SYNTHESIZE "synthesize" DYNAMIC "dynamic" OPTIONAL "optional"
    REQUIRED "required" PUBLIC "public" PRIVATE "private" PROTECTED "protected" PACKAGE "package"
    SELECTOR "selector" ENCODE "encode" TRY "try" CATCH "catch" FINALLY "finally" THROW "throw"
    SYNCHRONIZED "synchronized" AUTORELEASEPOOL "autoreleasepool" AVAILABLE "available" DEFS "defs"
    COMPATIBILITY_ALIAS "compatibility_alias" SELF "self" SUPER "super" CMD "_cmd" ID "id"
    CLASS_TYPE "Class" SEL "SEL" PROTOCOL_TYPE "Protocol" INSTANCETYPE "instancetype" IN "in" OUT "out"
    INOUT "inout" BYCOPY "bycopy" BYREF "byref" ONEWAY "oneway" NULLABLE "nullable" NONNULL "nonnull"
    NULL_UNSPECIFIED "null_unspecified" COVARIANT "__covariant" CONTRAVARIANT "__contravariant"
    GETTER "getter" SETTER "setter" READONLY "readonly" ASSIGN_WORD "assign"
    STRONG "strong" WEAK "weak" UNSAFE_UNRETAINED "unsafe_unretained" COPY "copy"

    // Selectors and classes with rules of their own.
    RETAIN "retain" RELEASE "release" AUTORELEASE "autorelease" RETAIN_COUNT "retainCount"
    DEALLOC "dealloc" DRAIN "drain" ZONE "zone" ALLOC "alloc" INIT "init" NEW "new"
    NS_OBJECT "NSObject" NS_STRING "NSString" NS_NUMBER "NSNumber" NS_VALUE "NSValue" NS_ARRAY "NSArray"
    NS_DICTIONARY "NSDictionary" NS_AUTORELEASE_POOL "NSAutoreleasePool"

    // Attributes.
    NS_CONSUMED "ns_consumed" NS_CONSUMES_SELF "ns_consumes_self"
    NS_RETURNS_RETAINED "ns_returns_retained" NS_RETURNS_NOT_RETAINED "ns_returns_not_retained"
    NS_RETURNS_AUTORELEASED "ns_returns_autoreleased" CF_CONSUMED "cf_consumed"
    CF_RETURNS_RETAINED "cf_returns_retained" CF_RETURNS_NOT_RETAINED "cf_returns_not_retained"
    CF_AUDITED "cf_audited_transfer" CF_UNKNOWN "cf_unknown_transfer"
    METHOD_FAMILY "objc_method_family" INNER_POINTER "objc_returns_inner_pointer"
    WEAK_UNAVAILABLE "objc_arc_weak_reference_unavailable" OWNERSHIP "objc_ownership"
    BLOCKS "blocks" UNAVAILABLE "unavailable" OVERLOADABLE "overloadable" NORETURN_ATTRIBUTE "noreturn"
    ALIGNED "aligned" PACKED "packed" VECTOR_SIZE "vector_size" EXT_VECTOR_TYPE "ext_vector_type"
}

impl Symbol {
    /// The one spelling that the parser knows for a keyword that has several.
    pub(crate) fn canonical(self) -> Self {
        match self {
            ALT_CONST | ALT_CONST2 => CONST,
            ALT_VOLATILE | ALT_VOLATILE2 => VOLATILE,
            ALT_RESTRICT | ALT_RESTRICT2 => RESTRICT,
            ALT_INLINE | ALT_INLINE2 => INLINE,
            ALT_SIGNED | ALT_SIGNED2 => SIGNED,
            ALT_ASM | ALT_ASM2 => ASM,
            ALT_TYPEOF | ALT_TYPEOF2 => TYPEOF,
            ALT_ATTRIBUTE => ATTRIBUTE,
            ALT_ALIGNOF | ALT_ALIGNOF2 => ALIGNOF,
            ALT_COMPLEX => COMPLEX,
            ALT_THREAD => THREAD_LOCAL,
            ALT_REAL => REAL,
            ALT_IMAG => IMAG,
            ALT_HALF | ALT_HALF2 => HALF,
            ALT_INT128 => INT128,
            ALT_STDCALL | ALT_FASTCALL => CALLING_CONVENTION,
            NONNULL_TYPE | UNSPECIFIED_TYPE | NULLABLE_RESULT => NULLABILITY,
            other => other,
        }
    }
}
