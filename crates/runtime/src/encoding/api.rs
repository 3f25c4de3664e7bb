//! `objc/encoding.h`, and the types of a method's result and arguments.

use std::ffi::c_uint;
use std::ptr;

use super::{Malformed, Parser, QUALIFIERS, Record, Type, offset_length, parse, signature};
use crate::abi::Method;
use crate::ffi::{Out, Text, put};

fn or_report<T>(result: Result<T, Malformed>, text: Text) -> Option<T> {
    result.inspect_err(|reason| warn!("malformed type encoding \"{text:.200}\": {reason}")).ok()
}

fn parse_or_report(text: Option<Text>) -> Option<Type> {
    or_report(parse(text?.bytes()), text?)
}

#[unsafe(no_mangle)]
extern "C" fn objc_sizeof_type(text: Option<Text>) -> usize {
    parse_or_report(text).map_or(0, |parsed| parsed.size)
}

#[unsafe(no_mangle)]
extern "C" fn objc_alignof_type(text: Option<Text>) -> usize {
    parse_or_report(text).map_or(1, |parsed| parsed.alignment)
}

#[unsafe(no_mangle)]
extern "C" fn objc_aligned_size(text: Option<Text>) -> usize {
    parse_or_report(text)
        .and_then(|parsed| parsed.size.checked_next_multiple_of(parsed.alignment))
        .unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn objc_promoted_size(text: Option<Text>) -> usize {
    objc_sizeof_type(text).checked_next_multiple_of(size_of::<usize>()).unwrap_or(0)
}

fn qualifiers(text: Text) -> impl Iterator<Item = &'static u8> {
    text.bytes().iter().take_while(|byte| QUALIFIERS.contains(byte))
}

#[unsafe(no_mangle)]
extern "C" fn objc_skip_type_qualifiers(text: Option<Text>) -> Option<Text> {
    text.map(|text| text.skip(qualifiers(text).count()))
}

#[unsafe(no_mangle)]
extern "C" fn objc_get_type_qualifiers(text: Option<Text>) -> c_uint {
    let flag = |qualifier: &u8| match qualifier {
        b'r' | b'n' => 0x01,
        b'o' => 0x02,
        b'N' => 0x03,
        b'O' => 0x04,
        b'R' => 0x08,
        b'V' => 0x10,
        _ => 0x20,
    };
    text.into_iter().flat_map(qualifiers).fold(0, |flags, qualifier| flags | flag(qualifier))
}

/// A malformed type is skipped to the end, so that a loop over a signature stops.
#[unsafe(no_mangle)]
extern "C" fn objc_skip_typespec(text: Option<Text>) -> Option<Text> {
    if text?.bytes().is_empty() {
        return text;
    }
    Some(text?.skip(parse_or_report(text).map_or(usize::MAX, |parsed| parsed.length)))
}

#[unsafe(no_mangle)]
extern "C" fn objc_skip_argspec(text: Option<Text>) -> Option<Text> {
    objc_skip_typespec(text).map(|rest| rest.skip(offset_length(rest.bytes())))
}

#[unsafe(no_mangle)]
extern "C" fn objc_skip_offset(text: Option<Text>) -> Option<Text> {
    text.map(|text| text.skip(offset_length(text.bytes())))
}

/// `struct objc_struct_layout`: a walk over the members of a structure.
#[repr(C)]
struct Walk {
    whole: Text,
    /// The members after the current one.
    rest: Text,
    current: Option<Text>,
    /// Where the current member starts, in bits.
    start: c_uint,
    alignment: c_uint,
}

#[unsafe(no_mangle)]
extern "C" fn objc_layout_structure(text: Text, walk: Out<'_, Walk>) {
    let mut parser = Parser { text: text.bytes(), position: qualifiers(text).count(), depth: 0 };
    let opened = if parser.eat(b'{') { parser.record_name(b'}') } else { Err("it is not a structure") };
    let rest = text.skip(or_report(opened, text).map_or(usize::MAX, |()| parser.position));
    put(walk, Walk { whole: text, rest, current: None, start: 0, alignment: 1 });
}

#[unsafe(no_mangle)]
extern "C" fn objc_layout_structure_next_member(walk: &mut Walk) -> bool {
    or_report(advance(walk), walk.whole).unwrap_or(false)
}

fn advance(walk: &mut Walk) -> Result<bool, Malformed> {
    let mut record = Record { bits: walk.start as usize, alignment: walk.alignment as usize };
    if let Some(current) = walk.current.take() {
        record.add(parse(current.bytes())?)?;
    }
    let mut parser = Parser { text: walk.rest.bytes(), position: 0, depth: 0 };
    let has_more = !matches!(parser.peek(), None | Some(b'}'));
    let mut start = record.size() * 8;
    if has_more {
        let is_named = parser.quoted()?;
        let current = walk.rest.skip(parser.position);
        start = record.add(parser.parse_type(is_named)?)?;
        (walk.current, walk.rest) = (Some(current), walk.rest.skip(parser.position));
    }
    walk.start = start.try_into().map_err(|_| super::TOO_LARGE)?;
    walk.alignment = record.alignment as c_uint;
    Ok(has_more)
}

/// After the last member, this gives the size and alignment of the whole structure.
#[unsafe(no_mangle)]
extern "C" fn objc_layout_structure_get_info(
    walk: &Walk,
    offset: Out<'_, c_uint>,
    alignment: Out<'_, c_uint>,
    member: Out<'_, Option<Text>>,
) {
    put(offset, walk.start / 8);
    put(alignment, walk.current.map_or(walk.alignment, |_| objc_alignof_type(walk.current) as c_uint));
    put(member, walk.current);
}

#[unsafe(no_mangle)]
extern "C" fn objc_layout_finish_structure(
    walk: &mut Walk,
    size: Out<'_, c_uint>,
    alignment: Out<'_, c_uint>,
) {
    while objc_layout_structure_next_member(walk) {}
    objc_layout_structure_get_info(walk, size, alignment, None);
}

/// The result, then `self`, `_cmd` and the arguments.
fn types(method: Option<&Method>) -> impl Iterator<Item = &'static [u8]> {
    signature(method.and_then(Method::types).map_or(b"", Text::bytes))
}

#[unsafe(no_mangle)]
extern "C" fn method_getNumberOfArguments(method: Option<&Method>) -> c_uint {
    types(method).skip(1).count() as c_uint
}

#[unsafe(no_mangle)]
extern "C" fn method_copyReturnType(method: Option<&Method>) -> Option<Text> {
    types(method).next().map(Text::allocate)
}

#[unsafe(no_mangle)]
extern "C" fn method_copyArgumentType(method: Option<&Method>, index: c_uint) -> Option<Text> {
    types(method).nth(index as usize + 1).map(Text::allocate)
}

/// Fills a buffer as `strncpy` does.
///
/// # Safety
///
/// `buffer` is null or has `room` bytes.
unsafe fn fill(buffer: *mut u8, room: usize, text: Option<&[u8]>) {
    let text = text.unwrap_or_default();
    if !buffer.is_null() {
        // SAFETY: neither write goes past `room`.
        unsafe {
            buffer.write_bytes(0, room);
            ptr::copy_nonoverlapping(text.as_ptr(), buffer, text.len().min(room));
        }
    }
}

/// # Safety
///
/// As for `fill`.
#[unsafe(no_mangle)]
unsafe extern "C" fn method_getReturnType(method: Option<&Method>, buffer: *mut u8, room: usize) {
    // SAFETY: the caller's duty is the same.
    unsafe { fill(buffer, room, types(method).next()) };
}

/// # Safety
///
/// As for `fill`.
#[unsafe(no_mangle)]
unsafe extern "C" fn method_getArgumentType(
    method: Option<&Method>,
    index: c_uint,
    buffer: *mut u8,
    room: usize,
) {
    // SAFETY: the caller's duty is the same.
    unsafe { fill(buffer, room, types(method).nth(index as usize + 1)) };
}
