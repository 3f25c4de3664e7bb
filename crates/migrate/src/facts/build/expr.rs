//! The events of expressions. Each gives the place that holds its value, if that is a pointer worth
//! following.

use objc_arc_frontend::arc::{self, Direction, Semantics, is_counted};
use objc_arc_frontend::sema::{Conversion, ConversionSite, Resolution, Ty, Variable, conventions};
use objc_arc_frontend::syntax::{BinaryOp, Bridge, ExprId, ExprKind, Node, StmtId, StmtKind, UnaryOp};
use objc_arc_frontend::{Symbol, sym};
use smallvec::SmallVec;

use super::{Builder, Enclosing};
use crate::cocoa;
use crate::facts::graph::{Event, Handover, Place, PlaceId, Source, Store};
use crate::read::{Action, Location, OperationId, Routine, is_pool};

pub(super) fn is_followed(ty: &Ty) -> bool {
    (is_counted(ty) || ty.is_bridgeable() || ty.is_unknown()) && !is_pool(ty)
}

/// Whether a block reads a `__block` variable that gets its value only after the literal. The block runs later.
fn is_read_before_set(routine: &Routine, variable: Variable, block: ExprId) -> bool {
    let (tree, Variable::Local(decl)) = (routine.tree(), variable) else { return false };
    let is_inside = |expr: ExprId| tree[block].range.contains(tree[expr].range);
    let mut values = routine.values_of(decl).filter(|&value| !tree.is_null(value)).peekable();
    routine.is_block_variable(decl)
        && routine.uses(variable).iter().any(|&name| is_inside(name) && !routine.is_called(name))
        && values.peek().is_some()
        && values.all(|value| tree[value].range.end >= tree[block].range.end)
}

impl Builder<'_> {
    pub(super) fn define(&mut self, place: PlaceId, source: Source, expr: ExprId) {
        self.emit(Event::Copy { to: place, from: None, store: Store::Plain, value: None });
        self.emit(Event::Define { place, source, expr });
    }

    fn temporary(&mut self, expr: ExprId) -> PlaceId {
        self.add_place(Place {
            location: None,
            mentions: SmallVec::new(),
            is_c: self.routine.is_c_pointer(expr)
                || self.routine.is_arc() && self.routine.is_transferred(expr),
        })
    }

    pub(super) fn fresh(&mut self, source: Source, expr: ExprId) -> Option<PlaceId> {
        let place = self.temporary(expr);
        self.emit(Event::Define { place, source, expr });
        Some(place)
    }

    /// The value of `expr` after the conversion that is applied to it.
    pub(super) fn value(&mut self, expr: ExprId) -> Option<PlaceId> {
        let place = self.converted(expr);
        if self.routine.is_cxx() { self.cxx_handover(expr, place) } else { place }
    }

    fn converted(&mut self, expr: ExprId) -> Option<PlaceId> {
        let routine = self.routine;
        let place = self.unconverted(expr)?;
        if let Some(conversion) = routine.types().conversion_of(expr)
            && let Some(direction) = routine.crossing_direction(conversion)
            && !routine.operations.hides(&routine.body, expr)
            && !routine.is_bridged(conversion)
        {
            let is_taken = routine.is_arc()
                && arc::crossing(routine.env(), routine.tree(), routine.types(), conversion)
                    .is_some_and(|each| each.semantics == Semantics::Retained);
            self.emit(match is_taken {
                true => Event::Bridge { place, value: expr, counted: Some(direction) },
                false => Event::Cross {
                    place,
                    value: expr,
                    direction,
                    handover: self.handover(conversion, direction),
                },
            });
        }
        Some(place)
    }

    fn handover(&self, conversion: &Conversion, direction: Direction) -> Handover {
        let (routine, tree) = (self.routine, self.routine.tree());
        let mut end = conversion;
        let is_choice = |&user: &ExprId| matches!(tree[user].kind, ExprKind::Conditional { .. });
        while let ConversionSite::Cast(cast) = end.site
            && let whole = routine.user(cast).filter(is_choice).unwrap_or(cast)
            && let Some(outer) = routine.types().conversion_of(routine.with_parens(whole))
        {
            end = outer;
        }
        let operand = routine.uncast(conversion.value);
        let is_retained =
            routine.operations.at(operand).is_some_and(|operation| operation.action == Action::Retain);
        match end.site {
            _ if is_retained => Handover::Certain,
            ConversionSite::Assignment(_)
            | ConversionSite::Initializer(_)
            | ConversionSite::Return
            | ConversionSite::Element => Handover::Certain,
            _ if direction == Direction::ToObject => Handover::Possible,
            ConversionSite::Argument { call, .. }
                if routine.callee_name(call).is_some_and(cocoa::keeps_pointer) =>
            {
                Handover::Likely
            }
            ConversionSite::Argument { call, .. } if end.to.pointee().is_some_and(Ty::is_void) => {
                match routine.function_call(call) {
                    Some((name, _)) if conventions::is_cf_function(name) => Handover::Possible,
                    _ => Handover::Likely,
                }
            }
            ConversionSite::Cast(_) if end.to.pointee().is_some_and(Ty::is_void) => Handover::Likely,
            _ => Handover::Unlikely,
        }
    }

    fn unconverted(&mut self, expr: ExprId) -> Option<PlaceId> {
        let (routine, tree) = (self.routine, self.routine.tree());
        if let Some(operation) = routine.operations.id_at(expr) {
            return self.operation(operation);
        }
        match tree[expr].kind {
            _ if routine.is_cxx()
                && let Some(place) = self.cxx_value(expr) =>
            {
                place
            }
            ExprKind::Paren(inner) | ExprKind::Unary(UnaryOp::Extension, inner) => self.value(inner),
            ExprKind::Cast { bridge: Some(bridge), operand, .. } => {
                let counted = match bridge {
                    Bridge::Plain => None,
                    Bridge::Retained => Some(Direction::FromObject),
                    Bridge::Transfer => Some(Direction::ToObject),
                };
                // Without ARC these casts take no count and give none.
                self.bridged(expr, operand, counted.filter(|_| routine.is_arc()))
            }
            ExprKind::Cast { operand, .. } if routine.types().ty(expr).is_integer() => {
                self.value(operand).and(None)
            }
            // An object that waited in an integer is one that nothing is known of.
            ExprKind::Cast { operand, .. } if !is_followed(routine.types().ty(operand)) => {
                self.value(operand).or_else(|| self.untraced(expr))
            }
            ExprKind::Cast { operand, .. } => self.value(operand),
            ExprKind::Comma(first, second) => {
                self.value(first);
                self.value(second)
            }
            ExprKind::Assign { op, target, value } => self.assign(target, value, op.is_none()),
            ExprKind::Unary(op, operand) if op.modifies_operand() => {
                self.lvalue(operand);
                self.changed(operand);
                None
            }
            ExprKind::Unary(UnaryOp::SizeOf | UnaryOp::AlignOf, _) => None,
            ExprKind::Unary(UnaryOp::Address, operand) => self.lvalue(operand).and(None),
            ExprKind::Unary(UnaryOp::Not, _) | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => {
                let refused = self.condition(expr);
                self.frontier.extend(refused);
                None
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.conditional(expr, condition, then, otherwise)
            }
            ExprKind::ObjcString | ExprKind::Protocol(_) => self.fresh(Source::Constant, expr),
            ExprKind::Statement(block) => self.statement_value(expr, block),
            ExprKind::Block { body, .. } => self.block(expr, body),
            ExprKind::Array(_) | ExprKind::Dictionary(_) | ExprKind::Boxed(_) => {
                tree.children(expr, |child| {
                    if let Node::Expr(element) = child {
                        self.value(element).inspect(|&place| self.emit(Event::Capture(place)));
                    }
                });
                self.fresh(Source::Literal, expr)
            }
            ExprKind::InitList(ref elements) => {
                let mut fields = routine.initialized_fields(expr, Ty::is_retainable).into_iter();
                for element in elements {
                    let from = self.value(element.value);
                    let is_c =
                        routine.types().conversion_of(element.value).is_some_and(|to| to.to.is_bridgeable());
                    let to = self.add_place(Place {
                        location: Some(fields.next().flatten().map_or(Location::Opaque, Location::Stored)),
                        mentions: SmallVec::new(),
                        is_c,
                    });
                    self.emit(Event::Copy { to, from, store: Store::Plain, value: Some(element.value) });
                }
                None
            }
            _ if matches!(routine.types().resolution(expr), Resolution::Class(_)) => None,
            ExprKind::Message { ref arguments, .. } if !arguments.is_empty() => self.call(expr),
            _ if routine.location(expr).is_some() && routine.is_plain_read(expr) => {
                self.lvalue(expr).inspect(|&place| self.emit(Event::Read(place)))
            }
            _ if routine.types().send(expr).is_some() || matches!(tree[expr].kind, ExprKind::Call { .. }) => {
                self.call(expr)
            }
            _ => {
                self.operands(expr);
                self.untraced(expr)
            }
        }
    }

    /// A bridge that is written out. One with a direction retains for the C side, or releases for it.
    pub(super) fn bridged(
        &mut self,
        expr: ExprId,
        operand: ExprId,
        counted: Option<Direction>,
    ) -> Option<PlaceId> {
        let place = self
            .unconverted(operand)
            .or_else(|| if counted.is_some() { self.unknown(operand) } else { self.untraced(expr) })?;
        self.emit(Event::Bridge { place, value: expr, counted });
        Some(place)
    }

    /// The operand of a count that leads to no place. Nil and classes need no count.
    fn unknown(&mut self, operand: ExprId) -> Option<PlaceId> {
        let (routine, bare) = (self.routine, self.routine.tree().without_casts(operand));
        let needs_none = routine.tree().is_null(bare)
            || is_pool(routine.types().ty(bare))
            || routine.types().ty(bare).is_class_object();
        if needs_none { None } else { self.fresh(Source::Unknown, operand) }
    }

    /// A pointer that comes from no place and no call.
    fn untraced(&mut self, expr: ExprId) -> Option<PlaceId> {
        let ty = self.routine.types().ty(expr);
        let is_wanted =
            ty.is_retainable() || matches!(self.routine.tree()[expr].kind, ExprKind::VaArg { .. });
        is_wanted.then(|| self.unknown(expr))?
    }

    fn operands(&mut self, expr: ExprId) {
        self.routine.tree().children(expr, |child| {
            if let Node::Expr(operand) = child {
                self.value(operand);
            }
        });
    }

    /// The names on the way to `expr`'s location. Those of `self`'s own ivars have none.
    pub(super) fn path(&self, expr: ExprId) -> Vec<Symbol> {
        let (routine, tree) = (self.routine, self.routine.tree());
        let expr = tree.without_parens(expr);
        let range = match tree[expr].kind {
            ExprKind::Name(name) if routine.location(expr) == Some(Location::Opaque) => return vec![name],
            _ if routine.location(expr) == Some(Location::Opaque) => tree[expr].range,
            ExprKind::Name(_) => return Vec::new(),
            ExprKind::Member { base, .. } | ExprKind::Message { receiver: base, .. }
                if routine.is_self(base) =>
            {
                return Vec::new();
            }
            ExprKind::Unary(UnaryOp::Deref, base) if routine.variable(base).is_some() => return Vec::new(),
            ExprKind::Member { base, .. } | ExprKind::Message { receiver: base, .. } => {
                tree[tree.without_casts(base)].range
            }
            _ => tree[expr].range,
        };
        let words = routine.tokens().slice(range).iter().map(|token| token.symbol);
        words
            .filter(|word| {
                word.as_str().starts_with(|first: char| first.is_alphanumeric() || first == '_')
                    && *word != sym::SELF
            })
            .collect()
    }

    /// Evaluates what leads to `expr`'s location, and gives its place.
    pub(super) fn lvalue(&mut self, expr: ExprId) -> Option<PlaceId> {
        let expr = self.routine.tree().without_parens(expr);
        self.operands(expr);
        let ty = self.routine.types().ty(expr);
        let location = self.routine.location(expr).filter(|_| is_followed(ty))?;
        Some(self.place(location, self.path(expr), ty.is_bridgeable()))
    }

    fn changed(&mut self, target: ExprId) {
        match self.routine.tree()[self.routine.tree().without_parens(target)].kind {
            ExprKind::Name(name) => self.emit(Event::Changed(name)),
            ExprKind::Member { name, .. } if self.routine.location(target) != Some(Location::Opaque) => {
                self.emit(Event::Changed(name.symbol))
            }
            _ => {}
        }
    }

    fn assign(&mut self, target: ExprId, value: ExprId, is_plain: bool) -> Option<PlaceId> {
        let from = self.value(value).filter(|_| is_plain);
        let bare = self.routine.tree().without_parens(target);
        let to = self.lvalue(target);
        if self.routine.types().send(bare).is_some() {
            self.setter(bare, to, from, value);
            return from;
        }
        to.inspect(|&to| self.emit(Event::Copy { to, from, store: Store::Plain, value: Some(value) }));
        self.changed(target);
        to.or(from)
    }

    fn conditional(
        &mut self,
        expr: ExprId,
        condition: ExprId,
        then: Option<ExprId>,
        otherwise: ExprId,
    ) -> Option<PlaceId> {
        let result = self.temporary(expr);
        let (refused, first) = match then {
            Some(then) => (self.condition(condition), self.value(then)),
            None => {
                let tested = self.value(condition);
                (self.split_on_nil(tested), tested)
            }
        };
        self.emit(Event::Copy { to: result, from: first, store: Store::Plain, value: None });
        let done = std::mem::replace(&mut self.frontier, refused);
        let second = self.value(otherwise);
        self.emit(Event::Copy { to: result, from: second, store: Store::Plain, value: None });
        self.frontier.extend(done);
        Some(result)
    }

    fn statement_value(&mut self, expr: ExprId, block: StmtId) -> Option<PlaceId> {
        let tree = self.routine.tree();
        let StmtKind::Compound(list) = &tree[block].kind else { return None };
        let (&last, rest) = list.split_last()?;
        rest.iter().for_each(|&stmt| self.stmt(stmt));
        match tree[last].kind {
            StmtKind::Expr(value) if !self.routine.operations.covers(last) => {
                let (to, from) = (self.temporary(expr), self.value(value));
                self.emit(Event::Copy { to, from, store: Store::Plain, value: None });
                Some(to)
            }
            _ => {
                self.stmt(last);
                None
            }
        }
    }

    fn block(&mut self, expr: ExprId, body: StmtId) -> Option<PlaceId> {
        let routine = self.routine;
        for &variable in routine.types().captures(expr) {
            let place = self.place(
                Location::Variable(variable),
                Vec::new(),
                routine.variable_type(variable).is_bridgeable(),
            );
            self.emit(Event::Capture(place));
            if is_read_before_set(routine, variable, expr) {
                self.define(place, Source::Unknown, expr);
            }
        }
        if let ExprKind::Block { signature, .. } = routine.tree()[expr].kind {
            for &parameter in routine.tree().parameters(signature) {
                let place = self.local(parameter);
                self.define(place, Source::Unknown, expr);
            }
        }
        let exit = self.target();
        // Whatever ends the block, even an exception, the code after the literal runs.
        let before = self.frontier.clone();
        self.within(Enclosing::Block { exit }, |this| this.stmt(body));
        if self.frontier.is_empty() && !routine.tree().any(body, |node| matches!(node, Node::Stmt(id) if matches!(routine.tree()[id].kind, StmtKind::Return(_)))) {
            self.frontier = before;
        }
        self.enter(exit);
        self.fresh(Source::Literal, expr)
    }

    pub(super) fn operation(&mut self, id: OperationId) -> Option<PlaceId> {
        let routine = self.routine;
        let operation = &routine.operations[id];
        // Under ARC every count that is written is one that ARC leaves alone, and its operand may hold a bridge.
        let on_c_side = routine.is_arc() || routine.counts_on_c_side(operation);
        let release =
            |this: &mut Self, place: PlaceId| this.emit(Event::Release { place, operation: id, on_c_side });
        let target = if routine.is_arc() { operation.operand } else { routine.bare_operand(operation) };
        match operation.action {
            Action::Dealloc if !routine.is_init() => self.value(operation.operand).and(None),
            Action::Collectable => {
                let (place, value) = (self.unconverted(target)?, operation.expr()?);
                if on_c_side && !operation.is_cf {
                    self.emit(Event::Cross {
                        place,
                        value,
                        direction: Direction::ToObject,
                        handover: Handover::Certain,
                    });
                }
                Some(place)
            }
            Action::CopyBlock => {
                self.value(operation.operand).inspect(|&place| self.emit(Event::Capture(place)));
                self.fresh(Source::Copied(id), operation.expr().unwrap_or(operation.operand))
            }
            Action::Retain => {
                let place = if operation.is_cf && !on_c_side {
                    self.unconverted(target)
                } else {
                    self.value(operation.operand)
                }
                .or_else(|| self.unknown(target))?;
                self.emit(Event::Retain { place, operation: id, on_c_side });
                Some(place)
            }
            Action::Release | Action::Autorelease | Action::Dealloc => {
                // A cast right under the operation goes with it, and is no crossing of its own.
                let place = if routine.location(target).is_some() && routine.is_plain_read(target) {
                    self.lvalue(target)
                } else {
                    self.unconverted(target)
                }
                .or_else(|| self.unknown(target))?;
                release(self, place);
                (operation.action == Action::Autorelease).then_some(place)
            }
            Action::Clear | Action::Assign { .. } => {
                let (mut from, mut stored) = (None, None);
                if let Action::Assign { value, copy } = operation.action {
                    (from, stored) = (self.value(value), Some(value));
                    match (copy, from) {
                        (Some(_), Some(_)) => from = self.fresh(Source::Copied(id), value),
                        (None, Some(place)) => self.emit(Event::Retain { place, operation: id, on_c_side }),
                        (_, None) => {}
                    }
                }
                let to = self.lvalue(target)?;
                release(self, to);
                self.emit(Event::Copy { to, from, store: Store::Plain, value: stored });
                None
            }
        }
    }
}
