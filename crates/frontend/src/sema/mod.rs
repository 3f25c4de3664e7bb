//! Names and types.
//!
//! A [`Layer`] indexes declarations by name without interpreting them. The unit's [`Env`] gives a
//! declaration its meaning when someone first asks for it, so the tens of thousands that an SDK
//! offers cost nothing until they are used. [`Inference`] types one body against the `Env`.

mod browse;
mod class;
pub mod conventions;
mod display;
mod entities;
mod env;
mod infer;
mod layer;
mod layout;
pub(crate) mod library;
mod lower;
mod members;
mod overloads;
mod simple;
#[cfg(test)]
mod tests;
mod ty;

pub use browse::NameKind;
pub use class::{Class, Owner};
pub use entities::{Callable, Field, Global, Ivar, Method, MethodSource, Property, Synthesis};
pub use env::{Env, Ref, SegmentId};
pub(crate) use infer::infer;
pub use infer::{
    Conversion, ConversionSite, CxxFacts, Inference, Lookup, Part, PropertyAccess, Resolution, Send, Sink,
    Subject, Variable,
};
pub(crate) use layer::Layer;
pub use layout::{Layout, Layouts};
pub(crate) use simple::Simple;
pub use ty::{
    ArgumentSite, Extent, ObjectBase, ObjectTy, Parameter, RecordHome, RecordTy, Signature, TemplateArgument,
    Ty, TyFlags, TyKind,
};
