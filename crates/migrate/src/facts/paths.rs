//! What following each pointer through one body shows. It is the same whoever owns what.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::ExprId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::Handover;
use super::{CallId, Source};
use crate::read::{Location, OperationId};

/// An index into [`Paths::values`].
pub(crate) type ValueId = usize;

/// Where a body gets a count, or gives one up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum End {
    /// A retain or a release, however it is spelled.
    Operation(OperationId),
    /// The result of a call comes with a count.
    Result(CallId),
    /// So does what the call writes through the pointer that is this argument.
    Out(CallId, u32),
    /// The caller gives a count along with this parameter.
    Parameter(u32),
    /// The callee takes a count with this argument.
    Argument(CallId, u32),
    /// It releases what the argument points to.
    Pointee(CallId, u32),
    /// The caller gets a count with this value.
    Return(ExprId),
    /// A count passes with this conversion between an object and a C pointer.
    Crossing(ExprId),
    /// A place that owns is given this value.
    Store(Location, ExprId),
    /// A place that owns gives its count up.
    Load(Location),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct OperationFacts {
    /// The values that reach it.
    pub(crate) values: SmallVec<[ValueId; 1]>,
    /// The locals that hold the object when a release takes the body's last count of it.
    pub(crate) holders: SmallVec<[Variable; 2]>,
    /// On some path the body still has a count after this release.
    pub(crate) leaves_count: bool,
    /// For a retain, the later releases of the body that answer it.
    pub(crate) answers: SmallVec<[OperationId; 1]>,
}

/// A store into a place that outlives the call.
#[derive(Debug, Clone)]
pub(crate) struct StoreFacts {
    pub(crate) location: Location,
    pub(crate) values: SmallVec<[ValueId; 1]>,
}

/// One pointer value, over all its paths.
#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub(crate) source: Source,
    /// What makes it, unless it was there at the start.
    pub(crate) expr: Option<ExprId>,
    /// It starts out as a C pointer.
    pub(crate) is_c: bool,
    /// The body gets a count with it.
    pub(crate) owned: bool,
    /// Nothing else has a count of it at first: it is owned, or comes from the pool.
    pub(crate) fresh: bool,
    pub(crate) autoreleased: bool,
    /// It is handed to something that may retain it.
    pub(crate) shared: bool,
    /// That is no call, but a block, a literal, a setter or a CoreFoundation collection.
    pub(crate) is_captured: bool,
    /// Some path returns it from the routine.
    pub(crate) returned: bool,
    /// Some path leaves it with nothing to account for.
    pub(crate) has_idle_path: bool,
    pub(crate) calls: Vec<(CallId, u32)>,
    /// Its keys in [`Paths::stores`].
    pub(crate) stores: SmallVec<[ExprId; 2]>,
    pub(crate) locals: SmallVec<[Variable; 2]>,
    /// The conversions that make a lasting C pointer of it.
    pub(crate) c_pointers: SmallVec<[ExprId; 1]>,
}

/// What has become of the place that a value was in at the start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Home {
    #[default]
    Holds,
    /// It was assigned another value.
    Overwritten,
    /// A setter gave it another, and released this one.
    Set,
}

/// What has happened since a place's object was released, while the place still holds it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Aftermath {
    pub(crate) read: bool,
    pub(crate) called: bool,
}

/// The counts of a value along one path, as far as they have not cancelled out.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Balance {
    /// The counts that the body has, oldest first, or else those that it gave up without having them.
    pub(crate) credits: SmallVec<[End; 1]>,
    pub(crate) debts: SmallVec<[End; 1]>,
    /// The counts of CoreFoundation's functions and of written bridges, which ARC leaves alone.
    pub(crate) c_count: i8,
    /// A place for C pointers holds it, or it is returned as one, and a count on that side is meant for that.
    pub(super) is_in_c_place: bool,
    /// The lasting places that hold it, each with the expression that was stored.
    pub(crate) stores: SmallVec<[(Location, ExprId); 1]>,
    /// The one of those through which it was then released, and by what.
    pub(crate) released_through: Option<(Location, OperationId)>,
    pub(crate) home: Home,
    pub(crate) aftermath: Aftermath,
    /// The last retain came after its stores, and passed its result on, so that count is none of theirs.
    pub(crate) retained_onward: bool,
    /// The likeliest conversion in each direction for a count to pass with.
    pub(super) to_object: Option<(Handover, ExprId)>,
    pub(super) to_c: Option<(Handover, ExprId)>,
    /// The value of the `return`, unless that is a block's.
    pub(crate) returned: Option<ExprId>,
    pub(crate) is_returned_by_block: bool,
    /// Something that may keep it has been given it.
    pub(crate) escaped: bool,
    /// An exception has skipped code, so a spare count may be an accident.
    pub(crate) thrown: bool,
}

impl Balance {
    /// All that the body has added to the object's count.
    pub(crate) fn net(&self) -> i32 {
        self.credits.len() as i32 - self.debts.len() as i32 + i32::from(self.c_count)
    }
}

/// How one path leaves a value.
#[derive(Debug, Clone)]
pub(crate) struct Ending {
    pub(crate) value: ValueId,
    pub(crate) balance: Balance,
    /// It stands for one pass of a loop that stores the value again, and the path goes on.
    pub(crate) is_partial: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Paths {
    pub(crate) operations: Vec<OperationFacts>,
    pub(crate) values: Vec<Value>,
    /// By the expression that is stored.
    pub(crate) stores: FxHashMap<ExprId, StoreFacts>,
    /// In the order of their values. Those with nothing to account for are left out.
    pub(crate) endings: Vec<Ending>,
    /// The two ends of each count that some path both gets and gives up.
    pub(crate) pairs: Vec<(End, End)>,
    /// Ends that a loop repeats with nothing to answer them.
    pub(crate) repeated: Vec<(End, ValueId)>,
    /// Conversions that some path passes without making them the one that a count goes with.
    pub(super) passed_over: Vec<ExprId>,
    /// Places that are given a value, through which this releases it, and which are then overwritten.
    pub(super) transient: Vec<(Location, OperationId)>,
    /// It has too many paths to follow.
    pub(crate) exhausted: bool,
}

impl Paths {
    pub(crate) fn endings_of(&self, value: ValueId) -> &[Ending] {
        let start = self.endings.partition_point(|ending| ending.value < value);
        &self.endings[start..self.endings.partition_point(|ending| ending.value <= value)]
    }

    pub(crate) fn values_of(&self, operation: OperationId) -> impl Iterator<Item = &Value> {
        self.operations[operation].values.iter().map(|&value| &self.values[value])
    }
}
