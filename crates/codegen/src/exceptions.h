/* `@try`, on the platform's unwinder.
 *
 * C has cleanups and no handlers. So a function with `@try` names a personality routine of its own,
 * which reports a handler while one of the function's attempts is open. The unwinder then runs the
 * cleanups inside the attempt as usual, and last the attempt's own, which jumps to the handlers. */
_Arc_import(_Id, begin_catch, void *);
_Arc_import(void, end_catch, void);
_Arc_import(__attribute__((noreturn)) void, exception_rethrow, void *);
extern _Id _Arc_classOf(_Id) __asm__("object_getClass");
extern _Id _Arc_superclassOf(_Id) __asm__("class_getSuperclass");
extern const char *_Arc_nameOf(_Id) __asm__("class_getName");
extern void *_Arc_register(void *, int) __asm__("_Unwind_GetGR");
extern int _Arc_runCleanups(int, int, _Size, void *, void *) __asm__("__gcc_personality_v0");

typedef struct _Arc_Attempt { void *resume[5], *frame, *exception; struct _Arc_Attempt *outer; } _Arc_Attempt;
static __thread _Arc_Attempt *_Arc_innermost;

__attribute__((used))
static int _Arc_personality(int version, int actions, _Size language, void *exception, void *context) {
    enum { SEARCH_PHASE = 1, FRAME_POINTER = 6, HANDLER_FOUND = 6 };
    _Arc_Attempt *attempt = _Arc_innermost;
    if (attempt && attempt->frame == _Arc_register(context, FRAME_POINTER)) {
        if (actions & SEARCH_PHASE) return HANDLER_FOUND;
        attempt->exception = exception;
    }
    return _Arc_runCleanups(version, actions, language, exception, context);
}

__attribute__((noinline)) static void _Arc_closeAttempt(_Arc_Attempt **attempt) {
    _Arc_innermost = (*attempt)->outer;
    if ((*attempt)->exception) __builtin_longjmp((*attempt)->resume, 1);
}

#define _Arc_openAttempt(attempt) \
    __asm__ volatile(".cfi_personality 0x1b, _Arc_personality"); \
    attempt.frame = __builtin_frame_address(0), attempt.exception = 0, attempt.outer = _Arc_innermost; \
    _Arc_Attempt *attempt##_open __attribute__((cleanup(_Arc_closeAttempt))) = _Arc_innermost = &attempt

static inline void _Arc_endCatch(void *exception, _Size count) { if (exception) _Arc_end_catch(); }

/* By name, so that a program links without the classes that it only catches. */
static inline int _Arc_isKindOf(_Id object, const char *wanted) {
    _Id candidate = _Arc_classOf(object);
    while (candidate && __builtin_strcmp(_Arc_nameOf(candidate), wanted)) candidate = _Arc_superclassOf(candidate);
    return candidate != 0;
}
