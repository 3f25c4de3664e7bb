//! What the C++ library's containers and algorithms do with their elements. It stands in for headers
//! that are never read.

use std::sync::Arc;

use super::{RecordTy, TemplateArgument, Ty, TyKind};
use crate::Symbol;
use crate::syntax::Qualifiers;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Template {
    Sequence,
    Set,
    Map,
    Pair,
    Iterator,
    /// It has `*` and `->`.
    Pointer,
    /// Its argument is a function type.
    Function,
}

fn has(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|each| each == word)
}

fn template(name: &str) -> Option<Template> {
    Some(match name {
        "vector" | "deque" | "list" | "forward_list" | "array" | "queue" | "stack" | "initializer_list" => {
            Template::Sequence
        }
        "set" | "multiset" | "unordered_set" | "unordered_multiset" | "hash_set" | "priority_queue" => {
            Template::Set
        }
        "map" | "multimap" | "unordered_map" | "unordered_multimap" | "hash_map" => Template::Map,
        "pair" => Template::Pair,
        "iterator" => Template::Iterator,
        "unique_ptr" | "shared_ptr" | "weak_ptr" | "auto_ptr" | "scoped_ptr" | "optional" => {
            Template::Pointer
        }
        "make_unique" | "make_shared" => Template::Pointer,
        "function" | "lambda" => Template::Function,
        _ => return None,
    })
}

pub(crate) fn is_template(name: &str) -> bool {
    template(name).is_some()
}

/// Whether an undeclared name is a type of the library that `using namespace std` may have brought.
pub(super) fn is_type(name: &str) -> bool {
    has("string wstring stringstream ostringstream istringstream ostream istream ofstream ifstream", name)
}

pub(super) fn record(name: &str, arguments: Vec<TemplateArgument>) -> Ty {
    let tag = Some(Symbol::new(name));
    TyKind::Record(Arc::new(RecordTy { tag, is_union: false, definition: None, arguments, is_class: true }))
        .into()
}

pub(super) fn pair(first: TemplateArgument, second: TemplateArgument) -> Ty {
    record("std::pair", vec![first, second])
}

impl From<Ty> for TemplateArgument {
    fn from(ty: Ty) -> Self {
        Self { ty, site: None }
    }
}

impl TemplateArgument {
    fn constant(mut self, is_const: bool) -> Self {
        self.ty.qualifiers.set(Qualifiers::CONST, is_const || self.ty.is_const());
        self
    }
}

impl Ty {
    pub fn record(&self) -> Option<&RecordTy> {
        if let TyKind::Record(record) = &self.kind { Some(record) } else { None }
    }

    /// Whether it is a class of the C++ library.
    pub fn is_from_library(&self) -> bool {
        self.record().and_then(|record| record.tag).is_some_and(|tag| tag.as_str().starts_with("std::"))
    }

    pub(super) fn template(&self) -> Option<Template> {
        template(self.record()?.tag?.as_str().strip_prefix("std::")?)
    }

    pub(super) fn argument(&self, index: usize) -> Option<TemplateArgument> {
        Some(self.record()?.arguments.get(index)?.clone().constant(self.is_const()))
    }

    /// What iterating over it, or `*`, gives.
    pub(super) fn item(&self) -> Option<TemplateArgument> {
        match self.template()? {
            Template::Sequence => self.argument(0),
            Template::Iterator | Template::Pointer => self.record()?.arguments.first().cloned(),
            Template::Set => Some(self.argument(0)?.constant(true)),
            Template::Map => Some(pair(self.argument(0)?.constant(true), self.argument(1)?).into()),
            Template::Pair | Template::Function => None,
        }
    }

    /// What `[]` gives.
    pub(super) fn subscripted(&self) -> Option<TemplateArgument> {
        if self.template()? == Template::Map { self.argument(1) } else { self.item() }
    }

    pub(super) fn iterator(&self, is_const: bool) -> Self {
        let mut container = self.clone();
        container.qualifiers.set(Qualifiers::CONST, is_const || self.is_const());
        record("std::iterator", container.item().into_iter().collect())
    }

    /// The type `Self::name`.
    pub(super) fn member_type(&self, name: &str) -> Self {
        match name {
            _ if name.ends_with("iterator") && self.item().is_some() => {
                self.iterator(name.starts_with("const"))
            }
            "value_type" => self.item().map(|item| item.ty.value()).unwrap_or_default(),
            _ => Self::default(),
        }
    }
}

/// What a member function of a container gives.
pub(super) enum Gives {
    Item,
    Subscripted,
    Iterator {
        is_const: bool,
    },
    /// What `insert` does, which depends on the container.
    Position,
    Pointer,
    Itself,
    Other,
}

pub(super) fn gives(member: &str) -> Gives {
    match member {
        "front" | "back" | "top" | "value" => Gives::Item,
        "at" => Gives::Subscripted,
        "begin" | "end" | "rbegin" | "rend" | "find" | "lower_bound" | "upper_bound" | "erase" => {
            Gives::Iterator { is_const: false }
        }
        "cbegin" | "cend" | "crbegin" | "crend" => Gives::Iterator { is_const: true },
        "insert" | "emplace" | "try_emplace" | "insert_or_assign" | "equal_range" => Gives::Position,
        "data" | "get" | "release" => Gives::Pointer,
        "lock" | "base" => Gives::Itself,
        _ => Gives::Other,
    }
}

pub(super) fn inserts(member: &str) -> bool {
    member.contains("emplace")
        || member.starts_with("push")
        || member.starts_with("insert")
        || has("assign resize fill", member)
}

pub(super) fn removes(member: &str) -> bool {
    member.starts_with("pop") || has("erase clear remove remove_if resize swap assign reset", member)
}

/// Algorithms whose result is of their first argument's type.
const SEARCHES: &str = "find find_if find_if_not remove remove_if unique lower_bound upper_bound min_element \
    max_element next prev partition stable_partition rotate min max";

/// Other functions that store no element but those that they are given in a container.
const HARMLESS: &str = "count count_if sort stable_sort reverse for_each any_of all_of none_of distance advance \
    binary_search equal shuffle random_shuffle accumulate swap iter_swap copy copy_if size empty move forward \
    begin end back_inserter front_inserter inserter make_pair";

pub(super) fn searches(function: &str) -> bool {
    has(SEARCHES, function)
}

pub(super) fn is_harmless(function: &str) -> bool {
    searches(function) || has(HARMLESS, function)
}
