//! Which fast paths a class may take, judged from its methods.
//!
//! The answer is worked out on first use, kept in the class's flags, and forgotten when a method that
//! it depends on changes. A fast path therefore tests one bit, and a debugging aid that is switched
//! on diverts it by withholding that bit.

use std::ptr;

use super::{Class, flag};
use crate::debug::{self, Aid};
use crate::registry::{self, Registry};
use crate::selector::{Selector, known};

/// The alignment that `malloc` guarantees.
pub(crate) const MALLOC_ALIGNMENT: usize = 16;

pub(super) fn depend_on(selector: &Selector) -> bool {
    use known::*;
    let counting = [&RETAIN, &RELEASE, &AUTORELEASE, &ARC_COMPLIANT];
    let creating = [&ALLOC, &ALLOC_WITH_ZONE, &INIT, &TRIVIAL_ALLOC_INIT, &CXX_CONSTRUCT, &CXX_DESTRUCT];
    counting.contains(&selector) || creating.contains(&selector)
}

impl Class {
    /// The class's flags, with the traits among them.
    /// Working them out takes the registry lock, so the caller must not hold it.
    #[inline]
    pub(crate) fn traits(&'static self) -> usize {
        let flags = self.flags();
        if flags & flag::TRAITS_KNOWN != 0 { flags } else { self.work_out_traits() }
    }

    #[cold]
    fn work_out_traits(&'static self) -> usize {
        let registry = registry::lock();
        if self.has(flag::LINKED) {
            self.set_flags(flag::TRAITS_KNOWN | self.counting(&registry) | self.creating(&registry));
        }
        self.flags()
    }

    pub(crate) fn forget_traits(&'static self, _: &Registry) {
        self.non_meta().clear_flags(flag::TRAITS);
    }

    fn counting(&'static self, registry: &Registry) -> usize {
        if self.has(flag::IMMORTAL | flag::ZOMBIE) {
            return 0;
        }
        if self.has(flag::HEAP_BLOCK) {
            return flag::POOLED;
        }
        let vouched = |owner: &'static Class| owner.own_method(&known::ARC_COMPLIANT).is_some();
        let standard = |selector| self.is_standard(selector, vouched, registry);
        let counted = standard(&known::RETAIN) && standard(&known::RELEASE);
        let pooled = standard(&known::AUTORELEASE);
        flag_if(counted, flag::COUNTED | flag::HAS_COUNT) | flag_if(pooled, flag::POOLED)
    }

    fn creating(&'static self, registry: &Registry) -> usize {
        let vouched = |owner: &'static Class| owner.meta().own_method(&known::TRIVIAL_ALLOC_INIT).is_some();
        let opted_in = self.ancestry().any(vouched);
        let allocators = [&known::ALLOC, &known::ALLOC_WITH_ZONE];
        let trivial_alloc =
            allocators.iter().all(|method| self.meta().is_standard(method, vouched, registry));
        let trivial_init = self.is_standard(&known::INIT, vouched, registry);

        let constructs = self.ancestry().any(|class| class.cxx_construct.get().is_some());
        let destructs = self.ancestry().any(|class| class.cxx_destruct.get().is_some());
        let watched = debug::any_on(&[Aid::Zombies, Aid::Leaks]);
        let is_ordinary = !watched && !self.has(flag::PADDED | flag::HIDDEN);
        let plain_create = !constructs && is_ordinary && self.alignment() <= MALLOC_ALIGNMENT;

        flag_if(opted_in && trivial_alloc, flag::TRIVIAL_ALLOC)
            | flag_if(opted_in && trivial_init, flag::TRIVIAL_INIT)
            | flag_if(plain_create && !self.has(flag::META), flag::PLAIN_CREATE)
            | flag_if(!destructs && is_ordinary && !self.has(flag::ZOMBIE), flag::PLAIN_FREE)
    }

    /// Whether the method is absent, or is the very one that its class has `vouched` for.
    fn is_standard(
        &'static self,
        selector: &Selector,
        vouched: impl Fn(&'static Class) -> bool,
        registry: &Registry,
    ) -> bool {
        self.find_method(selector).is_none_or(|(owner, method)| {
            let from_category = owner.methods.items().filter(|other| other.selector == selector).count() > 1;
            let replaced = registry.replaced.iter().any(|&other| ptr::eq(other, method));
            vouched(owner) && !from_category && !replaced
        })
    }
}

fn flag_if(condition: bool, flag: usize) -> usize {
    if condition { flag } else { 0 }
}
