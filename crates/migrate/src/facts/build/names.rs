//! What building one graph must know of the project's other bodies. It goes by name, so that it holds for the
//! converted text too.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::{Method, MethodSource, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::read::{Program, Routine};

/// The result of a function that makes no object and fetches none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Echo {
    Nil,
    Argument(u32),
}

#[derive(Default)]
pub(in crate::facts) struct Names {
    /// The selectors of initializers, among them those whose names are in no family, such as `initwithName:`.
    pub(super) initializers: FxHashSet<Symbol>,
    pub(super) echoes: FxHashMap<&'static str, Echo>,
    /// The selectors of methods that give their receiver back, so that messages can be chained.
    chainable: FxHashSet<Symbol>,
}

/// Each method is taken to be so until one of its bodies returns something else than `self` or such a message to it.
fn chainable(program: &Program) -> FxHashSet<Symbol> {
    let (mut all, mut refuted): (FxHashSet<Symbol>, Vec<Symbol>) = Default::default();
    let mut dependents: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
    for routine in program.routines.iter().filter(|routine| routine.dead.is_none()) {
        let (Some(method), tree) = (routine.types().method(), routine.tree()) else { continue };
        let is_untouched = |&name: &ExprId| {
            routine.is_only_read(name)
                && !routine.user(name).is_some_and(|user| routine.operations.covers(user))
        };
        let mut gives_self = |mut value: ExprId| {
            while let ExprKind::Message { receiver, selector, .. } = tree[value].kind {
                dependents.entry(selector).or_default().push(method.selector);
                if routine.is_to_super(value) {
                    return true;
                }
                value = tree.without_casts(receiver);
            }
            routine.is_self(value)
        };
        let is_chainable = !method.is_class
            && method.family.is_none()
            && routine.types().signature().result.is_retainable()
            && routine.returned().next().is_some()
            && routine.uses(Variable::SelfValue).iter().all(is_untouched)
            && routine.returned().all(&mut gives_self);
        if is_chainable { _ = all.insert(method.selector) } else { refuted.push(method.selector) }
    }
    refuted.extend(dependents.keys().filter(|selector| !all.contains(selector)));
    while let Some(selector) = refuted.pop() {
        all.remove(&selector);
        refuted.extend(dependents.remove(&selector).unwrap_or_default());
    }
    all
}

impl Names {
    /// Whether `message` is known to give its receiver back.
    pub(super) fn gives_receiver(&self, routine: &Routine, message: ExprId) -> bool {
        let is_own = |method: &Method| matches!(method.source, MethodSource::Declared(at) if !routine.env().is_system(at.segment));
        routine.types().send(message).is_some_and(|send| {
            !send.is_class
                && self.chainable.contains(&send.selector)
                && send.method.as_deref().is_some_and(is_own)
        })
    }

    pub(in crate::facts) fn new(program: &Program) -> Self {
        let initializers =
            program.routines.iter().filter(|routine| routine.is_init()).filter_map(Routine::name);
        let mut names =
            Self { initializers: initializers.collect(), chainable: chainable(program), ..Self::default() };
        let mut open: FxHashMap<&str, Vec<&Routine>> = FxHashMap::default();
        for routine in program.routines.iter().filter(|routine| routine.body.root().is_some()) {
            routine
                .types()
                .function()
                .inspect(|own| open.entry(own.name.as_str()).or_default().push(routine));
        }
        open.retain(|_, bodies| {
            bodies.iter().all(|body| {
                body.types().signature().result.is_retainable() && !body.types().signature().returns_retained
            })
        });
        // A function waits until the one whose result it returns is known.
        let mut waiting: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for (&name, bodies) in &open {
            let callees = bodies
                .iter()
                .flat_map(|body| body.tree().expr_ids().filter_map(|expr| body.function_call(expr)));
            callees.for_each(|(callee, _)| waiting.entry(callee).or_default().push(name));
        }
        let mut work: Vec<&str> = open.keys().copied().collect();
        while let Some(name) = work.pop() {
            let mut all =
                open[name].iter().flat_map(|body| body.returned().map(|value| names.echo(body, value)));
            if let Some(first) = all.next().flatten().filter(|&first| all.all(|other| other == Some(first))) {
                drop(all);
                names.echoes.insert(name, first);
                work.extend(waiting.remove(name).unwrap_or_default());
            }
        }
        names
    }

    fn echo(&self, routine: &Routine, value: ExprId) -> Option<Echo> {
        let value = routine.tree().without_casts(value);
        let is_untouched = |&name: &ExprId| {
            routine.is_only_read(name)
                && !routine.user(name).is_some_and(|user| routine.operations.covers(user))
        };
        match (routine.variable(value), routine.function_call(value)) {
            _ if routine.tree().is_null(value) => Some(Echo::Nil),
            (Some(own @ Variable::Parameter(index)), _) if routine.variable_type(own).is_retainable() => {
                routine.uses(own).iter().all(is_untouched).then_some(Echo::Argument(index))
            }
            (_, Some((callee, arguments))) => match *self.echoes.get(callee)? {
                Echo::Nil => Some(Echo::Nil),
                Echo::Argument(index) => self.echo(routine, *arguments.get(index as usize)?),
            },
            _ => None,
        }
    }
}
