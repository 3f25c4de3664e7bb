/* For a program with classes of GCC's ABI, which have no symbols for their structures or variables. */
_Arc_import(_Id, get_class, const char *);
_Arc_import(_Id, lookUpClass, const char *);
extern void *_Arc_findIvar(_Id, const char *) __asm__("class_getInstanceVariable");
extern long _Arc_offsetOf(void *) __asm__("ivar_getOffset");
extern unsigned char _Arc_addAlias(_Id, const char *) __asm__("class_registerAlias_np");
extern void _Arc_loadGcc(void *) __asm__("__objc_exec_class");
extern int _Arc_complain(int, const char *, ...) __asm__("dprintf");

struct _Arc_GccString { void *isa; const char *characters; unsigned length; };

enum { _Arc_ACQUIRE = 2, _Arc_RELEASE = 3 };

/* Looks `value` up once. Threads that race store the same value. */
#define _Arc_remembered(type, unknown, value) ({ \
    static type _Known = unknown; \
    type _Found = __atomic_load_n(&_Known, _Arc_ACQUIRE); \
    if (__builtin_expect(_Found == unknown, 0)) __atomic_store_n(&_Known, _Found = value, _Arc_RELEASE); \
    _Found; \
})

static inline int _Arc_findOffset(const char *class, const char *name) {
    void *ivar = _Arc_findIvar(_Arc_get_class(class), name);
    if (!ivar) _Arc_complain(2, "objc: class %s has no instance variable %s\n", class, name), __builtin_abort();
    return _Arc_offsetOf(ivar);
}
