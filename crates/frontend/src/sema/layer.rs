//! An index by name over the declarations of some segments.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Owner;
use super::entities::accessors;
use crate::syntax::{
    ContainerId, ContainerKind, DeclId, EnumId, Item, MethodId, NameUse, PropertyId, RecordId, Tree,
};
use crate::{Symbol, sym};

/// Entries in the order of the source, each with the index of its segment.
pub(super) type Table<T> = FxHashMap<Symbol, SmallVec<[(u32, T); 1]>>;

#[derive(Clone, Copy)]
pub(super) enum Ordinary {
    Decl(DeclId),
    Enumerator(EnumId),
    /// Also one that is only declared by `@class`.
    Class,
    Alias(Symbol),
}

#[derive(Clone, Copy)]
pub(super) enum Member {
    Method(MethodId),
    Getter(PropertyId),
    Setter(PropertyId),
}

#[derive(Clone, Copy)]
pub(super) struct MethodEntry {
    pub(super) owner: Owner,
    pub(super) is_class: bool,
    pub(super) is_definition: bool,
    pub(super) member: Member,
}

#[derive(Default)]
pub(crate) struct Layer {
    pub(super) trees: Vec<Arc<Tree>>,
    pub(super) ordinary: Table<Ordinary>,
    pub(super) records: Table<RecordId>,
    pub(super) enums: Table<EnumId>,
    /// Interfaces, categories, extensions and implementations, by class.
    pub(super) classes: Table<ContainerId>,
    pub(super) protocols: Table<ContainerId>,
    pub(super) forward_protocols: Table<()>,
    pub(super) methods: Table<MethodEntry>,
    pub(super) properties: Table<(Owner, PropertyId)>,
    pub(super) ivars: Table<(Symbol, DeclId)>,
    pub(super) undeclared: Table<NameUse>,
    pub(super) unavailable_classes: FxHashSet<Symbol>,
    /// The selectors that some declaration marks with `objc_method_family`.
    pub(super) given_a_family: FxHashSet<Symbol>,
}

/// The tables follow from the trees.
impl PartialEq for Layer {
    fn eq(&self, other: &Self) -> bool {
        self.trees == other.trees
    }
}

impl Eq for Layer {}

fn add<T>(table: &mut Table<T>, name: Symbol, segment: u32, entry: T) {
    table.entry(name).or_default().push((segment, entry));
}

impl Layer {
    pub(crate) fn new(trees: Vec<Arc<Tree>>) -> Self {
        let mut layer = Self::default();
        let count = |of: fn(&Tree) -> usize| trees.iter().map(|tree| of(tree)).sum::<usize>();
        let properties = count(|tree| tree.property_ids().len());
        layer.methods.reserve(count(|tree| tree.method_ids().len()) + 2 * properties);
        layer.properties.reserve(properties);
        layer.ordinary.reserve(count(|tree| tree.items.len()));
        for (tree, segment) in trees.iter().zip(0..) {
            tree.items.iter().for_each(|item| layer.add_item(tree, segment, item));
            layer.add_tags(tree, segment);
            for &(name, used) in &tree.undeclared {
                // Only the kinds of use matter, and a name may have thousands.
                let uses = layer.undeclared.entry(name.symbol).or_default();
                if uses.iter().all(|&(_, known)| known != used) {
                    uses.push((segment, used));
                }
            }
        }
        Self { trees, ..layer }
    }

    fn add_item(&mut self, tree: &Tree, segment: u32, item: &Item) {
        match item {
            Item::Declaration(declaration) => {
                for (id, name) in declaration.decls.iter().filter_map(|&id| Some((id, tree[id].name?))) {
                    add(&mut self.ordinary, name.symbol, segment, Ordinary::Decl(id));
                }
            }
            Item::Container(id) => self.add_container(tree, segment, *id),
            Item::ForwardClasses(names) => {
                names.iter().for_each(|name| self.add_class_name(name.symbol, segment))
            }
            Item::Alias { name, class } => {
                add(&mut self.ordinary, name.symbol, segment, Ordinary::Alias(class.symbol))
            }
            Item::ForwardProtocols(names) => {
                names.iter().for_each(|name| add(&mut self.forward_protocols, name.symbol, segment, ()))
            }
            Item::StaticAssert(_) => {}
        }
    }

    fn add_class_name(&mut self, name: Symbol, segment: u32) {
        self.ordinary.entry(name).or_insert_with(|| [(segment, Ordinary::Class)].into());
    }

    fn add_tags(&mut self, tree: &Tree, segment: u32) {
        for id in tree.record_ids().filter(|&id| tree[id].fields.is_some()) {
            tree[id].tag.inspect(|tag| add(&mut self.records, tag.symbol, segment, id));
        }
        for id in tree.enum_ids() {
            tree[id].tag.inspect(|tag| add(&mut self.enums, tag.symbol, segment, id));
            for enumerator in &tree[id].enumerators {
                add(&mut self.ordinary, enumerator.name.symbol, segment, Ordinary::Enumerator(id));
            }
        }
    }

    fn add_container(&mut self, tree: &Tree, segment: u32, id: ContainerId) {
        let container = &tree[id];
        let (name, owner) = (container.name.symbol, Owner::of(container));
        if container.kind == ContainerKind::Protocol {
            add(&mut self.protocols, name, segment, id);
        } else {
            add(&mut self.classes, name, segment, id);
            self.add_class_name(name, segment);
            self.unavailable_classes.extend(container.attributes.has(sym::UNAVAILABLE).then_some(name));
        }
        let is_definition = container.kind.is_implementation();
        let mut add_method = |selector: Symbol, is_class: bool, member: Member| {
            add(&mut self.methods, selector, segment, MethodEntry { owner, is_class, is_definition, member });
        };
        for &method in &container.methods {
            add_method(tree[method].selector, tree[method].is_class, Member::Method(method));
            if tree[method].attributes.has(sym::METHOD_FAMILY) {
                self.given_a_family.insert(tree[method].selector);
            }
        }
        for (property, name) in
            container.properties.iter().filter_map(|&id| Some((id, tree[tree[id].decl].name?)))
        {
            let is_class = tree[property].modifier(sym::CLASS).is_some();
            let (getter, setter) = accessors(&tree[property], name.symbol);
            add_method(getter, is_class, Member::Getter(property));
            setter.inspect(|&setter| add_method(setter, is_class, Member::Setter(property)));
            if tree[tree[property].decl].attributes.has(sym::METHOD_FAMILY) {
                self.given_a_family.extend([getter].into_iter().chain(setter));
            }
            add(&mut self.properties, name.symbol, segment, (owner, property));
        }
        for &ivar in container.ivars.iter().flat_map(|declaration| &declaration.decls) {
            tree[ivar]
                .name
                .inspect(|ivar_name| add(&mut self.ivars, ivar_name.symbol, segment, (name, ivar)));
        }
    }
}
