//! Statements as written.

use super::{DeclId, Declaration, ExprId, Name, StmtId, TokenRange};

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stmt {
    pub kind: StmtKind,
    pub range: TokenRange,
}

/// A label is a statement of its own, which stands before the one that it labels.
#[derive(Debug, PartialEq, Eq)]
pub enum StmtKind {
    Compound(Vec<StmtId>),
    /// Labels and their statement, where the grammar allows only one statement.
    Labeled(Vec<StmtId>),
    Declaration(Declaration),
    Expr(ExprId),
    Empty,
    If {
        condition: ExprId,
        then: StmtId,
        otherwise: Option<StmtId>,
    },
    While {
        condition: ExprId,
        body: StmtId,
    },
    DoWhile {
        body: StmtId,
        condition: ExprId,
    },
    For {
        init: Option<StmtId>,
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: StmtId,
    },
    /// `element` is a declaration or an expression.
    ForIn {
        element: StmtId,
        collection: ExprId,
        body: StmtId,
    },
    Switch {
        value: ExprId,
        body: StmtId,
    },
    /// `last` is that of `case 1 ... 5`.
    Case {
        value: ExprId,
        last: Option<ExprId>,
    },
    Default,
    Label(Name),
    Goto(Name),
    ComputedGoto(ExprId),
    Break,
    Continue,
    Return(Option<ExprId>),
    Try {
        body: StmtId,
        catches: Vec<Catch>,
        finally: Option<StmtId>,
    },
    Throw(Option<ExprId>),
    Synchronized {
        object: ExprId,
        body: StmtId,
    },
    AutoreleasePool(StmtId),
    StaticAssert(ExprId),
    /// Inline assembly, with its operands.
    Asm(Vec<ExprId>),
    /// A macro that no header defines, or text that could not be parsed.
    Unknown,
}

impl StmtKind {
    pub fn is_label(&self) -> bool {
        matches!(self, Self::Case { .. } | Self::Default | Self::Label(_))
    }
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Catch {
    /// `None` for `@catch (...)`.
    pub parameter: Option<DeclId>,
    pub body: StmtId,
}
