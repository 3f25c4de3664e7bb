//! Sizes, alignments and offsets, by the System V rules.

use std::sync::Arc;

use super::{Field, Ty, TyKind};
use crate::Target;
use crate::syntax::Arithmetic;

/// Ends the descent into a record that contains itself.
const MAX_DEPTH: u32 = 64;

/// In bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    pub size: u64,
    pub alignment: u64,
}

/// Gives `None` for a record that is incomplete.
type FieldsOf<'a> = dyn FnMut(&Ty) -> Option<Arc<[Arc<Field>]>> + 'a;

/// Lays out types, given a way to find the fields of a record.
pub struct Layouts<'a> {
    pointer: u64,
    fields: &'a mut FieldsOf<'a>,
    depth: u32,
}

impl Arithmetic {
    pub(crate) fn size(self, pointer: u64) -> u64 {
        use Arithmetic::*;
        match self {
            Bool | Char | SignedChar | UnsignedChar => 1,
            Short | UnsignedShort | Half => 2,
            Int | UnsignedInt | Float => 4,
            Long | UnsignedLong => pointer,
            LongLong | UnsignedLongLong | Double | ComplexFloat => 8,
            Int128 | UnsignedInt128 | LongDouble | Float128 | ComplexDouble => 16,
            ComplexLongDouble => 32,
        }
    }
}

impl<'a> Layouts<'a> {
    pub fn new(target: Target, fields: &'a mut FieldsOf<'a>) -> Self {
        Self { pointer: u64::from(target.pointer_bits() / 8), fields, depth: 0 }
    }

    /// `None` if the type is incomplete, or its size is not a constant.
    pub fn of(&mut self, ty: &Ty) -> Option<Layout> {
        let scalar = |size: u64| Layout { size, alignment: size };
        let layout = match &ty.kind {
            TyKind::Unknown | TyKind::Interface(_) => return None,
            TyKind::Void | TyKind::Function(_) => scalar(1),
            TyKind::Arithmetic(kind) => {
                let size = kind.size(self.pointer);
                Layout { size, alignment: if *kind >= Arithmetic::ComplexFloat { size / 2 } else { size } }
            }
            TyKind::Vector(element) => {
                scalar(self.of(element)?.size * u64::from(ty.lanes()?.checked_next_power_of_two()?))
            }
            TyKind::VaList => Layout { size: 3 * self.pointer, alignment: self.pointer },
            TyKind::Selector | TyKind::Pointer(_) | TyKind::Object(_) | TyKind::Block(_) => {
                scalar(self.pointer)
            }
            TyKind::Array(element, length) => {
                let element = self.of(element)?;
                Layout { size: element.size.checked_mul((*length)?.into())?, ..element }
            }
            TyKind::Record(record) => {
                let fields = (self.fields)(ty)?;
                self.place(&fields, record.is_union)?.0
            }
        };
        Some(Layout { alignment: layout.alignment.max(ty.alignment.map_or(1, u64::from)), ..layout })
    }

    /// The layout of a record with these fields, and the offset of each in bits.
    pub fn place(&mut self, fields: &[Arc<Field>], is_union: bool) -> Option<(Layout, Vec<u64>)> {
        if self.depth == MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let placed = self.place_each(fields, is_union);
        self.depth -= 1;
        placed
    }

    fn place_each(&mut self, fields: &[Arc<Field>], is_union: bool) -> Option<(Layout, Vec<u64>)> {
        let (mut end, mut alignment, mut offsets) = (0u64, 1, Vec::new());
        for field in fields {
            let own = match &field.ty.kind {
                TyKind::Array(element, None) => Layout { size: 0, ..self.of(element)? },
                _ => self.of(&field.ty)?,
            };
            let natural = if field.is_packed { 1 } else { own.alignment };
            let wanted = natural.max(field.alignment.map_or(1, u64::from));
            let start = if is_union { 0 } else { end };
            let (offset, bits) = match field.width.map(u64::from) {
                Some(0) => (start.checked_next_multiple_of(own.alignment * 8)?, 0),
                Some(width) if field.is_packed || start % (wanted * 8) + width <= own.size * 8 => {
                    (start, width)
                }
                Some(width) => (start.checked_next_multiple_of(wanted * 8)?, width),
                None => (start.checked_next_multiple_of(wanted * 8)?, own.size.checked_mul(8)?),
            };
            if field.width.is_none() || field.name.is_some() {
                alignment = alignment.max(wanted);
            }
            end = end.max(offset.checked_add(bits)?);
            offsets.push(offset);
        }
        Some((Layout { size: end.div_ceil(8).next_multiple_of(alignment), alignment }, offsets))
    }
}
