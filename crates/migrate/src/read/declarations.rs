//! Where each storage is declared, and which properties stand for it.

use std::sync::Arc;

use objc_arc_frontend::arc::{Ownership, unqualified_pointee};
use objc_arc_frontend::lex::Token;
use objc_arc_frontend::sema::{MethodSource, Property, Ref, SegmentId, Ty, TyKind};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::syntax::{
    self, ContainerKind, DeclId, DeclRole, ExprId, ExprKind, Node, PropertyId, Tree, TypeId, TypeKind,
    UnaryOp,
};
use objc_arc_frontend::{Analysis, Symbol, Tokens, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Location, Program, Routine, RoutineId, Slot, SourceId, Storage};

#[derive(Clone)]
pub(crate) enum Home {
    Segment(Arc<Analysis>, SegmentId),
    Routine(RoutineId),
}

/// One declarator.
#[derive(Clone)]
pub(crate) struct Site {
    pub(crate) home: Home,
    pub(crate) decl: DeclId,
    /// Of its name.
    pub(crate) span: Span,
}

impl Site {
    pub(crate) fn is_in_union(&self, program: &Program) -> bool {
        let tree = self.syntax(program).0;
        tree.record_ids()
            .any(|record| tree[record].is_union && tree[record].range.contains(tree[self.decl].declarator))
    }

    pub(crate) fn syntax<'a>(&'a self, program: &'a Program) -> (&'a Tree, Tokens<'a>) {
        match &self.home {
            Home::Segment(analysis, segment) => {
                (analysis.segment(*segment).tree(), analysis.segment(*segment).tokens())
            }
            Home::Routine(id) => (program.routines[*id].tree(), program.routines[*id].tokens()),
        }
    }
}

/// A property that an ivar backs.
pub(crate) struct Backed {
    pub(crate) analysis: Arc<Analysis>,
    pub(crate) property: Arc<Property>,
    pub(crate) generates_getter: bool,
    pub(crate) generates_setter: bool,
    /// Its accessors are all written by hand, so it need not agree with the ivar.
    pub(crate) by_hand: bool,
}

#[derive(Default)]
pub(crate) struct Declared {
    /// The type of the object that it holds.
    pub(crate) held: Ty,
    /// It is an array, and no pointer to one.
    pub(crate) is_array: bool,
    /// It is a pointer, or an array of them, that is given the address of this.
    pub(crate) points_at: Option<Storage>,
    pub(crate) is_outlet: bool,
    /// Why it cannot be weak.
    pub(crate) weak_unavailable: Option<&'static str>,
    pub(crate) sites: Vec<Site>,
    pub(crate) properties: Vec<Backed>,
    /// The sources that implement its class, or define it.
    pub(crate) homes: Vec<SourceId>,
}

impl Declared {
    /// Whether it has a generated setter, which retains or does not.
    pub(crate) fn has_setter(&self, retaining: bool) -> bool {
        self.properties.iter().any(|backed| {
            backed.generates_setter && (backed.property.ownership == Some(Ownership::Strong)) == retaining
        })
    }

    pub(crate) fn is_nonnull(&self) -> bool {
        self.properties.iter().any(|backed| {
            let says_so = |&at: &Ref<PropertyId>| {
                let words =
                    backed.analysis.segment(at.segment).tokens().slice(backed.analysis.env()[at].range);
                let spelling =
                    |token: &Token| token.symbol.as_str().trim_matches('_').eq_ignore_ascii_case("nonnull");
                words.iter().any(spelling)
            };
            backed.property.declarations.iter().any(says_so)
        })
    }

    /// Whether it is a field, or lies behind a pointer.
    pub(crate) fn is_c_memory(&self, storage: Storage) -> bool {
        matches!(storage.slot, Slot::Field(..)) || storage.elements && !self.is_array
    }

    pub(crate) fn span(&self) -> Span {
        let of_property = |backed: &Backed| {
            let declaration = *backed.property.declarations.first()?;
            let env = backed.analysis.env();
            Some(
                backed
                    .analysis
                    .span(declaration.segment, env[declaration.with(env[declaration].decl)].focus()),
            )
        };
        self.sites
            .first()
            .map(|site| site.span)
            .or_else(|| self.properties.iter().find_map(of_property))
            .unwrap_or(Span::NONE)
    }
}

/// One declaration of a method or a function whose result points to an object pointer, and says nothing of that.
pub(crate) struct PointerResult {
    pub(crate) analysis: Arc<Analysis>,
    pub(crate) ty: Ref<TypeId>,
    pub(crate) name: Symbol,
    /// For a method: its class or protocol, and whether it is a class method.
    pub(crate) method: Option<(Symbol, bool)>,
}

#[derive(Default)]
pub(crate) struct Declarations {
    pointer_results: FxHashMap<FileId, Vec<PointerResult>>,
    all: FxHashMap<Storage, Declared>,
    /// From a property to its ivar.
    aliases: FxHashMap<Slot, Slot>,
    /// From a property whose accessors are written by hand to the ivar that they probably use.
    likely: FxHashMap<Slot, Slot>,
    pointers: FxHashMap<Slot, Storage>,
    /// The files with a declaration that names the class of pools.
    with_pools: FxHashSet<FileId>,
    by_home: FxHashMap<SourceId, Vec<Storage>>,
    by_file: FxHashMap<FileId, Vec<Storage>>,
}

/// The object type behind the pointers of `ty`.
fn innermost(ty: &Ty) -> Option<&Ty> {
    std::iter::successors(Some(ty), |ty| ty.pointee()).find(|ty| ty.is_retainable())
}

/// The globals and static locals whose initializer takes the address of an object variable.
fn static_pointers(routine: &Routine) -> impl Iterator<Item = (Slot, Storage)> {
    let tree = routine.tree();
    tree.decl_ids().filter_map(move |decl| {
        let (init, name) = (tree[decl].init?, tree[decl].name?.symbol);
        let slot = match (tree[decl].role, tree[decl].storage) {
            (DeclRole::File, _) => Slot::global(&routine.analysis, &*routine.env().global(name)?),
            (DeclRole::Local, syntax::Storage::Static) => Slot::local(routine, decl)?,
            _ => return None,
        };
        let mut target = None;
        tree.any(init, |node| {
            if let Node::Expr(expr) = node
                && let ExprKind::Unary(UnaryOp::Address, operand) = tree[expr].kind
            {
                target = routine.named_storage(operand);
            }
            target.is_some()
        });
        target.filter(|target| target.slot != slot && !target.elements).map(|target| (slot, target))
    })
}

/// The ivars, globals and fields that are only ever set to an array of objects, or to the address of a place.
fn assigned_pointers(program: &Program) -> FxHashMap<Slot, Storage> {
    let mut all: FxHashMap<Slot, Option<Storage>> = FxHashMap::default();
    for routine in &program.routines {
        let (tree, types) = (routine.tree(), routine.types());
        let target_of = |value: ExprId| match tree[value].kind {
            ExprKind::Unary(UnaryOp::Address, place) => routine.named_storage(place),
            _ if matches!(types.ty(value).kind, TyKind::Array(..)) => {
                Some(Storage { slot: routine.slot(value)?, elements: true })
            }
            _ => None,
        };
        for expr in tree.expr_ids() {
            if let ExprKind::Assign { op: None, target, value } = tree[expr].kind
                && unqualified_pointee(types.ty(target)).is_some()
                && !tree.is_null(value)
                && let Some(slot) = routine.slot(target).filter(|slot| !matches!(slot, Slot::Local(..)))
            {
                let found = target_of(tree.without_casts(value))
                    .filter(|found| found.slot != slot && !matches!(found.slot, Slot::Local(..)));
                all.entry(slot).or_insert(found).take_if(|_| found.is_none());
            }
        }
    }
    // A verdict follows one pointer to the next, and must not go round.
    let is_place = |target: &Storage| !all.contains_key(&target.slot);
    all.iter().filter_map(|(&slot, target)| Some((slot, target.filter(is_place)?))).collect()
}

impl Declarations {
    pub(super) fn new(program: &Program) -> Self {
        let mut found = Self { pointers: assigned_pointers(program), ..Self::default() };
        found.pointers.extend(program.routines.iter().flat_map(static_pointers));
        let mut seen: FxHashSet<*const Tree> = FxHashSet::default();
        for (source, file) in program.sources.iter().enumerate() {
            for analysis in file.live_views().map(|view| &view.analysis) {
                for (id, segment) in
                    analysis.project_segments().filter(|(_, segment)| seen.insert(segment.tree()))
                {
                    found.add_segment(analysis, id, (segment.file() == file.file).then_some(source));
                }
            }
        }
        for (id, routine) in
            program.routines.iter().enumerate().filter(|(_, routine)| routine.body.root().is_some())
        {
            for decl in routine.tree().decl_ids() {
                let (written, ty) = (&routine.tree()[decl], routine.types().decl_type(decl));
                let slot = match (written.role, written.storage) {
                    (DeclRole::Field, _) => written.name.map(|name| Slot::Field(name.symbol, routine.span)),
                    (DeclRole::Local, syntax::Storage::Static) => Slot::local(routine, decl),
                    (DeclRole::Local, syntax::Storage::Automatic) if !ty.is_retainable() => {
                        Slot::local(routine, decl)
                    }
                    _ => None,
                };
                let site =
                    Site { home: Home::Routine(id), decl, span: routine.tokens().span(written.focus()) };
                slot.and_then(|slot| {
                    found.add(&routine.analysis, slot, ty, Some(site), Some(routine.source))
                });
            }
        }
        found
    }

    fn add(
        &mut self,
        analysis: &Analysis,
        slot: Slot,
        ty: &Ty,
        site: Option<Site>,
        home: Option<SourceId>,
    ) -> Option<&mut Declared> {
        let points_at = self.pointers.get(&slot).copied();
        let behind_pointers =
            || Some((Storage { slot, elements: true }, innermost(ty).filter(|_| points_at.is_some())?));
        let (storage, held) = Storage::declared(slot, ty).or_else(behind_pointers)?;
        let declared = self.all.entry(storage).or_insert_with(|| Declared {
            held: held.clone(),
            is_array: matches!(ty.kind, TyKind::Array(..)) && points_at.is_none(),
            points_at,
            weak_unavailable: match analysis.env().target().supports_weak() {
                true => {
                    analysis.env().is_weak_unavailable(held).then_some("its class refuses weak references")
                }
                false => Some("the deployment target has no weak references"),
            },
            ..Declared::default()
        });
        if let Some(site) = site.filter(|site| declared.sites.iter().all(|known| known.span != site.span)) {
            self.by_file.entry(site.span.file).or_default().push(storage);
            declared.sites.push(site);
        }
        if let Some(home) = home.filter(|home| !declared.homes.contains(home)) {
            self.by_home.entry(home).or_default().push(storage);
            declared.homes.push(home);
        }
        Some(declared)
    }

    fn add_decl(&mut self, analysis: &Arc<Analysis>, slot: Slot, decl: Ref<DeclId>, home: Option<SourceId>) {
        let (env, written) = (analysis.env(), &analysis.env()[decl]);
        let site = Site {
            home: Home::Segment(Arc::clone(analysis), decl.segment),
            decl: decl.id,
            span: analysis.span(decl.segment, written.focus()),
        };
        if let Some(declared) = self.add(analysis, slot, &env.decl_type(decl), Some(site), home) {
            declared.is_outlet |=
                written.attributes.0.iter().any(|attribute| attribute.name.as_str() == "iboutlet");
        }
    }

    /// `source` is given for a segment of a main file.
    fn add_segment(&mut self, analysis: &Arc<Analysis>, segment: SegmentId, source: Option<SourceId>) {
        let (env, tree) = (analysis.env(), analysis.segment(segment).tree());
        for (decl, name) in
            tree.decl_ids().filter_map(|id| Some((Ref::new(segment, id), tree[id].name?.symbol)))
        {
            let slot = match (env[decl].role, env[decl].storage) {
                (DeclRole::Field, _) => Slot::field(analysis, decl),
                (DeclRole::File, storage)
                    if storage != syntax::Storage::Typedef && tree.parameters(env[decl].ty).is_empty() =>
                {
                    env.global(name).map(|global| Slot::global(analysis, &global))
                }
                _ => None,
            };
            slot.inspect(|&slot| {
                self.add_decl(
                    analysis,
                    slot,
                    decl,
                    source.filter(|_| env[decl].storage != syntax::Storage::Extern),
                )
            });
        }
        self.add_pointer_results(analysis, segment);
        let is_pool =
            |ty: TypeId| matches!(tree[ty].kind, TypeKind::Named { name: sym::NS_AUTORELEASE_POOL, .. });
        self.with_pools.extend(tree.type_ids().any(is_pool).then(|| analysis.segment(segment).file()));
        let implemented = tree.container_ids().filter(|&id| tree[id].kind == ContainerKind::Implementation);
        implemented.for_each(|id| self.add_class(analysis, tree[id].name.symbol, source));
    }

    fn add_pointer_results(&mut self, analysis: &Arc<Analysis>, segment: SegmentId) {
        let (env, tree) = (analysis.env(), analysis.segment(segment).tree());
        // Lowering each type would cost more than all else here.
        let may_be = |ty: TypeId| {
            tree.derived_from(ty).is_some_and(|inner| !matches!(tree[inner].kind, TypeKind::Void | TypeKind::Arithmetic(_)) && !matches!(tree[inner].kind, TypeKind::Named { name, .. } if env.class(name).interface.is_some()))
        };
        let methods = tree.method_ids().filter_map(|id| {
            let (method, ty) = (&tree[id], tree[id].result.filter(|&ty| may_be(ty))?);
            unqualified_pointee(&env.method(MethodSource::Declared(Ref::new(segment, id))).signature.result)?;
            Some((ty, method.selector, Some((tree[method.container].name.symbol, method.is_class))))
        });
        let functions = tree.decl_ids().filter(|&id| tree[id].role == DeclRole::File).filter_map(|id| {
            let TypeKind::Function { result, .. } = tree[tree[id].ty].kind else { return None };
            unqualified_pointee(
                &env.decl_type(Ref::new(segment, Some(id).filter(|_| may_be(result))?)).signature()?.result,
            )?;
            Some((result, tree[id].name?.symbol, None))
        });
        for (ty, name, method) in methods.chain(functions) {
            let found =
                PointerResult { analysis: Arc::clone(analysis), ty: Ref::new(segment, ty), name, method };
            self.pointer_results.entry(analysis.segment(segment).file()).or_default().push(found);
        }
    }

    pub(crate) fn names_pools(&self, file: FileId) -> bool {
        self.with_pools.contains(&file)
    }

    pub(crate) fn pointer_results(&self, file: FileId) -> &[PointerResult] {
        self.pointer_results.get(&file).map_or(&[], Vec::as_slice)
    }

    fn add_class(&mut self, analysis: &Arc<Analysis>, class: Symbol, source: Option<SourceId>) {
        let (env, syntheses) = (analysis.env(), analysis.env().syntheses(class));
        let mut backed: Vec<(Symbol, Backed)> = Vec::new();
        let mut back = |ivar: Symbol,
                        property: Arc<Property>,
                        [generates_getter, generates_setter]: [bool; 2],
                        by_hand: bool| {
            backed.push((
                ivar,
                Backed {
                    analysis: Arc::clone(analysis),
                    property,
                    generates_getter,
                    generates_setter,
                    by_hand,
                },
            ));
        };
        syntheses.iter().for_each(|each| {
            back(each.ivar, Arc::clone(&each.property), [each.generates_getter, each.generates_setter], false)
        });
        let synthesized: FxHashSet<Symbol> = syntheses.iter().map(|each| each.property.name).collect();
        for &container in
            env.class(class).containers.iter().filter(|container| !env.is_system(container.segment))
        {
            for decl in
                env[container].ivars.iter().flat_map(|each| &each.decls).map(|&decl| container.with(decl))
            {
                env[decl].name.inspect(|name| {
                    self.add_decl(analysis, Slot::ivar(analysis, class, name.symbol), decl, source)
                });
            }
            let names = env[container]
                .properties
                .iter()
                .filter_map(|&each| env[container.with(env[container.with(each)].decl)].name);
            for property in names
                .filter(|name| !synthesized.contains(&name.symbol))
                .filter_map(|name| env.property(class, name.symbol))
            {
                let likely = [property.name, Symbol::new(&format!("_{}", property.name))];
                likely
                    .into_iter()
                    .find(|&ivar| env.ivar(class, ivar).is_some_and(|found| found.class == class))
                    .inspect(|&ivar| back(ivar, property, [false; 2], true));
            }
        }
        for (name, backed) in backed {
            let Some(ivar) = env.ivar(class, name) else { continue };
            let slot = Slot::ivar(analysis, ivar.class, name);
            let links = if backed.by_hand { &mut self.likely } else { &mut self.aliases };
            links.insert(Slot::property(analysis, class, backed.property.name), slot);
            // An ivar that synthesis creates has its property's ownership, which nobody wrote on it.
            let ty = if ivar.declaration.is_some() { ivar.ty.clone() } else { backed.property.ty.clone() };
            if let Some(declared) = self.add(analysis, slot, &ty, None, source) {
                declared.properties.push(backed);
            }
        }
    }

    /// The ivar, if `storage` is a property that is known to have one.
    pub(crate) fn resolve(&self, storage: Storage) -> Storage {
        Storage { slot: self.aliases.get(&storage.slot).copied().unwrap_or(storage.slot), ..storage }
    }

    pub(crate) fn resolve_location(&self, location: Location) -> Location {
        if let Location::Stored(storage) = location {
            Location::Stored(self.resolve(storage))
        } else {
            location
        }
    }

    /// The ivar, if `storage` is a property whose accessors are written by hand.
    pub(crate) fn behind_accessors(&self, storage: Storage) -> Storage {
        Storage { slot: self.likely.get(&storage.slot).copied().unwrap_or(storage.slot), ..storage }
    }

    /// `None` for what is declared outside the project.
    pub(crate) fn get(&self, storage: Storage) -> Option<&Declared> {
        self.all.get(&self.resolve(storage))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Storage, &Declared)> {
        self.all.iter().map(|(storage, declared)| (*storage, declared))
    }

    pub(crate) fn of_source(&self, source: SourceId) -> &[Storage] {
        self.by_home.get(&source).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn in_file(&self, file: FileId) -> &[Storage] {
        self.by_file.get(&file).map_or(&[], Vec::as_slice)
    }
}
