//! `objc_msgSend` and its relatives.
//!
//! A send jumps to the method with every argument register as it found it, so it may use only `r10`
//! and `r11`. The receiver and selector are the first two arguments, or the second and third when the
//! first is the address for a structure result ("stret").

use std::arch::global_asm;
use std::mem::offset_of;

use crate::abi::Imp;
use crate::class::Class;
use crate::dispatch::cache::{Bucket, Cache};
use crate::dispatch::{self, Super};
use crate::object::{Object, TAG_MASK, TAGGED_CLASSES};
use crate::selector::{self, Sel};

/// Structures above this size are returned through memory.
pub(crate) const MAX_REGISTER_RESULT: usize = 16;

unsafe extern "C" {
    fn _objc_msgForward();
    fn __objc_nil_method();
    fn __objc_nil_method_fpret();
    fn __objc_nil_method_stret();
}

/// Forwards whatever message it is called for, with or without a structure result.
pub(crate) const FORWARD: Imp = Imp::new(_objc_msgForward as _);
pub(crate) const NIL_METHOD: Imp = Imp::new(__objc_nil_method as _);
pub(crate) const NIL_METHOD_LONG_DOUBLE: Imp = Imp::new(__objc_nil_method_fpret as _);
pub(crate) const NIL_METHOD_STRUCTURE: Imp = Imp::new(__objc_nil_method_stret as _);

/// The saved registers of a message, which the slow path may give another receiver.
#[repr(C)]
struct Message {
    receiver: Object,
    selector: Sel,
}

extern "C-unwind" fn send_missed(message: &mut Message) -> Imp {
    dispatch::route(&mut message.receiver, message.selector)
}

/// # Safety
///
/// In place of the receiver, `message` has a pointer to a `Super` with a receiver.
unsafe extern "C-unwind" fn super_missed(message: &mut Message) -> Imp {
    // SAFETY: the caller vouches for both.
    let (target, receiver) = unsafe {
        let target = &*message.receiver.field::<Super>(0);
        (target, target.receiver.unwrap_unchecked())
    };
    message.receiver = receiver;
    dispatch::objc_msg_lookup_super(target, message.selector)
}

/// # Safety
///
/// `registers` are the first three arguments of a method.
unsafe extern "C-unwind" fn forwarded(registers: *mut usize) -> Imp {
    // The second argument is either the selector or, after the address of a result, the receiver.
    // SAFETY: both of those start with a pointer, unless the receiver is tagged.
    let message = unsafe {
        let second = Object::at(*registers.add(1)).filter(|second| !second.is_tagged());
        let is_selector = second.is_some_and(|second| selector::table().has_key(*second.field(0)));
        &mut *registers.add(usize::from(!is_selector)).cast::<Message>()
    };
    dispatch::forward::forward(&mut message.receiver, message.selector)
}

global_asm!(
    r#"
    .pushsection .text.objc_msgSend, "ax", @progbits
    .macro BEGIN name
        .p2align 6
        .globl \name
        .type \name, @function
    \name:
        .cfi_startproc
    .endm
    .macro FINISH name
        .cfi_endproc
        .size \name, . - \name
    .endm

    // Looks in the cache of the class in r10, and goes on with r10 at the bucket. It jumps to 3 if
    // the first bucket is another's, and to 4 if there is no cache.
    .macro PROBE selector
        mov r10, [r10 + {cache}]
        test r10, r10
        jz 4f
        mov r11, [\selector]
        and r11, [r10]
        add r10, r11
        mov r11, [\selector]
    2:  cmp r11, [r10 + {key}]
        jne 3f
    .endm
    .macro PROBE_FURTHER handler, position
    3:  cmp qword ptr [r10 + {key}], 0
        lea r10, [r10 + {bucket_size}]
        jne 2b
    4:  lea r11, [rip + \handler]
        mov r10d, \position
        jmp __objc_slow_send
    .endm

    .macro SEND name, receiver, selector, position, nil_method
        BEGIN \name
        test \receiver, \receiver
        jz \nil_method
        test \receiver, {tag_mask}
        jnz 6f
        mov r10, [\receiver]
    5:  PROBE \selector
        jmp [r10 + {imp}]
        PROBE_FURTHER {send_missed}, \position
    6:  mov r11, \receiver
        and r11d, {tag_mask}
        lea r10, [rip + {tagged_classes}]
        mov r10, [r10 + 8 * r11]
        test r10, r10
        jnz 5b
        jmp 4b
        FINISH \name
    .endm

    .macro SEND_SUPER name, target, selector, position, nil_method
        BEGIN \name
        cmp qword ptr [\target], 0
        je \nil_method
        mov r10, [\target + 8]
        PROBE \selector
        mov \target, [\target]
        jmp [r10 + {imp}]
        PROBE_FURTHER {super_missed}, \position
        FINISH \name
    .endm

    SEND objc_msgSend, rdi, rsi, 0, __objc_nil_method
    SEND objc_msgSend_fpret, rdi, rsi, 0, __objc_nil_method_fpret
    SEND objc_msgSend_stret, rsi, rdx, 8, __objc_nil_method_stret
    SEND_SUPER objc_msgSendSuper, rdi, rsi, 0, __objc_nil_method
    SEND_SUPER objc_msgSendSuper_stret, rsi, rdx, 8, __objc_nil_method_stret

    .hidden __objc_nil_method, __objc_nil_method_fpret, __objc_nil_method_stret, __objc_slow_send
    BEGIN __objc_nil_method_fpret
        fldz
        .globl __objc_nil_method
    __objc_nil_method:
        xor eax, eax
        xor edx, edx
        xorps xmm0, xmm0
        xorps xmm1, xmm1
        ret
        // Only the compiler knows how large the result is, so it does the zeroing.
        .globl __objc_nil_method_stret
    __objc_nil_method_stret:
        mov rax, rdi
        ret
    FINISH __objc_nil_method_fpret

    BEGIN _objc_msgForward
        .globl _objc_msgForward_stret
        .type _objc_msgForward_stret, @function
    _objc_msgForward_stret:
        lea r11, [rip + {forwarded}]
        xor r10d, r10d
        jmp __objc_slow_send
    FINISH _objc_msgForward

    // Saves the arguments, calls r11 with the address of those from byte r10 on, restores them and
    // jumps to the result. Vectors may be 512 bits wide, and the C library clears their upper parts.
    BEGIN __objc_slow_send
        push rbp
        .cfi_def_cfa_offset 16
        .cfi_offset rbp, -16
        mov rbp, rsp
        .cfi_def_cfa_register rbp
        .irp register, rax, r9, r8, rcx, rdx, rsi, rdi
            push \register
        .endr
        lea rdi, [rsp + r10]
        sub rsp, {save_area}
        and rsp, -64
        cmp byte ptr [rip + {has_xsave}], 0
        je 2f

        xor edx, edx
        .irp offset, 512, 520, 528, 536, 544, 552, 560, 568
            mov [rsp + \offset], rdx
        .endr
        mov eax, {vector_state}
        xsave [rsp]
        call r11
        mov r11, rax
        mov eax, {vector_state}
        xor edx, edx
        xrstor [rsp]
        jmp 3f

    2:  fxsave [rsp]
        call r11
        mov r11, rax
        fxrstor [rsp]

    3:  lea rsp, [rbp - 56]
        .irp register, rdi, rsi, rdx, rcx, r8, r9, rax, rbp
            pop \register
        .endr
        .cfi_def_cfa rsp, 8
        jmp r11
    FINISH __objc_slow_send

    .irp name, BEGIN, FINISH, PROBE, PROBE_FURTHER, SEND, SEND_SUPER
        .purgem \name
    .endr
    .popsection
    "#,
    cache = const offset_of!(Class, cache),
    key = const size_of::<Cache>(),
    imp = const size_of::<Cache>() + size_of::<usize>(),
    bucket_size = const size_of::<Bucket>(),
    tag_mask = const TAG_MASK,
    // SSE, the upper halves of AVX, and those of AVX-512, which end at byte 1664 of the area.
    vector_state = const 0b100_0110,
    save_area = const 1664,
    tagged_classes = sym TAGGED_CLASSES,
    has_xsave = sym super::HAS_XSAVE,
    send_missed = sym send_missed,
    super_missed = sym super_missed,
    forwarded = sym forwarded,
);
