//! Matches the values of an initializer list with the elements and fields that they initialize.

use super::{ConversionSite, Typer};
use crate::sema::{Ty, TyKind};
use crate::syntax::{Designator, ExprId, ExprKind};

/// Records that contain themselves are errors, but must not be followed for ever.
const MAX_ELIDED_BRACES: usize = 64;

/// An aggregate that is being filled, and the index of its next member.
type Level = (Ty, usize);

fn is_aggregate(ty: &Ty) -> bool {
    matches!(ty.kind, TyKind::Array(..) | TyKind::Record(_))
}

impl Typer<'_> {
    pub(super) fn initializer(&mut self, init: ExprId, ty: &Ty, site: ConversionSite) {
        let ExprKind::InitList(initializers) = &self.tree[init].kind else {
            return self.expr_as(init, ty, site);
        };
        self.record_expr(init, ty.clone());
        let mut levels: Vec<Level> = vec![(ty.clone(), 0)];
        for initializer in initializers {
            if !initializer.designators.is_empty() {
                levels = self.designated(ty, &initializer.designators);
            }
            let mut target = if is_aggregate(ty) { self.next_member(&mut levels) } else { ty.clone() };
            if matches!(self.tree[initializer.value].kind, ExprKind::InitList(_)) {
                self.initializer(initializer.value, &target, ConversionSite::Element);
                continue;
            }
            // A value that cannot be the whole of an aggregate starts it, with its braces left out.
            let from = self.expr(initializer.value);
            while is_aggregate(&target)
                && !is_aggregate(&from)
                && !from.is_unknown()
                && levels.len() < MAX_ELIDED_BRACES
            {
                levels.push((target, 0));
                target = self.next_member(&mut levels);
            }
            self.convert(initializer.value, &from, &target, ConversionSite::Element);
        }
    }

    /// The type of the member that comes next. It leaves the inner aggregates that are full.
    fn next_member(&mut self, levels: &mut Vec<Level>) -> Ty {
        while let Some((aggregate, index)) = levels.pop() {
            let member = match &aggregate.kind {
                TyKind::Array(element, length) => {
                    length.is_none_or(|length| index < length as usize).then(|| (**element).clone())
                }
                _ => self.fields(&aggregate).get(index).map(|field| field.ty.clone()),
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
                    let index = self
                        .tree
                        .constant(last.unwrap_or(first))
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
