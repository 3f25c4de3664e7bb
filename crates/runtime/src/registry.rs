//! The tables of classes and protocols, under the lock that serialises every change to metadata.

use std::ptr::{self, NonNull};

use crate::abi::{Category, List, Method};
use crate::class::Class;
use crate::ffi::{Text, free, zeroed};
use crate::gcc::StaticInstances;
use crate::loader::{Arrival, Orphan};
use crate::protocol::Protocol;
use crate::sync::{self, Mutex, MutexGuard};
use crate::table::Table;

/// A function that takes this needs the lock held.
pub(crate) struct Registry {
    pub(crate) classes: Table<&'static [u8], &'static Class>,
    pub(crate) aliases: Table<&'static [u8], &'static Class>,
    /// Every linked class, whether or not it is registered under its name.
    pub(crate) linked: Table<usize, &'static Class>,
    pub(crate) protocols: Table<&'static [u8], &'static Protocol>,
    /// Protocols that are allocated and not yet registered.
    pub(crate) draft_protocols: Vec<&'static Protocol>,
    /// Classes whose superclass is in a module that has yet to load.
    pub(crate) waiting_classes: Vec<&'static Class>,
    /// Classes that name a superclass which has yet to load, by that name.
    pub(crate) orphans: Table<&'static [u8], Vec<Orphan>>,
    /// What modules of GCC's ABI have brought while there were orphans.
    pub(crate) deferred: Vec<Arrival>,
    /// The literals of such modules whose class has yet to load.
    pub(crate) waiting_instances: Vec<&'static StaticInstances>,
    /// Categories whose class has yet to load.
    pub(crate) waiting_categories: Vec<&'static Category>,
    /// The retain, release and allocation methods whose implementation has been replaced.
    pub(crate) replaced: Vec<&'static Method>,
    /// The metadata made at run time, by the address of the class or protocol that owns it.
    owned: Table<usize, Vec<Allocation>>,
}

struct Allocation(NonNull<u8>);

// SAFETY: it is memory from `calloc`.
unsafe impl Send for Allocation {}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
    classes: Table::new(),
    aliases: Table::new(),
    linked: Table::new(),
    protocols: Table::new(),
    draft_protocols: Vec::new(),
    waiting_classes: Vec::new(),
    orphans: Table::new(),
    deferred: Vec::new(),
    waiting_instances: Vec::new(),
    waiting_categories: Vec::new(),
    replaced: Vec::new(),
    owned: Table::new(),
});

pub(crate) fn lock() -> MutexGuard<'static, Registry> {
    sync::lock(&REGISTRY)
}

/// The class or protocol that some metadata belongs to.
#[derive(Clone, Copy)]
pub(crate) struct Owner(usize);

impl Owner {
    pub(crate) fn of<T>(owner: &T) -> Self {
        Self(ptr::from_ref(owner).addr())
    }
}

impl Registry {
    pub(crate) fn class_named(&self, name: Text) -> Option<&'static Class> {
        self.classes.get(name.bytes()).or_else(|| self.aliases.get(name.bytes())).copied()
    }

    /// Makes memory from `calloc` last as long as `owner`.
    pub(crate) fn own(&mut self, owner: Owner, memory: NonNull<u8>) {
        self.owned.get_or_insert_with(owner.0, Vec::new).push(Allocation(memory));
    }

    /// Moves `value` to memory that has `extra` zeroed bytes after it.
    pub(crate) fn keep<T>(&mut self, owner: Owner, value: T, extra: usize) -> &'static T {
        let memory = zeroed(size_of::<T>().saturating_add(extra));
        self.own(owner, memory);
        memory.as_ptr().expose_provenance();
        // SAFETY: the memory is new, large enough and aligned for any metadata.
        unsafe {
            memory.cast().write(value);
            memory.cast().as_ref()
        }
    }

    pub(crate) fn keep_text(&mut self, owner: Owner, bytes: &[u8]) -> Text {
        let text = Text::allocate(bytes);
        self.own(owner, text.memory());
        text
    }

    pub(crate) fn keep_list<L: List>(&mut self, owner: Owner, items: Vec<L::Item>) -> &'static L {
        let list = self.keep(owner, L::header(items.len()), size_of_val(items.as_slice()));
        let first: *mut L::Item =
            ptr::with_exposed_provenance_mut(ptr::from_ref(list).addr() + size_of::<L>());
        for (index, item) in items.into_iter().enumerate() {
            // SAFETY: the extra bytes have room for every item.
            unsafe { first.add(index).write(item) };
        }
        list
    }

    /// # Safety
    ///
    /// Nothing uses what `owner` owns any more.
    pub(crate) unsafe fn discard_all(&mut self, owner: Owner) {
        for memory in self.owned.remove(owner.0).unwrap_or_default() {
            // SAFETY: the memory is from `calloc`, and the caller is done with it.
            unsafe { free(memory.0.as_ptr()) };
        }
    }
}
