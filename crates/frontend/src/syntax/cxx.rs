//! What a tree of Objective-C++ says beyond C.
//!
//! C++ is put into C's nodes, so that every analysis of a body works on it unchanged, and this table
//! tells what those nodes stood for:
//!
//! | C++ | Its nodes |
//! | --- | --- |
//! | A member function or static member of `K` | A declaration at file scope, named `K::name` |
//! | `a::b::c` | One name, with its colons |
//! | `T &` | [`TypeKind::Wrapped`](super::TypeKind::Wrapped) |
//! | `T<A>::member` | The type `::member`, whose argument is `T<A>` |
//! | `T(a, b)`, `T{a, b}`, `new T(a, b)` | A compound literal |
//! | `T x(a)`, `T x(a, b)` | A variable whose initializer is `a`, or is a list |
//! | Member initializers, and the captures of a lambda | Operands of [`StmtKind::Asm`](super::StmtKind::Asm), since no statement can stand among them |
//! | A declaration as a condition | A statement expression |
//! | A lambda, `try`, `throw`, a range `for` | A block, `@try`, `@throw`, a fast enumeration |

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DeclId, ExprId, RecordId, TokenRange, Tree, TypeId};
use crate::Symbol;

/// The C++ that an expression stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// `static_cast<T>(x)` and its relatives. The operand includes the parentheses.
    NamedCast,
    New,
    /// A name that is a member's, whatever local hides it: `this->name`, or what a constructor initializes.
    OwnMember,
    /// An assignment that is a member initializer.
    Initialize,
    /// A statement expression whose variables last for the statement that it is the condition of.
    Condition,
    Lambda(Captures),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Captures {
    pub(super) all_by_reference: bool,
    pub(super) by_reference: Vec<Symbol>,
    pub(super) by_copy: Vec<Symbol>,
}

impl Captures {
    pub fn copies(&self, name: Symbol) -> bool {
        self.by_copy.contains(&name) || !self.all_by_reference && !self.by_reference.contains(&name)
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassFacts {
    pub(crate) bases: Vec<TypeId>,
    /// It has member functions or bases, and so is no struct of C.
    pub has_code: bool,
    /// For a template, whether it retains or releases what each parameter stands for.
    pub(crate) manages: Vec<bool>,
}

/// Tokens that were stepped over. Nothing is known of what they do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unread {
    pub range: TokenRange,
    /// They did not parse. The others are values that no body evaluates, such as default arguments.
    pub is_failure: bool,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Cxx {
    pub(super) forms: FxHashMap<ExprId, Form>,
    pub(super) classes: FxHashMap<RecordId, ClassFacts>,
    pub(super) references: FxHashSet<TypeId>,
    pub(super) virtuals: FxHashSet<DeclId>,
    /// The collections of range `for` loops.
    pub(super) ranges: FxHashSet<ExprId>,
    /// The names of a structured binding, with their positions.
    pub(super) bindings: FxHashMap<DeclId, u32>,
    pub(super) unread: Vec<Unread>,
}

impl Cxx {
    pub fn form(&self, expr: ExprId) -> Option<&Form> {
        self.forms.get(&expr)
    }

    pub fn class(&self, record: RecordId) -> Option<&ClassFacts> {
        self.classes.get(&record)
    }

    pub(crate) fn is_reference(&self, ty: TypeId) -> bool {
        self.references.contains(&ty)
    }

    pub(crate) fn is_virtual(&self, function: DeclId) -> bool {
        self.virtuals.contains(&function)
    }

    pub(crate) fn is_range(&self, collection: ExprId) -> bool {
        self.ranges.contains(&collection)
    }

    pub(crate) fn binding(&self, decl: DeclId) -> Option<u32> {
        self.bindings.get(&decl).copied()
    }

    pub fn unread(&self) -> &[Unread] {
        &self.unread
    }
}

impl Tree {
    pub fn is_cxx(&self) -> bool {
        self.cxx.is_some()
    }

    /// Empty for a tree of C.
    pub fn cxx(&self) -> &Cxx {
        static NONE: LazyLock<Cxx> = LazyLock::new(Cxx::default);
        self.cxx.as_deref().unwrap_or(&NONE)
    }
}

/// The class and the member's own name, if `name` is that of a member.
pub fn split_member(name: Symbol) -> Option<(&'static str, &'static str)> {
    let (class, member) = name.as_str().rsplit_once("::")?;
    Some((class.rsplit("::").next().unwrap_or(class), member))
}
