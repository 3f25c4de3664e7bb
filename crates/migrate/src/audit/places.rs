//! What each place is under ARC, and whether it may be that.

use objc_arc_frontend::Analysis;
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Ref, Ty};
use objc_arc_frontend::syntax::{DeclId, DeclRole};

use super::{Finding, Kind, Old, Pair};
use crate::read::{Declared, Location, Slot, SourceId, Storage};

/// `ty` is that of the declaration.
fn held(ty: &Ty, storage: Storage) -> Option<Ownership> {
    Storage::declared(storage.slot, ty)?.1.ownership
}

/// That of an ivar, a property or a global, as a unit declares it.
fn ownership(analysis: &Analysis, storage: Storage) -> Option<Ownership> {
    let env = analysis.env();
    match storage.slot {
        Slot::Ivar { class, name, .. } => held(&env.ivar(class, name)?.ty, storage),
        Slot::Property { class, name, .. } => {
            Some(env.property(class, name)?.ownership.unwrap_or(Ownership::Strong))
        }
        Slot::Global { name, .. } => held(&env.global(name)?.ty, storage),
        Slot::Local(..) | Slot::Field(..) => None,
    }
}

/// What the new body takes a location of the old one to be.
pub(super) fn ownership_in_body(pair: &Pair<'_>, location: Location) -> Option<Ownership> {
    match location {
        Location::Out(index) => {
            pair.new?.types().signature().parameters.get(index as usize)?.ty.pointee()?.ownership
        }
        Location::Stored(storage @ Storage { slot: Slot::Local(name, _) | Slot::Field(name, _), .. }) => {
            let new = pair.new?;
            let is_it = |slot: Slot| {
                slot.name() == name && std::mem::discriminant(&slot) == std::mem::discriminant(&storage.slot)
            };
            let mut named = new
                .tree()
                .expr_ids()
                .filter(|&expr| new.slot(expr).is_some_and(is_it))
                .map(|expr| held(new.types().ty(expr), storage));
            // Two structs may have fields of one name.
            let first = named.next()?;
            first.filter(|_| named.all(|other| other == first))
        }
        Location::Stored(storage) => ownership(pair.analysis, storage),
        Location::Variable(_) | Location::Opaque => None,
    }
}

pub(super) fn compare(old: Old<'_>, source: SourceId, analysis: &Analysis) -> Vec<Finding> {
    let judge = |&storage: &Storage| {
        let declared = old.program.declarations.get(storage)?;
        let (kind, what) = difference(old, storage, declared, now(old, storage, declared, analysis)?)
            .or_else(|| lost_copy(declared, analysis))?;
        Some(Finding::new(kind, declared.span(), format!("`{}` {what}", storage.slot.name())))
    };
    old.program.declarations.of_source(source).iter().filter_map(judge).collect()
}

fn now(old: Old<'_>, storage: Storage, declared: &Declared, analysis: &Analysis) -> Option<Ownership> {
    if let Slot::Field(name, _) = storage.slot {
        let fields = analysis.project_segments().flat_map(|(id, segment)| {
            let is_it = move |&decl: &DeclId| {
                segment.tree()[decl].role == DeclRole::Field
                    && segment.tree()[decl].name.is_some_and(|own| own.symbol == name)
            };
            segment.tree().decl_ids().filter(is_it).map(move |decl| Ref::new(id, decl))
        });
        let [only] = fields.collect::<Vec<_>>()[..] else { return None };
        return held(&analysis.env().decl_type(only), storage);
    }
    let Slot::Local(name, _) = storage.slot else { return ownership(analysis, storage) };
    let holder = old
        .program
        .routines_in(declared.span().file)
        .iter()
        .map(|&id| &old.program.routines[id])
        .find(|each| each.span.contains(declared.span()))?;
    let body =
        analysis.bodies().iter().find(|body| super::Name::of(body) == super::Name::of(&holder.body))?;
    let mut namesakes =
        body.tree().decl_ids().filter(|&decl| body.tree()[decl].name.is_some_and(|own| own.symbol == name));
    let only = namesakes.next().filter(|_| namesakes.next().is_none() && !declared.is_c_memory(storage))?;
    held(body.types().decl_type(only), storage)
}

fn difference(
    Old { program, facts }: Old<'_>,
    storage: Storage,
    declared: &Declared,
    now: Ownership,
) -> Option<(Kind, String)> {
    let (evidence, is_owned) = (facts.places.of(storage), facts.owns(program, storage));
    let is_open = declared.held.written_ownership().is_none() && declared.points_at.is_none();
    match now {
        Ownership::Strong if is_owned => {
            let Slot::Ivar { class, .. } = storage.slot else { return None };
            let leaked = evidence.given.is_some()
                && !evidence.is_emptied
                && declared.properties.is_empty()
                && !facts.is_immortal(program, class);
            leaked.then(|| {
                (Kind::Leak, "was never released; the new code frees its object with its owner".to_owned())
            })
        }
        Ownership::Strong => {
            let why = facts.borrowing(program, storage).filter(|_| is_open)?;
            Some((Kind::Differs, format!("is strong now, and had no count of its object: {why}")))
        }
        _ if declared.has_setter(true) => {
            Some((Kind::Differs, format!("is {} now, and its setter retained", now.keyword())))
        }
        Ownership::Weak => {
            let at = evidence.read_in_dealloc.filter(|_| is_open)?;
            Some((
                Kind::Lifetime,
                format!(
                    "is weak now, and may be nil where it is read during a `dealloc`, at {}",
                    program.cite(at)
                ),
            ))
        }
        _ => None,
    }
}

fn lost_copy(declared: &Declared, analysis: &Analysis) -> Option<(Kind, String)> {
    let mut generated =
        declared.properties.iter().filter(|backed| backed.generates_setter && !backed.property.ty.is_block());
    let differs = generated.any(|backed| {
        analysis
            .env()
            .property(backed.property.owner.name(), backed.property.name)
            .is_some_and(|new| new.copies != backed.property.copies)
    });
    differs.then(|| (Kind::Differs, "has a setter that copies in only one of the two versions".to_owned()))
}
