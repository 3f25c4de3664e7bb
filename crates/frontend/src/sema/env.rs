//! The file scope of a unit: finds C declarations by name, and gives them types on demand.

use std::hash::Hash;
use std::ops::Index;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::conventions;
use super::infer::Typer;
use super::layer::{Layer, Ordinary, Table};
use super::{Callable, Class, Field, Global, Ivar, Method, MethodSource, Simple, Synthesis, Ty, TyKind};
use crate::arc::{self, CfResult, Family};
use crate::syntax::{Attributes, Decl, DeclFlags, DeclId, EnumId, NameUse, RecordId, Storage, Tree, TypeId};
use crate::{Mode, Symbol, Target, sym};

/// Names a segment within one unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SegmentId {
    layer: u32,
    index: u32,
}

impl SegmentId {
    pub(crate) fn new(layer: usize, index: usize) -> Self {
        Self { layer: layer as u32, index: index as u32 }
    }

    pub(crate) fn layer(self) -> usize {
        self.layer as usize
    }

    pub(crate) fn index(self) -> usize {
        self.index as usize
    }
}

/// A node of a segment's declaration tree. Index an [`Env`] with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Ref<Id> {
    pub segment: SegmentId,
    pub id: Id,
}

impl<Id> Ref<Id> {
    pub fn new(segment: SegmentId, id: Id) -> Self {
        Self { segment, id }
    }

    /// Another node of the same tree.
    pub fn with<Other>(self, id: Other) -> Ref<Other> {
        Ref { segment: self.segment, id }
    }
}

/// Answers that are computed once. The lock is not held while computing, which may ask for others.
pub(super) struct Memo<K, V>(Mutex<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub(super) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        if let Some(known) = self.0.lock().get(&key) {
            return known.clone();
        }
        let value = compute();
        self.0.lock().entry(key).or_insert(value).clone()
    }
}

#[derive(Default)]
pub(super) struct Memos {
    decls: Memo<Ref<DeclId>, Ty>,
    globals: Memo<Symbol, Option<Arc<Global>>>,
    pub(super) overloads: Memo<Symbol, Arc<[Arc<Global>]>>,
    fields: Memo<Ref<RecordId>, Arc<[Arc<Field>]>>,
    pub(super) enumerators: Memo<Ref<EnumId>, Arc<[Option<i128>]>>,
    pub(super) classes: Memo<Symbol, Arc<Class>>,
    pub(super) methods: Memo<MethodSource, Arc<Method>>,
    pub(super) ivars: Memo<(Symbol, Symbol), Option<Arc<Ivar>>>,
    pub(super) simple: Memo<(Symbol, bool), Option<Simple>>,
    pub(super) syntheses: Memo<Symbol, Arc<[Synthesis]>>,
}

/// Everything that a unit declares at file scope, whatever the order.
pub struct Env {
    pub(super) layers: Vec<Arc<Layer>>,
    /// The layers from here on are an SDK's.
    first_system_layer: usize,
    complete: bool,
    /// What the names of the missing C headers start with, in order.
    libraries: Vec<&'static str>,
    pub(super) is_cxx: bool,
    target: Target,
    mode: Mode,
    pub(super) memos: Memos,
}

impl PartialEq for Env {
    fn eq(&self, other: &Self) -> bool {
        self.layers == other.layers
            && self.complete == other.complete
            && self.libraries == other.libraries
            && self.target == other.target
    }
}

impl<Id> Index<Ref<Id>> for Env
where
    Tree: Index<Id>,
{
    type Output = <Tree as Index<Id>>::Output;

    fn index(&self, node: Ref<Id>) -> &Self::Output {
        &self.tree(node.segment)[node.id]
    }
}

/// What a name means at file scope.
pub(super) enum Meaning {
    Typedef(Ref<DeclId>),
    Global,
    Enumerator(Ref<EnumId>),
    Class(Symbol),
}

impl Env {
    pub(crate) fn new(
        layers: Vec<Arc<Layer>>,
        first_system_layer: usize,
        missing: &[Symbol],
        target: Target,
        mode: Mode,
    ) -> Self {
        let is_cxx =
            layers[..first_system_layer].iter().flat_map(|layer| &layer.trees).any(|tree| tree.is_cxx());
        let mut libraries: Vec<&str> =
            missing.iter().flat_map(|name| conventions::library_words(name.as_str())).collect();
        libraries.sort_unstable();
        libraries.dedup();
        Self {
            layers,
            first_system_layer,
            is_cxx,
            complete: missing.is_empty(),
            libraries,
            target,
            mode,
            memos: Memos::default(),
        }
    }

    /// Whether every header was found, so that what is not declared here does not exist.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    pub fn target(&self) -> Target {
        self.target
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn tree(&self, segment: SegmentId) -> &Tree {
        &self.layers[segment.layer()].trees[segment.index()]
    }

    #[cfg(test)]
    pub(crate) fn layer_count(&self) -> usize {
        self.layers.len()
    }

    pub(crate) fn segments(&self, layer: usize) -> impl Iterator<Item = SegmentId> {
        (0..self.layers[layer].trees.len()).map(move |index| SegmentId::new(layer, index))
    }

    pub(super) fn project_trees(&self) -> impl Iterator<Item = &Tree> {
        self.layers[..self.first_system_layer].iter().flat_map(|layer| &layer.trees).map(|tree| &**tree)
    }

    pub fn is_system(&self, segment: SegmentId) -> bool {
        segment.layer() >= self.first_system_layer
    }

    /// The entries for `name`: those of the SDK, then of the project's headers, then of the main file.
    pub(super) fn entries<T: Copy + 'static>(
        &self,
        name: Symbol,
        table: fn(&Layer) -> &Table<T>,
    ) -> impl Iterator<Item = Ref<T>> {
        let order = (self.first_system_layer..self.layers.len()).chain((0..self.first_system_layer).rev());
        order.flat_map(move |layer| {
            let found = table(&self.layers[layer]).get(&name).map_or(&[][..], |found| found);
            found.iter().map(move |&(index, entry)| Ref::new(SegmentId::new(layer, index as usize), entry))
        })
    }

    pub(super) fn meaning(&self, name: Symbol) -> Option<Meaning> {
        let entry = self.entries(name, |layer| &layer.ordinary).last()?;
        Some(match entry.id {
            Ordinary::Decl(id) if self[entry.with(id)].storage == Storage::Typedef => {
                Meaning::Typedef(entry.with(id))
            }
            Ordinary::Decl(_) => Meaning::Global,
            Ordinary::Enumerator(id) => Meaning::Enumerator(entry.with(id)),
            Ordinary::Class => Meaning::Class(name),
            Ordinary::Alias(class) => Meaning::Class(class),
        })
    }

    /// Whether anything at file scope has this name.
    pub fn declares(&self, name: Symbol) -> bool {
        self.meaning(name).is_some()
    }

    /// Whether some interface, category or implementation of `class` is marked unavailable.
    pub(crate) fn may_be_unavailable(&self, class: Symbol) -> bool {
        self.layers.iter().any(|layer| layer.unavailable_classes.contains(&class))
    }

    /// False if no method with this selector is in the `init` family.
    pub(crate) fn may_be_initializer(&self, selector: Symbol) -> bool {
        Family::of_selector(selector) == Some(Family::Init)
            || self.layers.iter().any(|layer| layer.given_a_family.contains(&selector))
    }

    /// Whether an undeclared type is named after a C library whose headers are missing.
    pub(super) fn is_of_c_library(&self, name: Symbol) -> bool {
        !conventions::is_cocoa_name(name.as_str())
            && self.libraries.binary_search(&conventions::first_word(name.as_str()).as_str()).is_ok()
    }

    pub(super) fn uses_of_undeclared(&self, name: Symbol) -> impl Iterator<Item = NameUse> {
        self.entries(name, |layer| &layer.undeclared).map(|entry| entry.id)
    }

    /// The type of a declarator, with ARC's inference applied.
    pub fn decl_type(&self, decl: Ref<DeclId>) -> Ty {
        self.decl_type_at(decl, 0)
    }

    pub(super) fn decl_type_at(&self, decl: Ref<DeclId>, depth: u32) -> Ty {
        self.memos.decls.get(decl, || Typer::at_file_scope(self, decl.segment, depth).decl_type(decl.id))
    }

    /// A type as written, with no ownership inferred.
    pub fn lower(&self, ty: Ref<TypeId>) -> Ty {
        Typer::at_file_scope(self, ty.segment, 0).lower(ty.id)
    }

    pub fn global(&self, name: Symbol) -> Option<Arc<Global>> {
        self.global_at(name, 0)
    }

    pub(super) fn global_at(&self, name: Symbol, depth: u32) -> Option<Arc<Global>> {
        self.memos.globals.get(name, || self.merged(name, self.declarations_of(name), depth).map(Arc::new))
    }

    /// Those of a variable or function.
    pub(super) fn declarations_of(&self, name: Symbol) -> Vec<Ref<DeclId>> {
        self.entries(name, |layer| &layer.ordinary)
            .filter_map(|entry| match entry.id {
                Ordinary::Decl(id) => {
                    Some(entry.with(id)).filter(|&decl| self[decl].storage != Storage::Typedef)
                }
                _ => None,
            })
            .collect()
    }

    pub(super) fn merged(&self, name: Symbol, declarations: Vec<Ref<DeclId>>, depth: u32) -> Option<Global> {
        let ty = declarations.iter().map(|&decl| self.decl_type_at(decl, depth)).reduce(composite)?;
        let decls = || declarations.iter().map(|&decl| &self[decl]);
        let is_function = matches!(ty.kind, TyKind::Function(_));
        let defines = |decl: &Decl| match is_function {
            true => decl.flags.contains(DeclFlags::DEFINED),
            false => decl.storage != Storage::Extern || decl.init.is_some(),
        };
        let mut callable = callable(decls().map(|decl| &decl.attributes));
        callable.no_return |= decls().any(|decl| decl.flags.contains(DeclFlags::NORETURN));
        callable.audited |= decls()
            .any(|decl| decl.flags.contains(DeclFlags::AUDITED) && !decl.attributes.has(sym::CF_UNKNOWN));
        if callable.cf_result == CfResult::Unknown && callable.audited {
            callable.cf_result = arc::cf_result_by_name(name.as_str());
        }
        let overloaded = decls().any(|decl| decl.attributes.has(sym::OVERLOADABLE)) && declarations.len() > 1;
        Some(Global {
            name,
            // Overloads are not resolved, so any call of one is allowed.
            ty: if overloaded { Ty::default() } else { ty },
            is_static: decls().any(|decl| decl.storage == Storage::Static),
            is_defined: decls().any(defines),
            callable,
            declarations,
        })
    }

    pub(super) fn record(&self, tag: Symbol) -> Option<Ref<RecordId>> {
        self.entries(tag, |layer| &layer.records).last()
    }

    /// The classes of C++ that have this name, in whichever namespace or outer class.
    pub(super) fn namesakes(&self, tag: Symbol) -> Vec<Ref<RecordId>> {
        self.entries(tag, |layer| &layer.records).collect()
    }

    pub(super) fn enum_underlying(&self, tag: Symbol) -> Option<Ref<TypeId>> {
        self.entries(tag, |layer| &layer.enums).find_map(|found| Some(found.with(self[found].underlying?)))
    }

    pub(super) fn enum_definition(&self, tag: Symbol) -> Option<Ref<EnumId>> {
        self.entries(tag, |layer| &layer.enums).find(|&found| !self[found].enumerators.is_empty())
    }

    pub fn fields(&self, record: Ref<RecordId>) -> Arc<[Arc<Field>]> {
        self.memos.fields.get(record, || Typer::at_file_scope(self, record.segment, 0).fields_of(record.id))
    }
}

/// The type of something that is declared twice.
pub(super) fn composite(earlier: Ty, mut later: Ty) -> Ty {
    match (&earlier.kind, &mut later.kind) {
        (TyKind::Function(old), TyKind::Function(new)) if new.prototype || !old.prototype => {
            let new = Arc::make_mut(new);
            new.returns_retained |= old.returns_retained;
            for (new, old) in new.parameters.iter_mut().zip(&old.parameters) {
                new.consumed |= old.consumed;
                new.cf_consumed |= old.cf_consumed;
            }
            later
        }
        (TyKind::Function(_), TyKind::Function(_)) | (TyKind::Array(_, Some(_)), TyKind::Array(_, None)) => {
            earlier
        }
        _ => later,
    }
}

pub(super) fn callable<'a>(lists: impl Iterator<Item = &'a Attributes>) -> Callable {
    let mut callable = Callable::default();
    for attribute in lists.flat_map(|list| &list.0) {
        match attribute.name {
            sym::CF_RETURNS_RETAINED => callable.cf_result = CfResult::Retained,
            sym::CF_RETURNS_NOT_RETAINED => callable.cf_result = CfResult::NotRetained,
            sym::NORETURN_ATTRIBUTE => callable.no_return = true,
            sym::UNAVAILABLE => callable.unavailable = true,
            sym::INNER_POINTER => callable.inner_pointer = true,
            sym::CF_AUDITED => callable.audited = true,
            _ => {}
        }
    }
    callable
}
