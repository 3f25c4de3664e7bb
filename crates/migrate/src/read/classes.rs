//! The classes of the whole project, which no single unit sees.

use objc_arc_frontend::sema::{Lookup, Ref, Send};
use objc_arc_frontend::source::FileId;
use objc_arc_frontend::syntax::{ContainerKind, Tree};
use objc_arc_frontend::{Analysis, Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Program, SourceFile, SourceId};

#[derive(Default)]
pub(crate) struct Classes {
    /// Each class with its superclasses, as far as any unit knows them.
    lineages: FxHashMap<Symbol, Vec<Symbol>>,
    descendants: FxHashMap<Symbol, Vec<Symbol>>,
    interfaces: FxHashMap<Symbol, Vec<FileId>>,
    implementations: FxHashMap<Symbol, Vec<SourceId>>,
    /// The headers that declare a selector, each with the class that it is declared on.
    selectors: FxHashMap<Symbol, Vec<(Symbol, FileId)>>,
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

impl Classes {
    pub(super) fn new(sources: &[SourceFile]) -> Self {
        let mut classes = Self::default();
        let mut seen: FxHashSet<*const Tree> = FxHashSet::default();
        for (source_id, source) in sources.iter().enumerate() {
            for analysis in source.live_views().map(|view| &view.analysis) {
                for (id, segment) in
                    analysis.project_segments().filter(|(_, segment)| seen.insert(segment.tree()))
                {
                    let (env, tree, file) = (analysis.env(), segment.tree(), segment.file());
                    for container in tree.container_ids().map(|container| &env[Ref::new(id, container)]) {
                        let class = container.name.symbol;
                        match container.kind {
                            ContainerKind::Interface => {
                                add(classes.interfaces.entry(class).or_default(), file)
                            }
                            ContainerKind::Implementation => {
                                add(classes.implementations.entry(class).or_default(), source_id)
                            }
                            _ => {}
                        }
                        if container.kind != ContainerKind::Protocol {
                            let (known, lineage) =
                                (classes.lineages.entry(class).or_default(), &env.class(class).lineage);
                            if lineage.len() > known.len() {
                                known.clone_from(lineage);
                            }
                        }
                        let methods = container.methods.iter().map(|&method| tree[method].selector);
                        let getters = container
                            .properties
                            .iter()
                            .filter_map(|&property| Some(tree[tree[property].decl].name?.symbol));
                        for selector in methods.chain(getters).filter(|_| file != source.file) {
                            add(classes.selectors.entry(selector).or_default(), (class, file));
                        }
                    }
                }
            }
        }
        for (&class, lineage) in &classes.lineages {
            lineage[1..]
                .iter()
                .for_each(|&ancestor| classes.descendants.entry(ancestor).or_default().push(class));
        }
        classes
    }

    pub(crate) fn descendants(&self, class: Symbol) -> &[Symbol] {
        self.descendants.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The class and then its superclasses. It is empty for a class that the project does not touch.
    pub(crate) fn lineage(&self, class: Symbol) -> &[Symbol] {
        self.lineages.get(&class).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn descends(&self, class: Symbol, ancestor: Symbol) -> bool {
        class == ancestor || ancestor == sym::NS_OBJECT || self.lineage(class).contains(&ancestor)
    }

    /// Whether one object can have both types.
    pub(crate) fn are_related(&self, first: Symbol, second: Symbol) -> bool {
        self.descends(first, second) || self.descends(second, first)
    }

    pub(crate) fn interfaces(&self, class: Symbol) -> &[FileId] {
        self.interfaces.get(&class).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn implementations(&self, class: Symbol) -> &[SourceId] {
        self.implementations.get(&class).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn declarations(&self, selector: Symbol) -> &[(Symbol, FileId)] {
        self.selectors.get(&selector).map_or(&[], Vec::as_slice)
    }
}

impl Program {
    /// Whether a message to a class that only `@class` declares must do without the class's header, which
    /// leads to one that is missing. MRC looked the method up as for `id`.
    pub(crate) fn is_sent_as_to_id(&self, analysis: &Analysis, send: &Send) -> bool {
        let Some(class) = send.class.filter(|_| send.lookup == Lookup::ForwardClass && !send.is_class) else {
            return false;
        };
        let is_whole = |&reader: &SourceId| {
            self.sources[reader].views.first().is_some_and(|view| view.analysis.missing_headers().is_empty())
        };
        let is_broken = |&header: &FileId| !self.readers(header).iter().any(is_whole);
        analysis.missing_headers().is_empty()
            && self.classes.interfaces(class).first().is_some_and(is_broken)
            && analysis.env().methods_named(send.selector, false).next().is_some()
    }
}

impl Classes {
    /// Whether it is a class such as `NSString`, of which the project implements no subclass.
    pub(crate) fn is_plain_value(&self, class: Symbol) -> bool {
        crate::cocoa::is_value_class(class)
            && self.descendants(class).iter().all(|&each| self.implementations(each).is_empty())
    }
}
