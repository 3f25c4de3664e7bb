#pragma GCC diagnostic ignored "-Wincompatible-pointer-types"
#pragma GCC diagnostic ignored "-Wint-conversion"
typedef struct objc_object *_Id;
typedef struct _Arc_Selector { const char *name, *types; } *_Sel;
typedef unsigned long _Size;

/* The runtime, under names that cannot clash with the program's own declarations of it. */
#define _Arc_import(result, name, ...) extern result _Arc_##name(__VA_ARGS__) __asm__("objc_" #name)
_Arc_import(void, msgSend, void);
_Arc_import(void, msgSend_stret, void);
_Arc_import(void, msgSendSuper, void);
_Arc_import(void, msgSendSuper_stret, void);
_Arc_import(void *, msg_lookup, _Id, _Sel);
_Arc_import(void *, msg_lookup_super, void *, _Sel);
_Arc_import(_Id, alloc, _Id);
_Arc_import(_Id, alloc_init, _Id);
_Arc_import(_Id, retain, _Id);
_Arc_import(void, release, _Id);
_Arc_import(_Id, retainBlock, _Id);
_Arc_import(_Id, autorelease, _Id);
_Arc_import(_Id, retainAutorelease, _Id);
_Arc_import(_Id, retainAutoreleasedReturnValue, _Id);
_Arc_import(_Id, autoreleaseReturnValueTo_np, _Id, void *);
_Arc_import(_Id, storeStrong, volatile void *, _Id);
_Arc_import(_Id, initWeak, volatile void *, _Id);
_Arc_import(_Id, storeWeak, volatile void *, _Id);
_Arc_import(_Id, loadWeakRetained, const volatile void *);
_Arc_import(void, copyWeak, void *, void *);
_Arc_import(void, moveWeak, void *, void *);
_Arc_import(void, destroyWeak, void *);
_Arc_import(void *, autoreleasePoolPush, void);
_Arc_import(void, autoreleasePoolPop, void *);
_Arc_import(int, sync_enter, _Id);
_Arc_import(int, sync_exit, _Id);
_Arc_import(void, enumerationMutation, _Id);
_Arc_import(_Id, getProperty, _Id, _Sel, long, unsigned char);
_Arc_import(void, setProperty, _Id, _Sel, long, _Id, unsigned char, unsigned char);
_Arc_import(void, getPropertyStruct, void *, void *, long, unsigned char, unsigned char);
_Arc_import(void, setPropertyStruct, void *, void *, long, unsigned char, unsigned char);
_Arc_import(__attribute__((noreturn)) void, exception_throw, _Id);
extern unsigned char _Arc_sel_isEqual(_Sel, _Sel) __asm__("sel_isEqual") __attribute__((pure));
extern void _Arc_blockAssign(void *, const void *, int) __asm__("_Block_object_assign");
extern void _Arc_blockDispose(const void *, int) __asm__("_Block_object_dispose");
extern void *_Arc_stackBlock[] __asm__("_NSConcreteStackBlock");
extern void *_Arc_globalBlock[] __asm__("_NSConcreteGlobalBlock");

#define _Arc_inline static inline __attribute__((always_inline, artificial))
/* The empty statement keeps the claim from becoming a jump, which would hide where it stands. */
#define _Arc_claim(result) ({ result = _Arc_retainAutoreleasedReturnValue(result); __asm__ volatile(""); })
#define _Arc_offer(result) _Arc_autoreleaseReturnValueTo_np(result, __builtin_return_address(0))
#define _Arc_replace(place, value) ({ _Id _Old = place; place = value; _Arc_drop(_Old); })
#define _Arc_zero(variable) __builtin_memset((void *)&variable, 0, sizeof variable)
#define _Arc_sameSelector(a, b) ((a) == (b) || _Arc_sel_isEqual(a, b))

/* A cleanup for when an exception passes. The normal path clears `action` and does the work itself. */
typedef struct { void (*action)(void *, _Size); void *subject; _Size count; } _Arc_Guard;
_Arc_inline void _Arc_unwind(_Arc_Guard *guard) { if (guard->action) guard->action(guard->subject, guard->count); }
_Arc_inline void _Arc_unwindStrong(_Id **owner) { if (**owner) _Arc_release(**owner); }
static inline void _Arc_unlock(void *object, _Size count) { _Arc_sync_exit(object); }
static inline void _Arc_disposeByref(void *variable, _Size count) { _Arc_blockDispose(variable, 8); }
static inline void _Arc_callCleanup(void *variable, _Size function) { ((void (*)(void *))function)(variable); }

struct _Arc_Block { void *isa; int flags, reserved; void *invoke; const void *descriptor; };
struct _Arc_Super { _Id receiver, start; };
struct _Arc_Enumeration { _Size state; _Id *items; _Size *mutations, extra[5]; };
struct _Arc_String { void *isa; unsigned flags, length, size, hash; const void *characters; };
struct _Arc_Method { void *function; _Sel selector; const char *types; };
struct _Arc_Description { _Sel selector; const char *types; };
struct _Arc_Ivar { const char *name, *types; const int *offset; unsigned size, flags; };
struct _Arc_Property { const char *name, *attributes, *types; _Sel getter, setter; };
struct _Arc_Class {
    void *isa, *superclass;
    const char *name;
    long version, info, size;
    void *ivars, *methods, *reserved[5], *protocols, *extra;
    long abi;
    void *properties;
};
struct _Arc_Category { const char *name, *class_name; void *lists[5]; };
struct _Arc_Protocol { long version; const char *name; void *lists[9]; };
#define _Arc_section(name) __attribute__((used, section("__objc_" #name), aligned(8)))
#define _Arc_shared __attribute__((weak, visibility("hidden")))
