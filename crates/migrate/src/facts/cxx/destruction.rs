//! Whether anyone can tell when an object of C++ is destroyed.

use objc_arc_frontend::Analysis;
use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::{RecordHome, Ref, Ty};
use objc_arc_frontend::syntax::ContainerKind;

use crate::facts::{Callee, Callees, Effect, Effects};
use crate::read::{Program, Slot, SourceId};

/// Bounds the search through fields and template arguments.
const MAX_TYPES: usize = 200;

/// What the destructors of a `ty` do, with the deaths of the objects that they may release.
pub(crate) fn destruction_effect(
    callees: &Callees,
    effects: &Effects,
    (source, analysis): (SourceId, &Analysis),
    ty: &Ty,
) -> Effect {
    let (env, mut effect, mut pending) = (analysis.env(), Effect::empty(), vec![ty.clone()]);
    for _ in 0..MAX_TYPES {
        let Some(ty) = pending.pop() else { break };
        let Some(record) = ty.element().record() else { continue };
        pending.extend(record.arguments.iter().map(|each| each.ty.clone()));
        let Some(RecordHome::FileScope(class)) = record.definition else { continue };
        let destructors = env.destructors(class);
        for destructor in &destructors {
            let Slot::Global { name, file } = Slot::global(analysis, destructor) else { continue };
            effect = match callees.definitions_of(Callee::Function { name, file }) {
                [] if !destructor.is_defined => Effect::ACTS,
                bodies => bodies.iter().map(|&body| effects.of_routine(body)).fold(effect, Effect::union),
            };
        }
        for field in env.with_bases(class).into_iter().flat_map(|each| env.fields(each).to_vec()) {
            let arguments = field.ty.record().into_iter().flat_map(|record| &record.arguments);
            let held = arguments.map(|each| &each.ty).chain([field.ty.element()]);
            let released = held.filter(|_| !destructors.is_empty());
            effect = released.map(|ty| effects.of_type(ty, source)).fold(effect, Effect::union);
            pending.push(field.ty.clone());
        }
    }
    effect
}

/// What each class of Objective-C does, by its ivars of C++, when an instance is freed.
pub(in crate::facts) fn ivar_effects(
    program: &Program,
    callees: &Callees,
    effects: &Effects,
) -> Vec<(Symbol, Effect)> {
    let mut found = Vec::new();
    for (source, file) in program.sources.iter().enumerate().filter(|(_, file)| file.is_cxx()) {
        let Some(analysis) = file.views.first().map(|view| &*view.analysis) else { continue };
        let env = analysis.env();
        for (_, segment) in analysis.project_segments() {
            let all = segment.tree().container_ids().map(|id| &segment.tree()[id]);
            for class in
                all.filter(|each| each.kind == ContainerKind::Implementation).map(|each| each.name.symbol)
            {
                for &container in &env.class(class).containers {
                    for &decl in env[container].ivars.iter().flat_map(|each| &each.decls) {
                        let ty = env.decl_type(Ref::new(container.segment, decl));
                        let elements = ty.record().into_iter().flat_map(|record| &record.arguments);
                        let own = destruction_effect(callees, effects, (source, analysis), &ty);
                        found.push((
                            class,
                            elements.map(|each| effects.of_type(&each.ty, source)).fold(own, Effect::union),
                        ));
                    }
                }
            }
        }
    }
    found
}
