//! The form in which ownership is explicit.
//!
//! A function is a tree of operations. Their operands are C expressions with no side effects, so the
//! order of the operations is the order of evaluation. Each reference that ARC code owns is held by an
//! [`Owner`], which acquires it and then releases it or gives it away on every path.

use std::ops::{Index, IndexMut};

use objc_arc_frontend::source::FileId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct OwnerId(pub(crate) usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Local,
    Parameter,
    /// The copy of a variable in a block literal on the stack.
    Capture,
    Temporary,
}

/// A variable that holds a strong reference, or nil.
#[derive(Debug)]
pub(crate) struct Owner {
    pub(crate) name: String,
    /// What the source calls it.
    pub(crate) label: String,
    pub(crate) role: Role,
    /// It keeps its first value, and its address is not taken.
    pub(crate) is_constant: bool,
    /// Its lifetime may not be shortened.
    pub(crate) is_precise: bool,
    /// It holds a block that is only ever called.
    pub(crate) stays_local: bool,
    /// The optimiser found that it needs no reference of its own.
    pub(crate) is_borrowed: bool,
}

impl Owner {
    pub(crate) fn new(name: String, label: String, role: Role) -> Self {
        Self {
            name,
            label,
            role,
            is_constant: false,
            is_precise: false,
            stays_local: false,
            is_borrowed: false,
        }
    }
}

/// How an owner comes by its reference.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Acquisition {
    /// The operand may be the name of another owner.
    Retain(Option<OwnerId>),
    CopyBlock,
    /// The operand is the address of a weak variable.
    LoadWeak,
    /// The operand is the name of a call's unretained result, which the last operation has set.
    Claim,
    /// The operand has a reference to give, or is an object that needs none.
    Adopt,
    /// The other owner gives up its reference.
    Move(OwnerId),
    Borrow,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Line {
    pub(crate) file: FileId,
    pub(crate) number: u32,
}

#[derive(Debug)]
pub(crate) enum Op {
    /// What follows comes from this line.
    Line(Line),
    Scope(Vec<Op>),
    If {
        condition: String,
        then: Vec<Op>,
        otherwise: Vec<Op>,
    },
    /// Only a jump leaves it.
    Loop(Vec<Op>),
    Switch {
        value: String,
        body: Vec<Op>,
    },
    /// With its keyword.
    Case(String),
    Label(String),
    Goto(String),
    Return(Option<String>),

    /// A declaration or statement that cannot release anything.
    Do(String),
    /// The same, where it puts a pointer into a variable that the compiler made.
    Alias {
        name: String,
        statement: String,
    },
    /// A statement that may run any code. `receiver` is the object or block that runs it.
    Call {
        statement: String,
        receiver: Option<String>,
    },

    /// An owner's life begins. Unless it is a parameter, it is declared and holds nil.
    Own(OwnerId),
    Acquire {
        owner: OwnerId,
        how: Acquisition,
        from: String,
    },
    Release(OwnerId),
    /// The next operation takes over the owner's reference.
    Give(OwnerId),
    /// Moves an owner's reference into a strong variable, and releases what that held.
    Store {
        place: String,
        value: OwnerId,
        label: String,
    },
    /// A retain and a [`Op::Store`] in one call. `value` is left with a copy of the pointer.
    StoreRetaining {
        place: String,
        value: OwnerId,
        from: String,
        label: String,
    },
    /// Returns an owner's reference for the caller to claim, or else for the pool to release.
    Offer {
        result: OwnerId,
        retains: bool,
    },
    /// Any other work for ARC: on weak variables, pools, aggregates and `__block` variables.
    Manage {
        statement: String,
        description: String,
    },
}

impl Op {
    pub(crate) fn children(&self) -> impl Iterator<Item = &[Op]> {
        let lists = match self {
            Self::Scope(body) | Self::Loop(body) | Self::Switch { body, .. } => [Some(body), None],
            Self::If { then, otherwise, .. } => [Some(then), Some(otherwise)],
            _ => [None, None],
        };
        lists.into_iter().flatten().map(Vec::as_slice)
    }

    pub(crate) fn children_mut(&mut self) -> impl Iterator<Item = &mut Vec<Op>> {
        let lists = match self {
            Self::Scope(body) | Self::Loop(body) | Self::Switch { body, .. } => [Some(body), None],
            Self::If { then, otherwise, .. } => [Some(then), Some(otherwise)],
            _ => [None, None],
        };
        lists.into_iter().flatten()
    }

    /// Whether control never goes on to the next operation.
    pub(crate) fn is_jump(&self) -> bool {
        matches!(self, Self::Goto(_) | Self::Return(_) | Self::Offer { .. })
    }
}

/// Visits every operation, each before those inside it.
pub(crate) fn walk<'a>(ops: &'a [Op], visit: &mut impl FnMut(&'a Op)) {
    for op in ops {
        visit(op);
        op.children().for_each(|inner| walk(inner, visit));
    }
}

#[derive(Debug, Default)]
pub(crate) struct Owners(pub(crate) Vec<Owner>);

impl Index<OwnerId> for Owners {
    type Output = Owner;

    fn index(&self, id: OwnerId) -> &Owner {
        &self.0[id.0]
    }
}

impl IndexMut<OwnerId> for Owners {
    fn index_mut(&mut self, id: OwnerId) -> &mut Owner {
        &mut self.0[id.0]
    }
}

#[derive(Debug)]
pub(crate) struct Function {
    /// All that comes before the `{`.
    pub(crate) head: String,
    pub(crate) start: Line,
    pub(crate) end: Line,
    pub(crate) owners: Owners,
    pub(crate) body: Vec<Op>,
    /// It has `@try` or a computed `goto`, so control also takes paths that the operations do not show.
    pub(crate) has_hidden_jumps: bool,
}
