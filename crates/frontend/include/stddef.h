/* A C library asks for single definitions by setting __need_NAME, so this header has no guard. */
#if !defined(__need_ptrdiff_t) && !defined(__need_size_t) && !defined(__need_rsize_t) && \
    !defined(__need_wchar_t) && !defined(__need_wint_t) && !defined(__need_NULL) && \
    !defined(__need_max_align_t) && !defined(__need_offsetof)
#define __need_ptrdiff_t
#define __need_size_t
#define __need_wchar_t
#define __need_NULL
#define __need_max_align_t
#define __need_offsetof
#if defined(__STDC_WANT_LIB_EXT1__) && __STDC_WANT_LIB_EXT1__ >= 1
#define __need_rsize_t
#endif
#endif

/* The guards of the types are the ones that system headers test. */
#if defined(__need_ptrdiff_t) && !defined(_PTRDIFF_T)
#define _PTRDIFF_T
typedef __PTRDIFF_TYPE__ ptrdiff_t;
#endif
#if defined(__need_size_t) && !defined(_SIZE_T)
#define _SIZE_T
typedef __SIZE_TYPE__ size_t;
#endif
#if defined(__need_rsize_t) && !defined(_RSIZE_T)
#define _RSIZE_T
typedef __SIZE_TYPE__ rsize_t;
#endif
#if defined(__need_wchar_t) && !defined(_WCHAR_T)
#define _WCHAR_T
typedef __WCHAR_TYPE__ wchar_t;
#endif
#if defined(__need_wint_t) && !defined(_WINT_T)
#define _WINT_T
typedef __WINT_TYPE__ wint_t;
#endif
#if defined(__need_max_align_t) && !defined(__OBJC_ARC_MAX_ALIGN_T)
#define __OBJC_ARC_MAX_ALIGN_T
typedef long double max_align_t;
#endif
#if defined(__need_NULL) && !defined(NULL)
#define NULL ((void *)0)
#endif
#if defined(__need_offsetof) && !defined(offsetof)
#define offsetof(type, member) __builtin_offsetof(type, member)
#endif

#undef __need_ptrdiff_t
#undef __need_size_t
#undef __need_rsize_t
#undef __need_wchar_t
#undef __need_wint_t
#undef __need_NULL
#undef __need_max_align_t
#undef __need_offsetof
