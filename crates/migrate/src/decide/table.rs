//! The decisions about one source, as plain data. This is all that the rewrites get to see.

use std::sync::Arc;

use objc_arc_frontend::arc::{Direction, Ownership};
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{ArgumentSite, Conversion, Ref, SegmentId, Ty, Variable};
use objc_arc_frontend::syntax::{DeclId, ExprId, Node, PropertyId, StmtId, TokenRange, TypeId};
use objc_arc_frontend::{Analysis, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::read::{Backed, Declaration, OperationId, PointerResult, RoutineId, Site};

#[derive(Default)]
pub(crate) struct Decisions<'a> {
    pub(crate) bodies: Vec<Body>,
    /// Overrides of `retain` and its like, and `finalize` methods, that go whole.
    pub(crate) removed_methods: Vec<RoutineId>,
    pub(crate) places: Vec<Place<'a>>,
    pub(crate) properties: Vec<(&'a Backed, Holding)>,
    pub(crate) markings: Vec<Marking>,
    pub(crate) pointer_results: Vec<(&'a PointerResult, Ownership)>,
    /// Where declarations name the class of pools, which become the runtime's tokens.
    pub(crate) pool_types: Vec<(Arc<Analysis>, Ref<TypeId>)>,
    pub(crate) undeclared: Vec<Undeclared>,
    /// Properties whose getter is named like an owning family, and gives no count.
    pub(crate) disowned_getters: Vec<(Arc<Analysis>, Ref<PropertyId>)>,
    /// Declarations whose `__strong` or `__weak` was for the garbage collector.
    pub(crate) collected: Vec<(Arc<Analysis>, SegmentId, DeclId)>,
    /// The element types of C++ containers that must say what they are.
    pub(crate) elements: Vec<(RoutineId, ArgumentSite, Ownership)>,
    /// Parameters of C++ that are references to a strong variable.
    pub(crate) references: Vec<(Arc<Analysis>, Ref<DeclId>)>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) needs_arc_exceptions: bool,
}

/// A method that is called, and that nothing in sight declares.
pub(crate) struct Undeclared {
    /// The first body that calls it.
    pub(crate) caller: RoutineId,
    pub(crate) class: Symbol,
    pub(crate) is_class: bool,
    pub(crate) selector: Symbol,
    pub(crate) result: Ty,
    pub(crate) parameters: Vec<Ty>,
}

/// What takes the place of a call that ARC forbids. Each has the operand that it still needs.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Substitute {
    RetainCount(ExprId),
    /// `makeObjectsPerformSelector:@selector(release)`
    ReleaseEach(ExprId),
    /// `NSAllocateObject` with no extra bytes: the class and the zone.
    Allocate(ExprId, ExprId),
    /// `[[NSString alloc] initWithString:@"text"]`, of which ARC warns.
    Literal(ExprId),
    /// `NSShouldRetainWithZone`
    Yes,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holding {
    Strong,
    Weak,
    Unsafe,
    /// It owns, and its counts are kept. It is `__unsafe_unretained`.
    Kept,
}

impl Holding {
    pub(crate) fn ownership(self) -> Ownership {
        match self {
            Self::Strong => Ownership::Strong,
            Self::Weak => Ownership::Weak,
            Self::Unsafe | Self::Kept => Ownership::UnsafeUnretained,
        }
    }
}

/// One declarator of an ivar, a global or a field.
pub(crate) struct Place<'a> {
    pub(crate) site: &'a Site,
    pub(crate) ownership: Ownership,
    /// Another qualifier that it has must go.
    pub(crate) loses_others: bool,
    pub(crate) qualifies: Option<Qualified>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Qualified {
    Declarator,
    /// All the declarators beside it get the same.
    Declaration,
    Pointee,
}

/// What one declaration of a routine must say.
pub(crate) struct Marking {
    pub(crate) analysis: Arc<Analysis>,
    pub(crate) declaration: Declaration,
    pub(crate) is_function: bool,
    pub(crate) attribute: Option<&'static str>,
    pub(crate) parameters: Vec<(DeclId, ParameterMark)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ParameterMark {
    Consumed,
    Unretained,
    Precise,
    /// The object pointer that it points to gets this keyword.
    Pointee(Symbol),
}

/// What becomes of a retain or a release.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Treatment {
    /// It is valid under ARC, or another decision covers it.
    #[default]
    Untouched,
    /// ARC does the same by itself.
    Dropped,
    /// It stays, in words that ARC allows. These variables then let the object go.
    Kept(Vec<Target>),
    /// It becomes an assignment of nil to each of these.
    Cleared(Vec<Target>),
    /// `[(c ? a : b) release]` clears the one that it chose.
    ClearedArm,
    /// A macro that assigns goes on doing so.
    Assigned,
    /// The value of an autorelease goes into a local of this name, and its place is cleared, before the statement.
    TakenOut { stmt: StmtId, name: String, target: Target, is_pooled: bool },
    /// `Block_copy`
    CopiesBlock,
    /// A release of a C pointer gives its count to ARC.
    Transferred,
    /// `NSMakeCollectable` is a bridge, with a count or without.
    Collectable { transfers: bool },
}

/// What is set to nil.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Target {
    Expr(ExprId),
    Name(Symbol),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Before,
    After,
}

/// A new local that holds the value of an expression.
#[derive(Debug, Clone)]
pub(crate) struct Keeper {
    pub(crate) expr: ExprId,
    pub(crate) name: String,
    pub(crate) qualifier: Qualifier,
    pub(crate) form: KeeperForm,
    /// The expression is a variable, which is set to nil once the local has its value.
    pub(crate) empties: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeeperForm {
    /// The expression is this whole statement, which becomes the declaration.
    Statement(StmtId),
    /// It moves into a declaration before this statement.
    Hoisted(StmtId),
    /// The local is declared before this statement, and assigned where the expression stands.
    Assigned(StmtId),
    /// It has no statement to itself, as in a macro.
    Enclosed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Qualifier {
    Ownership(Ownership),
    /// `objc_precise_lifetime`
    Precise,
}

/// What a conversion between an object and a C pointer becomes.
#[derive(Debug, Clone)]
pub(crate) struct Bridge {
    pub(crate) conversion: Conversion,
    pub(crate) direction: Direction,
    pub(crate) transfers: bool,
}

/// Neighbouring statements that become one `@autoreleasepool`.
#[derive(Debug, Clone)]
pub(crate) struct Region {
    pub(crate) opener: StmtId,
    pub(crate) last: StmtId,
    /// `last` only drains the pool, and becomes the closing brace.
    pub(crate) ends_with_drain: bool,
    pub(crate) range: TokenRange,
}

/// A pool that fits no block.
#[derive(Debug, Clone)]
pub(crate) struct PoolToken {
    /// Its local, if it has a declaration to itself.
    pub(crate) decl: Option<DeclId>,
    pub(crate) creations: Vec<ExprId>,
    pub(crate) drains: Vec<OperationId>,
    pub(crate) may_be_nil: bool,
}

/// A declaration that moves before `anchor`: whole, or without its initializers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hoist {
    pub(crate) stmt: StmtId,
    pub(crate) anchor: StmtId,
    pub(crate) is_whole: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum BlockVariable {
    /// This token, its `__block`, gives way to a qualifier.
    Replaced(DeclId, u32, Ownership),
    /// It stays strong, and the blocks use a copy of it under another name.
    Copied { decl: DeclId, name: String, ownership: Ownership, inside: Vec<ExprId>, follows: bool },
    /// A block that calls itself through it gets an owner, which is declared before the statement.
    Owned { decl: DeclId, value: ExprId, stmt: StmtId, name: String, qualifier: Qualifier },
}

/// A call whose out-parameters go through new locals.
#[derive(Debug, Clone)]
pub(crate) struct Writeback {
    pub(crate) call: ExprId,
    pub(crate) arguments: Vec<OutArgument>,
    /// The name for the call's result, if that must wait in a local.
    pub(crate) result: String,
}

#[derive(Debug, Clone)]
pub(crate) struct OutArgument {
    pub(crate) argument: ExprId,
    pub(crate) target: ExprId,
    pub(crate) name: String,
    pub(crate) kind: OutKind,
}

#[derive(Debug, Clone)]
pub(crate) enum OutKind {
    /// `is_cleared` if the local must not keep the object afterwards.
    /// A kept count `enters` the call with the old object, and `leaves` it with the new one.
    Object { ownership: Ownership, is_cleared: bool, enters: bool, leaves: bool },
    /// The same variable is passed earlier in the call, and they share its local.
    Repeated,
    /// The call fills a C pointer of this type, with a count or without.
    Pointer { ty: Ty, transfers: bool },
    /// The same, where the target is the body's own out-parameter, which may be null. `object` names a second local.
    Forwarded { ty: Ty, transfers: bool, object: String },
}

/// What is stored through an out-parameter waits in a strong local, until a pool has been drained.
#[derive(Debug, Clone)]
pub(crate) struct Carrier {
    pub(crate) name: String,
    pub(crate) example: ExprId,
    pub(crate) is_shared: bool,
    pub(crate) operations: Vec<OperationId>,
    pub(crate) values: Vec<ExprId>,
}

/// How a call keeps ARC from retaining a result that may be no object, or a freed one.
#[derive(Debug, Clone)]
pub(crate) enum Dispatch {
    /// `performSelector:` becomes a plain message.
    Direct(Symbol),
    /// The function pointer is cast to one with this result, or with none.
    Retyped(Option<Ty>),
    /// It is cast to the same type with `void *` for its result.
    Untyped,
    /// The result is cast to `void *`, and from that to `void`, to nothing else, or back to `id`.
    Discarded,
    AsPointer,
    Unretained,
}

/// The decisions about one body.
#[derive(Default)]
pub(crate) struct Body {
    pub(crate) id: RoutineId,
    /// One for each operation.
    pub(crate) treatments: Vec<Treatment>,
    /// The operations whose macro is rewritten where it is defined.
    pub(crate) redefined: Vec<OperationId>,
    /// What has lost its purpose and is no operation, such as `item = nil` in a `dealloc`.
    pub(crate) dropped: FxHashSet<Node>,
    /// What must stay even if nothing is left in it.
    pub(crate) pinned: FxHashSet<Node>,
    /// Whether a call only reads, and the loops whose counter nothing reads afterwards.
    pub(crate) idle: FxHashMap<Node, bool>,
    /// The locals whose declaration may run code.
    pub(crate) active_locals: FxHashSet<DeclId>,
    /// Values whose count is taken out of ARC's hands, and values that bring a kept count back.
    pub(crate) retained: Vec<ExprId>,
    pub(crate) released: Vec<ExprId>,
    pub(crate) retained_parameters: Vec<Variable>,
    pub(crate) nils: Vec<(StmtId, Side, Target)>,
    pub(crate) keepers: Vec<Keeper>,
    pub(crate) qualifiers: Vec<(DeclId, Qualifier)>,
    /// Locals that lose a qualifier of the garbage collector's.
    pub(crate) collected: Vec<DeclId>,
    pub(crate) bridges: Vec<Bridge>,
    /// Casts of an object to a C pointer that no bridge leads to, with their operands.
    pub(crate) detours: Vec<(ExprId, ExprId)>,
    /// Casts whose bridge has the same kind of pointer at both ends, which only MRC lets pass.
    pub(crate) needless_bridges: Vec<ExprId>,
    pub(crate) regions: Vec<Region>,
    /// The blocks whose statements get a pool around them: the body of a loop, for each pass, or that of `main`.
    pub(crate) pooled_bodies: Vec<StmtId>,
    pub(crate) pool_tokens: Vec<PoolToken>,
    /// The other places that name the class of a pool which is such a token.
    pub(crate) pool_types: Vec<TypeId>,
    pub(crate) hoists: Vec<Hoist>,
    /// Statements whose `case` gets braces, those that get their own, and those whose block literals must end with them.
    pub(crate) braced_cases: Vec<StmtId>,
    pub(crate) braced: Vec<StmtId>,
    pub(crate) enclosures: Vec<StmtId>,
    pub(crate) block_variables: Vec<BlockVariable>,
    /// Names of weak variables that `->` follows.
    pub(crate) strengthened: Vec<ExprId>,
    /// Written types whose pointee gets a qualifier, each with the tokens that it belongs to.
    pub(crate) pointees: Vec<(TypeId, TokenRange, Ownership)>,
    /// Values of type `void *` that are cast to a pointer to such objects.
    pub(crate) pointer_casts: Vec<(ExprId, Ownership)>,
    /// Arguments whose object pointers are passed as being of this ownership.
    pub(crate) recasts: Vec<(ExprId, Ownership)>,
    /// Casts between a pointer to objects and one to something else, with their operands. They go through `void *`.
    pub(crate) untyped_detours: Vec<(ExprId, ExprId)>,
    /// Statements before which a kept count of `self` is given up, as the initializer that they call takes ARC's.
    pub(crate) released_selves: Vec<(StmtId, ExprId)>,
    /// The name of the local that stands for `self` in a class method which assigns to that.
    pub(crate) own_self: Option<String>,
    /// Statements that count a dispatch object, and that ARC must not see where those are objects.
    pub(crate) guarded: Vec<StmtId>,
    /// Locals that nothing reads once their release is gone. If one stays, it says that it is there for its lifetime.
    pub(crate) holders: Vec<DeclId>,
    /// Whether a selector that is not known here is performed.
    pub(crate) performs_unknown: bool,
    pub(crate) writebacks: Vec<Writeback>,
    pub(crate) carriers: Vec<Carrier>,
    pub(crate) substitutes: Vec<(ExprId, Substitute)>,
    pub(crate) dispatches: Vec<(ExprId, Dispatch)>,
    /// A function that only passes on what an `IMP` gives has `void *` for its result, and in these locals.
    pub(crate) untyped_result: Option<Vec<DeclId>>,
    /// Calls of `malloc` whose memory must hold nil.
    pub(crate) zeroed: Vec<ExprId>,
    /// Calls of another initializer whose result must go into `self`.
    pub(crate) delegate_inits: Vec<ExprId>,
    /// Variables of a range-based `for` that become references, and containers that are emptied after one.
    pub(crate) loop_references: Vec<DeclId>,
    pub(crate) emptied_containers: Vec<(StmtId, ExprId)>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Body {
    pub(crate) fn qualifier(&self, decl: DeclId) -> Option<Qualifier> {
        self.qualifiers.iter().find(|(known, _)| *known == decl).map(|(_, qualifier)| *qualifier)
    }

    /// Whether a variable of this name is set to nil anywhere.
    pub(crate) fn clears(&self, name: Symbol) -> bool {
        let target = Target::Name(name);
        let has_it = |each: &Treatment| matches!(each, Treatment::Cleared(targets) | Treatment::Kept(targets) if targets.contains(&target));
        self.nils.iter().any(|nil| nil.2 == target) || self.treatments.iter().any(has_it)
    }

    pub(crate) fn is_hoisted(&self, stmt: StmtId) -> bool {
        self.hoists.iter().any(|hoist| hoist.stmt == stmt)
    }
}
