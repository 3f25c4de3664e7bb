//! Interned spellings. Keywords and punctuators are interned first, so they are constants that a
//! `match` can name.

use std::cell::RefCell;
use std::fmt;
use std::hash::Hasher;
use std::sync::LazyLock;

use hashbrown::HashTable;
use parking_lot::Mutex;
use rustc_hash::FxHasher;

const SHARDS: usize = 16;
const CHUNK_BYTES: usize = 8 << 10;
const RECENT_SPELLINGS: usize = 4096;

/// A name, selector, literal or punctuator. Ids are dense, and their order has no meaning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

/// Spellings are never freed, so each is kept in about 40 bytes.
#[derive(Default)]
struct Interner {
    shards: [Mutex<Shard>; SHARDS],
    spellings: boxcar::Vec<&'static str>,
}

#[derive(Default)]
struct Shard {
    /// Each symbol with the hash of its spelling.
    ids: HashTable<(u32, Symbol)>,
    /// The unused end of the latest chunk of text.
    room: &'static mut [u8],
}

static INTERNER: LazyLock<Interner> = LazyLock::new(|| {
    let interner = Interner::default();
    sym::ALL.iter().for_each(|text| _ = interner.intern(text, hash(text)));
    interner
});

thread_local! {
    /// Spares the lock for the spellings that this thread has met lately, by their hashes.
    static RECENT: RefCell<Vec<(&'static str, Symbol)>> = RefCell::new(vec![("", sym::EOF); RECENT_SPELLINGS]);
}

fn hash(text: &str) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(text.as_bytes());
    hasher.finish() as u32
}

impl Interner {
    fn intern(&self, text: &str, hash: u32) -> Symbol {
        // The table takes its bucket from the low bits and a tag from the high ones.
        let spread = |hash: u32| u64::from(hash / SHARDS as u32) | u64::from(hash) << 32;
        let mut shard = self.shards[hash as usize % SHARDS].lock();
        let is_it =
            |&(known, symbol): &(u32, Symbol)| known == hash && self.spellings[symbol.index()] == text;
        if let Some(&(_, symbol)) = shard.ids.find(spread(hash), is_it) {
            return symbol;
        }
        let symbol = Symbol(self.spellings.push(shard.keep(text)) as u32);
        shard.ids.insert_unique(spread(hash), (hash, symbol), |&(known, _)| spread(known));
        symbol
    }
}

impl Shard {
    fn keep(&mut self, text: &str) -> &'static str {
        if self.room.len() < text.len() {
            self.room = vec![0; text.len().max(CHUNK_BYTES)].leak();
        }
        let (kept, rest) = std::mem::take(&mut self.room).split_at_mut(text.len());
        self.room = rest;
        kept.copy_from_slice(text.as_bytes());
        str::from_utf8(kept).expect("it is a copy of a string")
    }
}

impl Symbol {
    pub fn new(text: &str) -> Self {
        let hash = hash(text);
        RECENT.with_borrow_mut(|recent| {
            let entry = &mut recent[hash as usize % RECENT_SPELLINGS];
            if entry.0 != text {
                let symbol = INTERNER.intern(text, hash);
                *entry = (symbol.as_str(), symbol);
            }
            entry.1
        })
    }

    pub fn as_str(self) -> &'static str {
        INTERNER.spellings[self.index()]
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether this is a reserved word of C or of one of its extensions.
    pub fn is_keyword(self) -> bool {
        (sym::AUTO.0..=sym::UINT128.0).contains(&self.0)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{self}`")
    }
}

macro_rules! symbols {
    ($($name:ident $text:literal)*) => {
        use super::Symbol;

        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index { $($name),* }
        $(pub const $name: Symbol = Symbol(Index::$name as u32);)*
        pub(super) const ALL: &[&str] = &[$($text),*];
    };
}

/// The symbols that the frontend and its users know by name.
pub mod sym {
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
        GETTER "getter" SETTER "setter" READONLY "readonly" READWRITE "readwrite" ASSIGN_WORD "assign"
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
}

impl Symbol {
    /// The one spelling that the parser knows for a keyword that has several.
    pub(crate) fn canonical(self) -> Self {
        use sym::*;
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
