/* The SDK macros that change how code parses or what it means to ARC. A project may have its own. */

#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#import <stand_in/annotations.h>

/* Constants */
#ifndef nil
#define nil ((void *)0)
#endif
#ifndef Nil
#define Nil ((void *)0)
#endif
#ifndef YES
#define YES __objc_yes
#endif
#ifndef NO
#define NO __objc_no
#endif
#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif
#ifndef NS_BLOCKS_AVAILABLE
#define NS_BLOCKS_AVAILABLE 1
#endif

/* Linkage */
#ifndef pascal
#define pascal
#endif
#ifndef FOUNDATION_EXPORT
#define FOUNDATION_EXPORT extern
#endif
#ifndef FOUNDATION_EXTERN
#define FOUNDATION_EXTERN extern
#endif
#ifndef FOUNDATION_IMPORT
#define FOUNDATION_IMPORT extern
#endif
#ifndef UIKIT_EXTERN
#define UIKIT_EXTERN extern
#endif
#ifndef APPKIT_EXTERN
#define APPKIT_EXTERN extern
#endif
#ifndef COREDATA_EXTERN
#define COREDATA_EXTERN extern
#endif
#ifndef CF_EXPORT
#define CF_EXPORT extern
#endif
#ifndef CG_EXTERN
#define CG_EXTERN extern
#endif
#ifndef CA_EXTERN
#define CA_EXTERN extern
#endif
#ifndef OBJC_EXPORT
#define OBJC_EXPORT extern
#endif
#ifndef OBJC_EXTERN
#define OBJC_EXTERN extern
#endif
#ifndef NS_INLINE
#define NS_INLINE static __inline__
#endif
#ifndef CF_INLINE
#define CF_INLINE static __inline__
#endif
#ifndef CG_INLINE
#define CG_INLINE static __inline__
#endif
#ifndef UIKIT_STATIC_INLINE
#define UIKIT_STATIC_INLINE static __inline__
#endif
#ifndef FOUNDATION_STATIC_INLINE
#define FOUNDATION_STATIC_INLINE static __inline__
#endif
#ifndef __BEGIN_DECLS
#define __BEGIN_DECLS
#endif
#ifndef __END_DECLS
#define __END_DECLS
#endif
#ifndef CF_EXTERN_C_BEGIN
#define CF_EXTERN_C_BEGIN
#endif
#ifndef CF_EXTERN_C_END
#define CF_EXTERN_C_END
#endif

/* Enumerations: the name is optional in NS_ENUM and CF_ENUM */
#define __OBJC_ARC_THIRD(first, second, third, ...) third
#define __OBJC_ARC_NAMED_ENUM(type, name) enum name : type name; enum name : type
#define __OBJC_ARC_PLAIN_ENUM(type) enum : type
#ifndef CF_ENUM
#define CF_ENUM(...) __OBJC_ARC_THIRD(__VA_ARGS__, __OBJC_ARC_NAMED_ENUM, __OBJC_ARC_PLAIN_ENUM, )(__VA_ARGS__)
#endif
#ifndef NS_ENUM
#define NS_ENUM(...) __OBJC_ARC_THIRD(__VA_ARGS__, __OBJC_ARC_NAMED_ENUM, __OBJC_ARC_PLAIN_ENUM, )(__VA_ARGS__)
#endif
#ifndef NS_OPTIONS
#define NS_OPTIONS(type, name) __OBJC_ARC_NAMED_ENUM(type, name)
#endif
#ifndef CF_OPTIONS
#define CF_OPTIONS(type, name) __OBJC_ARC_NAMED_ENUM(type, name)
#endif
#ifndef NS_CLOSED_ENUM
#define NS_CLOSED_ENUM(type, name) __OBJC_ARC_NAMED_ENUM(type, name)
#endif
#ifndef CF_CLOSED_ENUM
#define CF_CLOSED_ENUM(type, name) __OBJC_ARC_NAMED_ENUM(type, name)
#endif
#ifndef NS_ERROR_ENUM
#define NS_ERROR_ENUM(domain, name) __OBJC_ARC_NAMED_ENUM(long, name)
#endif

/* Ownership */
#ifndef NS_RETURNS_RETAINED
#define NS_RETURNS_RETAINED __attribute__((ns_returns_retained))
#endif
#ifndef NS_RETURNS_NOT_RETAINED
#define NS_RETURNS_NOT_RETAINED __attribute__((ns_returns_not_retained))
#endif
#ifndef NS_CONSUMED
#define NS_CONSUMED __attribute__((ns_consumed))
#endif
#ifndef NS_CONSUMES_SELF
#define NS_CONSUMES_SELF __attribute__((ns_consumes_self))
#endif
#ifndef CF_RETURNS_RETAINED
#define CF_RETURNS_RETAINED __attribute__((cf_returns_retained))
#endif
#ifndef CF_RETURNS_NOT_RETAINED
#define CF_RETURNS_NOT_RETAINED __attribute__((cf_returns_not_retained))
#endif
#ifndef CF_CONSUMED
#define CF_CONSUMED __attribute__((cf_consumed))
#endif
#ifndef NS_RELEASES_ARGUMENT
#define NS_RELEASES_ARGUMENT __attribute__((ns_consumed))
#endif
#ifndef CF_RELEASES_ARGUMENT
#define CF_RELEASES_ARGUMENT __attribute__((cf_consumed))
#endif
#ifndef NS_REPLACES_RECEIVER
#define NS_REPLACES_RECEIVER __attribute__((ns_consumes_self, ns_returns_retained))
#endif
#ifndef NS_RETURNS_INNER_POINTER
#define NS_RETURNS_INNER_POINTER __attribute__((objc_returns_inner_pointer))
#endif
#ifndef NS_VALID_UNTIL_END_OF_SCOPE
#define NS_VALID_UNTIL_END_OF_SCOPE __attribute__((objc_precise_lifetime))
#endif
#ifndef NS_AUTOMATED_REFCOUNT_WEAK_UNAVAILABLE
#define NS_AUTOMATED_REFCOUNT_WEAK_UNAVAILABLE __attribute__((objc_arc_weak_reference_unavailable))
#endif
#ifndef NS_NOESCAPE
#define NS_NOESCAPE __attribute__((noescape))
#endif
#ifndef CF_NOESCAPE
#define CF_NOESCAPE __attribute__((noescape))
#endif
#ifndef NS_ROOT_CLASS
#define NS_ROOT_CLASS __attribute__((objc_root_class))
#endif
#ifndef OBJC_ROOT_CLASS
#define OBJC_ROOT_CLASS __attribute__((objc_root_class))
#endif
#ifndef CF_BRIDGED_TYPE
#define CF_BRIDGED_TYPE(type) __attribute__((objc_bridge(type)))
#endif
#ifndef CF_BRIDGED_MUTABLE_TYPE
#define CF_BRIDGED_MUTABLE_TYPE(type) __attribute__((objc_bridge_mutable(type)))
#endif
#ifndef CF_IMPLICIT_BRIDGING_ENABLED
#define CF_IMPLICIT_BRIDGING_ENABLED _Pragma("clang arc_cf_code_audited begin")
#endif
#ifndef CF_IMPLICIT_BRIDGING_DISABLED
#define CF_IMPLICIT_BRIDGING_DISABLED _Pragma("clang arc_cf_code_audited end")
#endif
#if __has_feature(objc_arc)
#define __OBJC_ARC_MRC_ONLY __attribute__((unavailable("not available under ARC")))
#else
#define __OBJC_ARC_MRC_ONLY
#endif
#ifndef NS_AUTOMATED_REFCOUNT_UNAVAILABLE
#define NS_AUTOMATED_REFCOUNT_UNAVAILABLE __OBJC_ARC_MRC_ONLY
#endif
#ifndef CF_AUTOMATED_REFCOUNT_UNAVAILABLE
#define CF_AUTOMATED_REFCOUNT_UNAVAILABLE __OBJC_ARC_MRC_ONLY
#endif
#ifndef OBJC_ARC_UNAVAILABLE
#define OBJC_ARC_UNAVAILABLE __OBJC_ARC_MRC_ONLY
#endif
#ifndef Block_copy
#define Block_copy(...) ((__typeof__(__VA_ARGS__))_Block_copy((const void *)(__VA_ARGS__)))
#endif
#ifndef Block_release
#define Block_release(...) _Block_release((const void *)(__VA_ARGS__))
#endif

/* Exceptions */
#ifndef NS_DURING
#define NS_DURING @try {
#endif
#ifndef NS_HANDLER
#define NS_HANDLER } @catch (NSException *localException) {
#endif
#ifndef NS_ENDHANDLER
#define NS_ENDHANDLER }
#endif
#ifndef NS_VALUERETURN
#define NS_VALUERETURN(value, type) return (value)
#endif
#ifndef NS_VOIDRETURN
#define NS_VOIDRETURN return
#endif

/* Assertions. Those for methods mention self, so a block that holds one captures it. */
#define __OBJC_ARC_ASSERT(condition, object, ...) \
    do { if (!(condition)) __objc_arc_assertion_failed(object, __VA_ARGS__); } while (0)
#ifndef NSAssert
#define NSAssert(condition, ...) __OBJC_ARC_ASSERT(condition, self, __VA_ARGS__)
#endif
#ifndef NSCAssert
#define NSCAssert(condition, ...) __OBJC_ARC_ASSERT(condition, nil, __VA_ARGS__)
#endif
#ifndef NSAssert1
#define NSAssert1(condition, ...) __OBJC_ARC_ASSERT(condition, self, __VA_ARGS__)
#endif
#ifndef NSCAssert1
#define NSCAssert1(condition, ...) __OBJC_ARC_ASSERT(condition, nil, __VA_ARGS__)
#endif
#ifndef NSAssert2
#define NSAssert2(condition, ...) __OBJC_ARC_ASSERT(condition, self, __VA_ARGS__)
#endif
#ifndef NSCAssert2
#define NSCAssert2(condition, ...) __OBJC_ARC_ASSERT(condition, nil, __VA_ARGS__)
#endif
#ifndef NSAssert3
#define NSAssert3(condition, ...) __OBJC_ARC_ASSERT(condition, self, __VA_ARGS__)
#endif
#ifndef NSCAssert3
#define NSCAssert3(condition, ...) __OBJC_ARC_ASSERT(condition, nil, __VA_ARGS__)
#endif
#ifndef NSAssert4
#define NSAssert4(condition, ...) __OBJC_ARC_ASSERT(condition, self, __VA_ARGS__)
#endif
#ifndef NSCAssert4
#define NSCAssert4(condition, ...) __OBJC_ARC_ASSERT(condition, nil, __VA_ARGS__)
#endif
#ifndef NSAssert5
#define NSAssert5(condition, ...) __OBJC_ARC_ASSERT(condition, self, __VA_ARGS__)
#endif
#ifndef NSCAssert5
#define NSCAssert5(condition, ...) __OBJC_ARC_ASSERT(condition, nil, __VA_ARGS__)
#endif
#ifndef NSParameterAssert
#define NSParameterAssert(condition) NSAssert(condition, @"invalid parameter")
#endif
#ifndef NSCParameterAssert
#define NSCParameterAssert(condition) NSCAssert(condition, @"invalid parameter")
#endif

/* Localisation */
#ifndef NSLocalizedStringWithDefaultValue
#define NSLocalizedStringWithDefaultValue(key, name, bundle, text, comment) \
    [bundle localizedStringForKey:(key) value:(text) table:(name)]
#endif
#ifndef NSLocalizedStringFromTableInBundle
#define NSLocalizedStringFromTableInBundle(key, name, bundle, comment) \
    NSLocalizedStringWithDefaultValue(key, name, bundle, @"", comment)
#endif
#ifndef NSLocalizedStringFromTable
#define NSLocalizedStringFromTable(key, name, comment) \
    NSLocalizedStringFromTableInBundle(key, name, [NSBundle mainBundle], comment)
#endif
#ifndef NSLocalizedString
#define NSLocalizedString(key, comment) NSLocalizedStringFromTable(key, nil, comment)
#endif

/* Arithmetic */
#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#endif
#ifndef MAX
#define MAX(a, b) ((a) < (b) ? (b) : (a))
#endif
#ifndef ABS
#define ABS(a) ((a) < 0 ? -(a) : (a))
#endif
