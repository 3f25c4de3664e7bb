//! The events of C++. A container's elements are no place of their own: reading one is a call that
//! gives an object and storing one is a call that takes it, and [`Cxx`](crate::facts::Cxx) says
//! later whether a count goes along.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::{Part, Sink, Variable};
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, Node};

use super::Builder;
use super::expr::is_followed;
use crate::facts::cxx::Access;
use crate::facts::graph::{Call, CallId, Callee, Event, PlaceId, Source, Store, bit};
use crate::read::{Action, Location, Slot};

impl Builder<'_> {
    fn unwritten_call(&mut self, expr: ExprId, callee: Callee, consumes: u64) -> CallId {
        self.graph.calls.push(Call {
            expr,
            callee,
            gives_ownership: false,
            is_foreign: false,
            consumes,
            indirection: None,
        });
        self.graph.calls.len() - 1
    }

    fn access(&mut self, expr: ExprId, access: Access) -> CallId {
        let call = self.unwritten_call(expr, quiet(Symbol::new("container")), 0);
        self.graph.accesses.push((call, access));
        call
    }

    /// The value of an expression that means nothing in C, if `expr` is one.
    pub(super) fn cxx_value(&mut self, expr: ExprId) -> Option<Option<PlaceId>> {
        let (routine, types) = (self.routine, self.routine.types());
        let callee = match (*types.cxx().parts.get(&expr)?, &routine.tree()[expr].kind) {
            (Part::Moved(value), _) => return Some(self.value(value)),
            (Part::Element(site), _) => {
                self.evaluate_operands(expr);
                let call = self.access(expr, Access::Read(routine.argument_span(site)));
                return Some(self.fresh(Source::Call(call), expr));
            }
            (Part::Library(name), _) => quiet(name),
            (Part::Unknown(name), ExprKind::Call { .. }) => Callee::Function { name, file: None },
            _ => return None,
        };
        self.evaluate_operands(expr);
        self.find_by_value(expr);
        let call = self.unwritten_call(expr, callee, 0);
        self.emit(Event::Called);
        self.may_throw();
        Some(is_followed(types.ty(expr)).then(|| self.fresh(Source::Call(call), expr)).flatten())
    }

    /// In `all.erase(find(x)); [x release];` the parameter stands for the element that equals it.
    fn find_by_value(&mut self, search: ExprId) {
        let (routine, tree, cxx) = (self.routine, self.routine.tree(), self.routine.types().cxx());
        let (Some(Part::Library(name)), ExprKind::Call { callee, arguments }) =
            (cxx.parts.get(&search), &tree[search].kind)
        else {
            return;
        };
        let container = if let ExprKind::Member { base, .. } = tree[*callee].kind {
            Some(base)
        } else {
            arguments.first().copied()
        };
        let (Some(container), Some(&key)) = (container, arguments.last()) else { return };
        let (Some(variable @ Variable::Parameter(_)), Some(&site)) =
            (routine.variable(key), routine.types().ty(container).sites().first())
        else {
            return;
        };
        let mut counts =
            routine.operations.iter().filter(|(_, each)| routine.variable(each.operand) == Some(variable));
        let is_given_up = counts.next().is_some_and(|(_, only)| {
            only.action == Action::Release && only.range.start > tree[search].range.start
        });
        if is_given_up
            && counts.next().is_none()
            && !cxx.removals.is_empty()
            && matches!(name.as_str(), "find" | "remove" | "erase")
        {
            let call = self.access(key, Access::Read(routine.argument_span(site)));
            let place = self.place(Location::Variable(variable), Vec::new(), false);
            self.define(place, Source::Call(call), key);
        }
    }

    fn evaluate_operands(&mut self, expr: ExprId) {
        self.routine.tree().children(expr, |child| {
            if let Node::Expr(operand) = child {
                self.value(operand);
            }
        });
    }

    /// Hands the value of `expr` to the C++ that takes it, and gives what is left for its user.
    pub(super) fn cxx_handover(&mut self, expr: ExprId, place: Option<PlaceId>) -> Option<PlaceId> {
        let (routine, types) = (self.routine, self.routine.types());
        let Some(place) = place else {
            // A class gives an object by an operator of its own.
            let is_converted = types.ty(expr).record().is_some()
                && types.conversion_of(expr).is_some_and(|conversion| conversion.to.is_retainable());
            return is_converted.then(|| self.fresh(Source::Unknown, expr))?;
        };
        let (call, index) = match types.cxx().sinks.get(&expr) {
            None => return Some(place),
            Some(Sink::Element(site)) => (self.access(expr, Access::Store(routine.argument_span(*site))), 0),
            Some(Sink::Field(field)) => {
                let slot = match field.declaration {
                    Some(decl) => Slot::field(&routine.analysis, decl)?,
                    None => Slot::Field(field.name?, routine.span),
                };
                // Each object that is made has a field of its own.
                let path = vec![Symbol::new(&format!("made {}", expr.index()))];
                let to = self.place(Location::Stored(slot.into()), path, false);
                self.emit(Event::Copy { to, from: Some(place), store: Store::Plain, value: Some(expr) });
                return None;
            }
            Some(Sink::Parameter(function, index)) => {
                let Slot::Global { name, file } = Slot::global(&routine.analysis, function) else {
                    return None;
                };
                let parameter =
                    function.ty.signature().and_then(|signature| signature.parameters.get(*index as usize));
                let consumes =
                    if parameter.is_some_and(|parameter| parameter.consumed) { bit(*index) } else { 0 };
                (self.unwritten_call(expr, Callee::Function { name, file }, consumes), *index)
            }
            Some(Sink::Callback) => (self.access(expr, Access::Callback), 0),
            Some(_) => (self.access(expr, Access::Unknown), 0),
        };
        self.emit(Event::Pass { place, call, index });
        None
    }

    /// Where the variable of a loop gets its values from.
    pub(super) fn loop_source(&mut self, variable: Option<DeclId>, collection: ExprId) -> Source {
        let routine = self.routine;
        match variable.and_then(|variable| routine.types().cxx().loop_copies.get(&variable)) {
            Some(&site) => Source::Call(self.access(collection, Access::Read(routine.argument_span(site)))),
            None => Source::Unknown,
        }
    }
}

/// A callee that reaches no body, and does nothing that the program could see.
fn quiet(name: Symbol) -> Callee {
    Callee::Method { selector: Symbol::new(&format!("std::{name}")), class: None, is_class: false }
}
