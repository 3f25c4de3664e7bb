//! Lowers one body to operations.
//!
//! An expression becomes operations for its side effects, in clang's order, and a [`Value`]: C text
//! with none. What has to be undone later is pushed as a cleanup on the current scope, and each way of
//! leaving that scope emits its own copy of those cleanups.

mod block;
mod builtin;
mod call;
mod exception;
mod expr;
mod function;
mod initializer;
mod literal;
mod loops;
mod message;
mod operator;
mod ownership;
mod place;
mod scope;
mod stmt;
mod usage;
mod variable;

use std::rc::Rc;

use objc_arc_frontend::Body;
use objc_arc_frontend::sema::{Inference, Ty, Variable};
use objc_arc_frontend::syntax::{ExprId, Node, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Line, Op, OwnerId, Owners};
use crate::module::Module;
pub(crate) use expr::integer_literal;
pub(crate) use function::{function, method, static_initializer};

/// The result of an expression.
#[derive(Debug, Clone)]
struct Value {
    /// Safe as the operand of any operator.
    code: String,
    hold: Hold,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Hold {
    /// It reads memory, so a later side effect may change it.
    Load,
    Fixed,
    /// Nil, a class or a literal, which needs no reference.
    Immortal,
    /// It reads a strong variable.
    Variable(OwnerId),
    /// A temporary with a reference, which is released with the full expression unless it is taken.
    Owned(OwnerId),
    /// A temporary record, from which the references may be moved.
    Record,
}

impl Value {
    fn new(code: impl Into<String>, hold: Hold) -> Self {
        Self { code: code.into(), hold }
    }

    fn load(code: impl Into<String>) -> Self {
        Self::new(code, Hold::Load)
    }

    fn fixed(code: impl Into<String>) -> Self {
        Self::new(code, Hold::Fixed)
    }

    fn void() -> Self {
        Self::fixed("((void)0)")
    }

    fn nil() -> Self {
        Self::new("((_Id)0)", Hold::Immortal)
    }
}

/// Where a variable of the source is.
#[derive(Debug, Clone)]
struct Binding {
    /// Its lvalue.
    code: String,
    ty: Ty,
    owner: Option<OwnerId>,
    /// The tag and the address of the structure that holds a `__block` variable.
    byref: Option<(String, String)>,
    is_static: bool,
}

impl Binding {
    fn new(code: impl Into<String>, ty: &Ty) -> Self {
        Self { code: code.into(), ty: ty.clone(), owner: None, byref: None, is_static: false }
    }
}

/// The state of one C function: that of a function, a method or a block literal.
struct Lowerer<'m, 'a> {
    module: &'m mut Module<'a>,
    body: &'m Body,
    tree: &'m Tree,
    types: &'m Inference,
    usage: Rc<usage::Usage>,
    /// What `__func__` gives.
    title: String,
    last_parameter: String,

    ops: Vec<Op>,
    owners: Owners,
    frames: Vec<scope::Frame>,
    bindings: FxHashMap<Variable, Binding>,
    /// The lengths of variable arrays that have been computed.
    lengths: FxHashSet<ExprId>,
    /// The operands of `__bridge`. As in clang, the result of such a call is not claimed, so it need be no object.
    bridged: FxHashSet<ExprId>,
    serial: usize,
    line: Option<Line>,
    /// The first token of the current statement.
    position: u32,

    result: function::Outcome,
    targets: Vec<loops::Targets>,
    finally_exits: Vec<Vec<scope::Exit>>,
    /// What each `@catch` around this point has caught.
    caught: Vec<String>,
    has_try: bool,
    has_computed_goto: bool,
    /// The values must be constants, as in the initializer of a global.
    is_static: bool,
}

impl<'m, 'a> Lowerer<'m, 'a> {
    fn new(module: &'m mut Module<'a>, body: &'m Body, usage: Rc<usage::Usage>, title: String) -> Self {
        Self {
            module,
            body,
            tree: body.tree(),
            types: body.types(),
            usage,
            title,
            last_parameter: String::new(),
            ops: Vec::new(),
            owners: Owners::default(),
            frames: Vec::new(),
            bindings: FxHashMap::default(),
            lengths: FxHashSet::default(),
            bridged: FxHashSet::default(),
            serial: 0,
            line: None,
            position: 0,
            result: function::Outcome::default(),
            targets: Vec::new(),
            finally_exits: Vec::new(),
            caught: Vec::new(),
            has_try: false,
            has_computed_goto: false,
            is_static: false,
        }
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.serial += 1;
        format!("_{stem}{}", self.serial)
    }

    fn emit(&mut self, op: Op) {
        self.ops.push(op);
    }

    fn run(&mut self, statement: impl Into<String>) {
        self.emit(Op::Do(statement.into()));
    }

    fn run_call(&mut self, statement: String) {
        self.emit(Op::Call { statement, receiver: None });
    }

    fn manage(&mut self, statement: String, description: String) {
        self.emit(Op::Manage { statement, description });
    }

    /// The operations that `lower` emits, kept apart from the rest.
    fn collect<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Op>, T) {
        let outer = std::mem::take(&mut self.ops);
        let result = lower(self);
        (std::mem::replace(&mut self.ops, outer), result)
    }

    fn when(&mut self, condition: String, lower: impl FnOnce(&mut Self)) {
        let (then, ()) = self.collect(lower);
        self.emit(Op::If { condition, then, otherwise: Vec::new() });
    }

    /// Makes `node` the place of any error that is reported next.
    fn focus(&mut self, node: impl Into<Node>) {
        self.module.at = self.body.tokens().span(self.tree.range(node));
    }

    fn invalid(&mut self, node: impl Into<Node>, message: impl Into<String>) -> Value {
        self.focus(node);
        self.module.invalid(message);
        Value::fixed("0")
    }

    fn unsupported(&mut self, node: impl Into<Node>, what: &str) -> Value {
        self.focus(node);
        self.module.unsupported(what);
        Value::fixed("0")
    }

    /// The source text of `expr`, for listings.
    fn label(&self, expr: ExprId) -> String {
        self.module.excerpt(self.body.tokens().span(self.tree[expr].range))
    }

    /// The type of the value of `expr`.
    fn value_type(&self, expr: ExprId) -> Ty {
        self.types.ty(expr).value()
    }
}
