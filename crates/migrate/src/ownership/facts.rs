//! What following each pointer through a body shows.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::ExprId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{CallId, Location, OperationId, Source, Storage};

bitflags::bitflags! {
    /// What a retain or release does, over all the paths and values that reach it.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Role: u16 {
        /// It is one half of a pair in this body, or gives a count to a place or to the caller.
        const BALANCED = 1;
        /// A retain that a later release in the body answers.
        const GUARDS = 1 << 1;
        /// A retain that a later autorelease in the body answers.
        const POOLS = 1 << 2;
        /// A retain whose count outlives the body with nothing to hold it.
        const DANGLES = 1 << 3;
        /// It retains what a place holds, and leaves it there.
        const RETAINS_IN_PLACE = 1 << 4;
        /// It releases what a place holds, and the place keeps the pointer.
        const ENDS = 1 << 5;
        /// It releases what a place held, and the place gets another value.
        const REPLACES = 1 << 6;
        /// After it and before the place changes: the place is read, or something is called.
        const READ_AFTER = 1 << 7;
        const CALL_AFTER = 1 << 8;
        const CONSUMES_PARAMETER = 1 << 9;
        const RELEASES_SELF = 1 << 10;
        /// It releases the result of a call whose callee is only known at run time.
        const ADOPTS = 1 << 11;
        /// It releases what nothing in sight has retained.
        const UNEXPLAINED = 1 << 12;
        /// It balances a count that crossed ARC's border, on some paths only, so it has to stay.
        const KEPT = 1 << 13;
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct OperationFacts {
    pub(crate) role: Role,
    /// The place that it releases, or retains in place.
    pub(crate) storage: Option<Storage>,
    /// The values that reach it, as indices into [`Facts::values`].
    pub(crate) values: SmallVec<[usize; 1]>,
    /// The locals that hold the object when a release takes the body's last count of it.
    pub(crate) holders: SmallVec<[Variable; 2]>,
    /// For a retain that guards, the releases that answer it.
    pub(crate) answers: SmallVec<[OperationId; 1]>,
}

bitflags::bitflags! {
    /// What a store into a lasting place puts there.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Stored: u8 {
        /// The object and a count.
        const OWNED = 1;
        /// The object, whose one count may be meant for another place.
        const CONTESTED = 1 << 1;
        /// A new object that this body, or the pool, goes on to release.
        const FRESH = 1 << 2;
        const BORROWED = 1 << 3;
        const CONSTANT = 1 << 4;
    }
}

#[derive(Debug, Clone)]
pub(crate) struct StoreFacts {
    pub(crate) location: Location,
    pub(crate) stored: Stored,
    /// Where it is contested: the other places, and whether this one was stored to first.
    pub(crate) rivals: Vec<Storage>,
    pub(crate) first: bool,
    pub(crate) values: SmallVec<[usize; 1]>,
}

/// An object that goes from one place to another with no retain and no release.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Move {
    pub(crate) from: Storage,
    pub(crate) to: Storage,
    /// The expression that is stored.
    pub(crate) value: ExprId,
    /// The first place gets another value, so any count that it had goes along.
    pub(crate) is_final: bool,
    /// The other places that it goes to on the same path. One of them that owns has the count.
    pub(crate) rivals: Vec<Storage>,
}

/// One pointer value, over all its paths.
#[derive(Debug, Clone)]
pub(crate) struct ValueFacts {
    pub(crate) source: Source,
    /// What makes it, unless it was there at the start.
    pub(crate) expr: Option<ExprId>,
    /// The body gets a count with it.
    pub(crate) owned: bool,
    /// Nothing else has a count of it at first: it is owned, or comes from the pool.
    pub(crate) fresh: bool,
    pub(crate) autoreleased: bool,
    /// Some path gives up the count, and some path never does.
    pub(crate) discharged: bool,
    pub(crate) leaks: bool,
    /// It is handed to something that may retain it.
    pub(crate) shared: bool,
    /// That is no call, but a block, a literal, a setter or a CoreFoundation collection.
    pub(crate) is_captured: bool,
    /// Some path returns it from the routine.
    pub(crate) returned: bool,
    pub(crate) calls: Vec<(CallId, u32)>,
    /// Its keys in [`Facts::stores`].
    pub(crate) stores: SmallVec<[ExprId; 2]>,
    pub(crate) locals: SmallVec<[Variable; 2]>,
    /// The conversions that make a lasting C pointer of it.
    pub(crate) c_pointers: SmallVec<[ExprId; 1]>,
}

/// What a conversion across ARC's border does with a count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Transfer {
    None,
    /// One passes with the pointer.
    Count,
    /// One passes on some paths only, and no release can make up for that.
    Ambiguous,
}

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Returns: u8 {
        const RETAINED = 1;
        const UNRETAINED = 1 << 1;
        /// A new object that only the pool owns.
        const FRESH = 1 << 2;
        /// What a place held and holds no more, with its count if it had one.
        const TAKEN = 1 << 3;
    }
}

/// What a caller needs to know of a function or method. Each mask has a bit for each parameter.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Summary {
    pub(crate) returns: Returns,
    pub(crate) consumes: u64,
    /// It releases what the parameter points to, and it stores an owned object there.
    pub(crate) releases_out: u64,
    pub(crate) retains_out: u64,
}

pub(crate) fn bit(index: u32) -> u64 {
    1u64.checked_shl(index).unwrap_or(0)
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Facts {
    pub(crate) operations: Vec<OperationFacts>,
    pub(crate) values: Vec<ValueFacts>,
    /// By the expression that is stored.
    pub(crate) stores: FxHashMap<ExprId, StoreFacts>,
    /// By the expression that is converted. One that is absent transfers nothing.
    pub(crate) transfers: FxHashMap<ExprId, Transfer>,
    /// Places that a callee releases, as an argument or through a pointer, or that an operation
    /// releases besides its own.
    pub(crate) released_by_callee: Vec<(Storage, ExprId)>,
    pub(crate) moves: Vec<Move>,
    /// Calls that consume an argument which nothing gives up.
    pub(crate) overdrawn: Vec<ExprId>,
    pub(crate) summary: Summary,
    pub(crate) block_returns_retained: bool,
    /// It has too many paths to follow.
    pub(crate) exhausted: bool,
}
