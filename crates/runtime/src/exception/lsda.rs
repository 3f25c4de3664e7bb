//! Reading a function's exception table (its "language-specific data area").
//!
//! The table maps each range of calls to a landing pad and a chain of actions. An action is a cleanup,
//! or the index of a type to catch.

use std::ptr;

/// The `DW_EH_PE` ways of storing a pointer.
const OMITTED: u8 = 0xff;
const FORMAT: u8 = 0x0f;
const BASE: u8 = 0x70;
const PC_RELATIVE: u8 = 0x10;
const INDIRECT: u8 = 0x80;

/// A position in a table. It is made only by `find`, whose caller vouches for the table.
#[derive(Clone, Copy)]
struct Reader(*const u8);

impl Reader {
    fn offset(self, bytes: isize) -> Self {
        Self(self.0.wrapping_offset(bytes))
    }

    fn read<T>(&mut self) -> T {
        // SAFETY: a well-formed table has what its own fields announce.
        let value = unsafe { self.0.cast::<T>().read_unaligned() };
        *self = self.offset(size_of::<T>() as isize);
        value
    }

    /// A LEB128 number, and how many bits it had.
    fn variable(&mut self) -> (usize, u32) {
        let (mut value, mut bits) = (0, 0);
        loop {
            let byte: u8 = self.read();
            value |= usize::from(byte & 0x7f).unbounded_shl(bits);
            bits += 7;
            if byte & 0x80 == 0 {
                return (value, bits);
            }
        }
    }

    fn unsigned(&mut self) -> usize {
        self.variable().0
    }

    fn signed(&mut self) -> isize {
        let (value, bits) = self.variable();
        let spare = usize::BITS.saturating_sub(bits);
        (value as isize) << spare >> spare
    }

    fn pointer(&mut self, encoding: u8) -> usize {
        let place = self.0.addr();
        let value = match encoding & FORMAT {
            0x0 | 0x4 | 0xc => self.read::<usize>(),
            0x1 => self.unsigned(),
            0x2 => self.read::<u16>().into(),
            0x3 => self.read::<u32>() as usize,
            0x9 => self.signed() as usize,
            0xa => self.read::<i16>() as usize,
            0xb => self.read::<i32>() as usize,
            _ => unsupported(encoding),
        };
        let address = match encoding & BASE {
            _ if value == 0 => return 0,
            0 => value,
            PC_RELATIVE => place.wrapping_add(value),
            _ => unsupported(encoding),
        };
        if encoding & INDIRECT == 0 { address } else { Self(ptr::with_exposed_provenance(address)).read() }
    }
}

fn unsupported(encoding: u8) -> ! {
    fatal!("an exception table uses the unsupported pointer encoding {encoding:#x}")
}

fn pointer_size(encoding: u8) -> isize {
    match encoding & 7 {
        2 => 2,
        3 => 4,
        _ => 8,
    }
}

pub(super) enum Action {
    Cleanup,
    /// `selector` tells the landing pad which handler to run. A `caught` of zero is any exception.
    Catch {
        selector: usize,
        caught: usize,
    },
}

pub(super) struct CallSite {
    pub(super) landing_pad: usize,
    first_action: Option<Reader>,
    /// The end of the list of types, which is indexed backwards.
    types: Reader,
    type_encoding: u8,
}

impl CallSite {
    pub(super) fn has_cleanup(&self) -> bool {
        self.actions().any(|action| matches!(action, Action::Cleanup))
    }

    /// Innermost first.
    pub(super) fn actions(&self) -> impl Iterator<Item = Action> {
        let mut next = self.first_action;
        let listed = std::iter::from_fn(move || {
            let mut reader = next?;
            let index = reader.signed();
            let link = reader;
            next =
                Some(reader.signed()).filter(|&distance| distance != 0).map(|distance| link.offset(distance));
            // A negative index is a C++ exception specification.
            Some(if index <= 0 {
                Action::Cleanup
            } else {
                let mut entry = self.types.offset(-index * pointer_size(self.type_encoding));
                Action::Catch { selector: index as usize, caught: entry.pointer(self.type_encoding) }
            })
        });
        listed.chain(self.first_action.is_none().then_some(Action::Cleanup))
    }
}

/// The entry for the call at `address`, if it has a landing pad.
///
/// # Safety
///
/// `table` is that of the function that starts at `function`.
pub(super) unsafe fn find(table: *const u8, function: usize, address: usize) -> Option<CallSite> {
    let mut reader = Reader(table);
    let pads = match reader.read() {
        OMITTED => function,
        encoding => reader.pointer(encoding),
    };
    let type_encoding = reader.read();
    let distance = if type_encoding == OMITTED { 0 } else { reader.unsigned() };
    let types = reader.offset(distance as isize);
    let site_encoding = reader.read();
    let length = reader.unsigned();
    let actions = reader.offset(length as isize);

    while reader.0 < actions.0 {
        let [start, length, pad] = [(); 3].map(|()| reader.pointer(site_encoding));
        let action = reader.unsigned().checked_sub(1);
        if address.wrapping_sub(function + start) < length {
            let first_action = action.map(|action| actions.offset(action as isize));
            return (pad != 0).then_some(CallSite {
                landing_pad: pads + pad,
                first_action,
                types,
                type_encoding,
            });
        }
    }
    None
}
