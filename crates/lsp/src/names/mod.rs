//! Every name in a file, with the thing that it names. Navigation, rename, hover and highlighting all
//! start from this list.

mod collect;
mod declarations;
mod search;

use std::sync::Arc;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::{Method, Owner, Property, Ty};
use objc_arc_frontend::source::{FileId, Span};

pub(crate) use collect::mentions;
pub(crate) use declarations::{containers, declarations, method_range, owners_of, property_behind};
pub(crate) use search::{Found, Tie, search, setter_of};

use crate::workspace::View;

/// A thing that can be named, in terms that hold in every unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Entity {
    /// Declared in a body or a list of parameters, at this place.
    Local(Span),
    Field(Span),
    Macro(Span),
    /// A `static` one has the file that first declares it.
    Global(Symbol, Option<FileId>),
    Typedef(Symbol),
    Tag(Symbol),
    Enumerator(Symbol),
    Class(Symbol),
    Protocol(Symbol),
    Ivar {
        class: Symbol,
        name: Symbol,
    },
    /// Of any class: [`Mention::owner`] tells those of one name apart. Likewise a method.
    Property {
        name: Symbol,
        is_class: bool,
    },
    Method {
        selector: Symbol,
        is_class: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Use,
    Declaration,
    Definition,
}

/// What the unit knows of an entity at one mention.
#[derive(Clone)]
pub(crate) enum Detail {
    None,
    Variable(Ty),
    Parameter(Ty),
    Method(Arc<Method>),
    Property(Arc<Property>),
    /// `@selector`, which may mean a class method as well.
    Selector,
}

#[derive(Clone)]
pub(crate) struct Mention {
    pub(crate) entity: Entity,
    pub(crate) role: Role,
    /// The name, or each piece of a selector, where it is spelled. Never empty.
    pub(crate) pieces: Vec<(Span, Symbol)>,
    /// The class or protocol through which a member is reached, if the receiver's type says.
    pub(crate) owner: Option<Owner>,
    pub(crate) detail: Detail,
    /// The text here also stands for another entity, so it cannot change for this one alone.
    pub(crate) is_shared: bool,
}

impl Mention {
    pub(crate) fn span(&self) -> Span {
        self.pieces[0].0
    }

    pub(crate) fn name(&self) -> Symbol {
        match self.entity {
            Entity::Method { selector, .. } => selector,
            _ => self.pieces[0].1,
        }
    }
}

/// The mention that the cursor is in or just behind, with the piece that it touches.
pub(crate) fn at(view: &View<'_>, offset: u32) -> Option<(Mention, Span)> {
    let touched = mentions(&view.analysis, view.file).into_iter().filter_map(|mention| {
        let mut spans = mention.pieces.iter().map(|piece| piece.0);
        let span = spans.find(|span| span.file == view.file && (span.start..=span.end).contains(&offset))?;
        Some((mention, span))
    });
    touched.min_by_key(|(mention, span)| (span.end == offset, !matches!(mention.entity, Entity::Macro(_))))
}
