//! Interned spellings. Keywords and punctuators are interned first, so they are constants that a
//! `match` can name.

mod known;

use std::cell::RefCell;
use std::fmt;
use std::hash::Hasher;
use std::sync::LazyLock;

use hashbrown::HashTable;
use parking_lot::Mutex;
use rustc_hash::FxHasher;

/// The symbols that are known by name.
pub mod sym {
    pub(crate) use super::known::*;
    pub use super::known::{
        ALLOC, ASM, ASSIGN, AT, AUTORELEASE, BLOCK, BREAK, BRIDGE, BRIDGE_RETAINED, BRIDGE_TRANSFER, CLASS,
        CLASS_TYPE, CMD, COLON, COMMA, CONST, CONTINUE, COPY, DEALLOC, DECREMENT, DRAIN, ELIF, ELSE, END,
        ENDIF, EOF, EXTERN, GETTER, GOTO, HASH, ID, IF, IFDEF, IFNDEF, IMPLEMENTATION, IMPORT, INCLUDE,
        INCREMENT, INIT, INSTANCETYPE, INTERFACE, L_BRACE, L_BRACKET, L_PAREN, NEW, NS_ARRAY,
        NS_AUTORELEASE_POOL, NS_DICTIONARY, NS_NUMBER, NS_OBJECT, NS_STRING, NS_VALUE, PROTOCOL, R_BRACE,
        R_BRACKET, R_PAREN, READONLY, REGISTER, RELEASE, RETAIN, RETAIN_COUNT, RETURN, SEL, SELF, SEMI,
        SETTER, STAR, STATIC, STRONG, STRONG_QUALIFIER, SUPER, SWITCH, UNSAFE_QUALIFIER, UNSAFE_UNRETAINED,
        WEAK, WEAK_QUALIFIER, ZONE,
    };
}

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
    known::ALL.iter().for_each(|text| _ = interner.intern(text, hash(text)));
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
