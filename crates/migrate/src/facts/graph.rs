//! A body reduced to what happens to pointers in it: a control-flow graph of [`Event`]s.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Direction;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::source::FileId;
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cxx::Access;
use crate::read::{Location, OperationId, Routine, SourceId};

pub(super) type PlaceId = u32;
pub(super) type StepId = u32;
/// An index into [`Graph::calls`].
pub(crate) type CallId = usize;

/// The index that stands for the receiver among the arguments, and for `self` among the parameters.
pub(crate) const RECEIVER: u32 = 63;

/// The bit of a parameter in a mask.
pub(crate) fn bit(index: u32) -> u64 {
    1u64.checked_shl(index).unwrap_or(0)
}

/// Something that can hold a pointer.
pub(super) struct Place {
    /// `None` for the value of an expression.
    pub(super) location: Option<Location>,
    /// The names in its path. When `i` changes, `row[i]` is another place.
    pub(super) mentions: SmallVec<[Symbol; 2]>,
    /// It holds a C pointer and no object.
    pub(super) is_c: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Callee {
    /// `file` is that of a static one.
    Function {
        name: Symbol,
        file: Option<FileId>,
    },
    Method {
        selector: Symbol,
        class: Option<Symbol>,
        is_class: bool,
    },
    /// A function pointer, or `performSelector:`.
    Dynamic,
    Block,
}

/// What a call that is chosen at run time goes through.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Indirection {
    /// `performSelector:` or an `IMP`, with the selector if that is written out.
    Selector(Option<Symbol>),
    /// The same with a selector that the body makes from a string, and the number of its arguments.
    Computed(SourceId, usize),
    FunctionPointer,
    /// A method of `NSObject` that sends this one to an instance of the class, as `new` does `init`.
    Inherited(Symbol, Symbol),
}

pub(crate) struct Call {
    pub(crate) expr: ExprId,
    pub(crate) callee: Callee,
    /// Its name or its attributes say that the caller owns the result.
    pub(crate) gives_ownership: bool,
    /// The SDK declares it, or would if it were here.
    pub(crate) is_foreign: bool,
    /// A bit for each parameter that is declared as consumed.
    pub(crate) consumes: u64,
    /// How it reaches a body that it does not name, and the first argument that it passes on.
    pub(super) indirection: Option<(Indirection, u32)>,
}

/// Where a value comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// It was in this location when the body began.
    Entry(Location),
    Call(CallId),
    /// A call wrote it through the pointer that is this argument.
    Out(CallId, u32),
    /// A string constant or a class, which lives for ever.
    Constant,
    /// A collection, box or block literal.
    Literal,
    /// A copy that this operation made.
    Copied(OperationId),
    Unknown,
}

/// How a value gets into a place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Store {
    Plain,
    /// A setter takes a count of its own.
    Retaining,
}

/// How likely a conversion is to be where ownership passes between an object and a C pointer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Handover {
    /// The result is only looked at.
    Unlikely,
    /// It goes into a CoreFoundation collection, which retains it unless it was told not to.
    Possible,
    /// It is a `void *` argument.
    Likely,
    /// The result is kept, or the operand was retained for the purpose.
    Certain,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Event {
    Nothing,
    Define {
        place: PlaceId,
        source: Source,
        expr: ExprId,
    },
    /// `from` is `None` for nil. `value` is the expression that is stored.
    Copy {
        to: PlaceId,
        from: Option<PlaceId>,
        store: Store,
        value: Option<ExprId>,
    },
    /// `on_c_side` counts are those that stay in the code after the conversion.
    Retain {
        place: PlaceId,
        operation: OperationId,
        on_c_side: bool,
    },
    Release {
        place: PlaceId,
        operation: OperationId,
        on_c_side: bool,
    },
    Cross {
        place: PlaceId,
        value: ExprId,
        direction: Direction,
        handover: Handover,
    },
    /// A written bridge. `counted` is the way in which it takes a count along.
    Bridge {
        place: PlaceId,
        value: ExprId,
        counted: Option<Direction>,
    },
    Pass {
        place: PlaceId,
        call: CallId,
        index: u32,
    },
    /// A block or a collection literal retains it.
    Capture(PlaceId),
    /// The place's address is this argument.
    Lend {
        place: PlaceId,
        call: CallId,
        index: u32,
    },
    /// An initializer takes the count of its receiver, and gives it back with its result.
    Initialize {
        place: PlaceId,
        call: CallId,
    },
    Called,
    Read(PlaceId),
    Return {
        place: PlaceId,
        value: ExprId,
        from_block: bool,
    },
    /// On this path the place is nil.
    IsNil(PlaceId),
    Changed(Symbol),
    /// The temporaries from this one on have ended.
    Sweep(PlaceId),
    /// An exception or `exit` ends the path.
    Abandon,
    /// An exception has led here.
    Thrown,
}

pub(super) struct Step {
    pub(super) event: Event,
    pub(super) next: SmallVec<[StepId; 2]>,
    /// More than one step leads here.
    pub(super) joins: bool,
}

/// The first step is the entry, and a step that leads nowhere is an exit.
#[derive(Default)]
pub(crate) struct Graph {
    pub(super) steps: Vec<Step>,
    pub(super) places: Vec<Place>,
    pub(crate) calls: Vec<Call>,
    pub(super) by_expr: FxHashMap<ExprId, CallId>,
    /// The calls that stand for what C++ does, in their order.
    pub(crate) accesses: Vec<(CallId, Access)>,
}

impl Call {
    /// The selector that `performSelector:` or an `IMP` is given in so many words, with the receiver and the arguments.
    pub(super) fn performed<'a>(&self, routine: &'a Routine) -> Option<(Symbol, ExprId, &'a [ExprId])> {
        let (Callee::Dynamic, Some((Indirection::Selector(Some(selector)), first))) =
            (self.callee, self.indirection)
        else {
            return None;
        };
        let (ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }) =
            &routine.tree()[self.expr].kind
        else {
            return None;
        };
        Some((selector, routine.operands(self.expr).next()?, arguments.get(first as usize..)?))
    }
}

impl Graph {
    /// Whether a body that is read under ARC may change a count which ARC leaves alone.
    pub(super) fn counts_on_c_side(&self) -> bool {
        let counts = |step: &Step| {
            matches!(
                step.event,
                Event::Retain { .. } | Event::Release { .. } | Event::Bridge { counted: Some(_), .. }
            )
        };
        let gives_pointer = |step: &Step| match step.event {
            Event::Define { place, source: Source::Call(call) | Source::Out(call, _), .. } => {
                self.places[place as usize].is_c && self.calls[call].gives_ownership
            }
            _ => false,
        };
        self.steps.iter().any(|step| counts(step) || gives_pointer(step))
            || self.calls.iter().any(|call| call.consumes != 0)
            || self.places.iter().any(|place| {
                place.is_c
                    && matches!(
                        place.location,
                        Some(Location::Variable(Variable::Parameter(_)) | Location::Out(_))
                    )
            })
    }

    /// The first of the calls that `expr` makes. A `@finally` makes each of its own several times.
    pub(crate) fn call_at(&self, expr: ExprId) -> Option<CallId> {
        self.by_expr.get(&expr).copied()
    }

    /// What a call gets as its argument `index`. A call of C++ that is not written is known by that argument.
    pub(crate) fn argument(&self, routine: &Routine, call: CallId, index: u32) -> Option<ExprId> {
        let expr = self.calls[call].expr;
        let is_unwritten = routine.types().cxx().sinks.contains_key(&expr)
            && self.calls.iter().rposition(|other| other.expr == expr) == Some(call);
        match routine.tree()[expr].kind {
            _ if is_unwritten => Some(expr),
            ExprKind::Message { receiver, .. } if index == RECEIVER => Some(receiver),
            ExprKind::Call { ref arguments, .. } | ExprKind::Message { ref arguments, .. } => {
                arguments.get(index as usize).copied()
            }
            _ => routine.assigned_value(expr),
        }
    }
}
