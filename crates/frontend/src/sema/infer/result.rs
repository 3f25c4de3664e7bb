//! What inference gives for one body.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::CxxFacts;
use crate::Symbol;
use crate::arc::Family;
use crate::sema::{Field, Global, Ivar, Method, Property, Signature, Ty};
use crate::syntax::{DeclId, ExprId, RecordId, Tree, TypeId};

/// A variable of the body itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    /// Also a parameter of a block literal or a `@catch`, and a static local.
    Local(DeclId),
    Parameter(u32),
    SelfValue,
    Command,
}

/// What a name, member, subscript or message refers to.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub enum Resolution {
    /// The expression is of another kind.
    #[default]
    None,
    /// Nothing that the unit declares has this name.
    Undeclared,
    Variable(Variable),
    Super,
    Ivar(Arc<Ivar>),
    Global(Arc<Global>),
    Enumerator,
    Class(Symbol),
    Field(Arc<Field>),
    /// Dot syntax, or a subscript of an object.
    Property(Arc<PropertyAccess>),
    Send(Arc<Send>),
}

#[derive(Debug)]
#[non_exhaustive]
pub struct PropertyAccess {
    /// `None` where only the accessors are declared.
    pub property: Option<Arc<Property>>,
    pub getter: Send,
    pub setter: Send,
}

/// How a message's method was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lookup {
    /// Through the receiver's class or protocols.
    Declared,
    /// Among all methods, as the receiver is `id` or `Class`.
    Dynamic,
    /// The receiver's type does not offer it. `method` is another class's, if one has it.
    Missing,
    /// The receiver's class has no interface here.
    ForwardClass,
}

/// One message, or one accessor call behind dot syntax.
#[derive(Debug)]
#[non_exhaustive]
pub struct Send {
    pub selector: Symbol,
    pub method: Option<Arc<Method>>,
    pub lookup: Lookup,
    /// The class of the receiver, where it is known. For `super` it is the superclass.
    pub class: Option<Symbol>,
    /// The receiver is a class object.
    pub is_class: bool,
    /// That of the method, or of the selector if there is no method.
    pub family: Option<Family>,
    pub returns_retained: bool,
}

/// Why a value is converted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConversionSite {
    Cast(ExprId),
    Assignment(ExprId),
    Initializer(DeclId),
    /// An element of an initializer list or of a collection literal.
    Element,
    Argument {
        call: ExprId,
        index: u32,
    },
    Return,
    /// A C pointer as the receiver of a message, or as a collection.
    Receiver,
    /// The right operand, where an object and a C pointer are compared.
    Comparison,
    /// A C pointer in one arm of a conditional whose other arm is an object.
    Arm,
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Conversion {
    pub value: ExprId,
    pub to: Ty,
    pub site: ConversionSite,
}

#[derive(Debug, Default)]
pub struct Inference {
    pub(super) exprs: Vec<Ty>,
    pub(super) resolutions: Vec<Resolution>,
    pub(super) decls: Vec<Ty>,
    pub(super) types: Vec<Ty>,
    pub(super) conversions: Vec<Conversion>,
    pub(super) captures: FxHashMap<ExprId, Vec<Variable>>,
    pub(super) owning_records: Vec<DeclId>,
    pub(super) constants: FxHashMap<ExprId, i128>,
    pub(super) local_fields: FxHashMap<RecordId, Arc<[Arc<Field>]>>,
    pub(super) signature: Arc<Signature>,
    pub(super) method: Option<Arc<Method>>,
    pub(super) function: Option<Arc<Global>>,
    pub(super) cxx: CxxFacts,
}

impl Inference {
    pub(super) fn sized_for(tree: &Tree) -> Self {
        Self {
            exprs: vec![Ty::default(); tree.expr_ids().len()],
            resolutions: vec![Resolution::None; tree.expr_ids().len()],
            decls: vec![Ty::default(); tree.decl_ids().len()],
            types: vec![Ty::default(); tree.type_ids().len()],
            ..Self::default()
        }
    }

    /// An lvalue keeps its qualifiers and ownership. [`Ty::value`] gives what reading it yields.
    pub fn ty(&self, expr: ExprId) -> &Ty {
        &self.exprs[expr.index()]
    }

    pub fn resolution(&self, expr: ExprId) -> &Resolution {
        &self.resolutions[expr.index()]
    }

    pub fn decl_type(&self, decl: DeclId) -> &Ty {
        &self.decls[decl.index()]
    }

    /// Whether a local is a struct with a strong or weak field, or an array of such.
    pub(crate) fn is_owning_record(&self, decl: DeclId) -> bool {
        self.owning_records.contains(&decl)
    }

    /// The meaning of a whole type as written, such as that of a cast.
    pub fn written_type(&self, ty: TypeId) -> &Ty {
        &self.types[ty.index()]
    }

    /// Every conversion, written or implied, except those between arithmetic types.
    pub fn conversions(&self) -> &[Conversion] {
        &self.conversions
    }

    /// The conversion that is applied to `value`.
    pub fn conversion_of(&self, value: ExprId) -> Option<&Conversion> {
        let index = self.conversions.binary_search_by_key(&value, |conversion| conversion.value).ok()?;
        Some(&self.conversions[index])
    }

    /// The value of an enumerator, or of an expression that the language needs to be constant: a
    /// designator's index, a case label, a static assertion, or what `_Generic` (as the index of its arm) and
    /// `__builtin_choose_expr` choose.
    pub fn constant(&self, expr: ExprId) -> Option<i128> {
        self.constants.get(&expr).copied()
    }

    /// Those of a record that the body defines.
    pub fn fields(&self, record: RecordId) -> Option<&Arc<[Arc<Field>]>> {
        self.local_fields.get(&record)
    }

    /// The variables from outside that a block literal uses.
    pub fn captures(&self, block: ExprId) -> &[Variable] {
        self.captures.get(&block).map_or(&[], |captures| captures)
    }

    /// Empty for a body of C or Objective-C.
    pub fn cxx(&self) -> &CxxFacts {
        &self.cxx
    }

    /// That of the function or method.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The method whose body this is.
    pub fn method(&self) -> Option<&Arc<Method>> {
        self.method.as_ref()
    }

    /// The function whose body this is.
    pub fn function(&self) -> Option<&Arc<Global>> {
        self.function.as_ref()
    }

    /// The message that evaluating `expr` sends: itself, or the getter behind dot syntax.
    pub fn send(&self, expr: ExprId) -> Option<&Send> {
        match self.resolution(expr) {
            Resolution::Send(send) => Some(send),
            Resolution::Property(access) => Some(&access.getter),
            _ => None,
        }
    }

    pub fn variable(&self, expr: ExprId) -> Option<Variable> {
        match self.resolution(expr) {
            Resolution::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    pub fn global(&self, expr: ExprId) -> Option<&Arc<Global>> {
        match self.resolution(expr) {
            Resolution::Global(global) => Some(global),
            _ => None,
        }
    }
}
