//! Matches the values of an initializer list with the elements and fields that they initialize.

use super::{ConversionSite, Typer};
use crate::sema::{Ty, TyKind};
use crate::syntax::{Designator, ExprId, ExprKind};

/// Records that contain themselves are errors, but must not be followed for ever.
const MAX_ELIDED_BRACES: usize = 64;

/// Ends cycles among arrays whose initializers name each other.
const MAX_DEPTH: u32 = 64;

/// An aggregate that is being filled, and the index of its next member.
type Level = (Ty, usize);

fn is_aggregate(ty: &Ty) -> bool {
    matches!(ty.kind, TyKind::Array(..) | TyKind::Record(_))
}

/// Whether a value is the whole of an aggregate: a record of its type, or a string for its characters.
fn fills(from: &Ty, aggregate: &Ty) -> bool {
    match (&from.kind, &aggregate.kind) {
        (TyKind::Array(..), TyKind::Array(element, _)) => element.is_integer(),
        (_, TyKind::Record(record)) if record.is_class => true,
        (from, aggregate) => from == aggregate,
    }
}

impl Typer<'_> {
    /// An array of no stated length has the one that its initializer gives it.
    pub(in crate::sema) fn completed(&mut self, mut ty: Ty, init: ExprId) -> Ty {
        if matches!(ty.kind, TyKind::Array(_, None)) && ty.extent.is_none() && self.depth < MAX_DEPTH {
            let conversions = self.out.conversions.len();
            // The initializer may name the very array that it completes.
            self.depth += MAX_DEPTH / 4;
            let count = self.fill(init, &ty, None);
            self.depth -= MAX_DEPTH / 4;
            self.out.conversions.truncate(conversions);
            if let TyKind::Array(_, length) = &mut ty.kind {
                *length = count;
            }
        }
        ty
    }

    pub(super) fn initializer(&mut self, init: ExprId, ty: &Ty, site: ConversionSite) {
        let is_list = self.tree.is_cxx() && matches!(self.tree[init].kind, ExprKind::InitList(_));
        match ty.record().filter(|_| is_list) {
            Some(record) => {
                self.fill(init, &if record.is_class { Ty::default() } else { ty.clone() }, Some(site));
                self.flows(init, ty);
            }
            None => _ = self.fill(init, ty, Some(site)),
        }
    }

    /// Returns the number of elements that `init` gives an array. With no `site`, it types only the
    /// values on which that depends.
    fn fill(&mut self, init: ExprId, ty: &Ty, site: Option<ConversionSite>) -> Option<u32> {
        let ExprKind::InitList(initializers) = &self.tree[init].kind else {
            let from = self.expr(init);
            self.convert(init, &from, ty, site.unwrap_or(ConversionSite::Element));
            return if let TyKind::Array(_, length) = from.kind { length } else { None };
        };
        self.record_expr(init, ty.clone());
        if let ([only], TyKind::Array(element, _)) = (&initializers[..], &ty.kind)
            && element.is_integer()
            && self.tree[only.value].kind == ExprKind::String
        {
            return self.fill(only.value, ty, site);
        }
        let (mut levels, mut count): (Vec<Level>, usize) = (vec![(ty.clone(), 0)], 0);
        for initializer in initializers {
            if !initializer.designators.is_empty() {
                levels = self.designated(ty, &initializer.designators);
            }
            let mut target = if is_aggregate(ty) { self.next_member(&mut levels) } else { ty.clone() };
            count = count.max(levels.first().map_or(0, |level| level.1));
            let is_list = matches!(self.tree[initializer.value].kind, ExprKind::InitList(_));
            if site.is_none() && (is_list || !is_aggregate(&target)) {
                continue;
            }
            if is_list {
                self.initializer(initializer.value, &target, ConversionSite::Element);
                continue;
            }
            // A value that cannot be the whole of an aggregate starts it, with its braces left out.
            let from = self.expr(initializer.value);
            while is_aggregate(&target)
                && !fills(&from, &target)
                && !from.is_unknown()
                && levels.len() < MAX_ELIDED_BRACES
            {
                levels.push((target, 0));
                target = self.next_member(&mut levels);
            }
            self.convert(initializer.value, &from, &target, ConversionSite::Element);
        }
        u32::try_from(count).ok()
    }

    /// The type of the member that comes next. It leaves the inner aggregates that are full.
    fn next_member(&mut self, levels: &mut Vec<Level>) -> Ty {
        while let Some((aggregate, index)) = levels.pop() {
            let member = match &aggregate.kind {
                TyKind::Array(element, length) => {
                    length.is_none_or(|length| index < length as usize).then(|| (**element).clone())
                }
                _ => match self.fields(&aggregate).get(index) {
                    Some(padding) if padding.name.is_none() && padding.width.is_some() => {
                        levels.push((aggregate, index + 1));
                        continue;
                    }
                    field => field.map(|field| field.ty.clone()),
                },
            };
            if let Some(member) = member {
                let is_union = matches!(&aggregate.kind, TyKind::Record(record) if record.is_union);
                levels.push((aggregate, if is_union { usize::MAX } else { index + 1 }));
                return member;
            }
        }
        Ty::default()
    }

    /// The levels at which the designated member comes next.
    fn designated(&mut self, ty: &Ty, designators: &[Designator]) -> Vec<Level> {
        let mut levels: Vec<Level> = Vec::new();
        for designator in designators {
            let mut aggregate = if levels.is_empty() { ty.clone() } else { self.next_member(&mut levels) };
            match *designator {
                Designator::Index(first, last) => {
                    [Some(first), last].into_iter().flatten().for_each(|bound| _ = self.expr(bound));
                    let index = [Some(first), last]
                        .map(|bound| self.constant(bound?))
                        .into_iter()
                        .flatten()
                        .last()
                        .and_then(|index| usize::try_from(index).ok());
                    levels.push((aggregate, index.unwrap_or(0)));
                }
                Designator::Field(name) => loop {
                    let fields = self.fields(&aggregate);
                    let Some(index) = fields.iter().position(|field| {
                        field.name.map_or_else(
                            || self.field(&field.ty, name.symbol, 0).is_some(),
                            |own| own == name.symbol,
                        )
                    }) else {
                        return Vec::new();
                    };
                    levels.push((aggregate, index));
                    if fields[index].name.is_some() {
                        break;
                    }
                    aggregate = self.next_member(&mut levels);
                },
            }
        }
        levels
    }
}
