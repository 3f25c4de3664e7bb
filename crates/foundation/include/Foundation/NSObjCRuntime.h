#pragma once

#include <CoreFoundation/CFBase.h>
#include <limits.h>
#include <objc/runtime.h>
#include <stdarg.h>

#define FOUNDATION_EXPORT CF_EXPORT
#define FOUNDATION_EXTERN CF_EXPORT
#define NS_INLINE static inline
#define FOUNDATION_STATIC_INLINE static inline
#define NS_ENUM(type, name) enum name : type name; enum name : type
#define NS_CLOSED_ENUM NS_ENUM
#define NS_OPTIONS(type, name) type name; enum : type
#define NS_ERROR_ENUM(domain, name) NS_ENUM(NSInteger, name)

#define NS_RETURNS_RETAINED __attribute__((ns_returns_retained))
#define NS_RETURNS_NOT_RETAINED __attribute__((ns_returns_not_retained))
#define NS_RETURNS_INNER_POINTER __attribute__((objc_returns_inner_pointer))
#define NS_CONSUMED __attribute__((ns_consumed))
#define NS_RELEASES_ARGUMENT NS_CONSUMED
#define NS_CONSUMES_SELF __attribute__((ns_consumes_self))
#define NS_REPLACES_RECEIVER NS_CONSUMES_SELF NS_RETURNS_RETAINED
#define NS_VALID_UNTIL_END_OF_SCOPE __attribute__((objc_precise_lifetime))
#define NS_AUTOMATED_REFCOUNT_WEAK_UNAVAILABLE __attribute__((objc_arc_weak_reference_unavailable))
#define NS_ROOT_CLASS __attribute__((objc_root_class))
#define NS_REQUIRES_SUPER __attribute__((objc_requires_super))
#define NS_DESIGNATED_INITIALIZER __attribute__((objc_designated_initializer))
#define NS_REQUIRES_NIL_TERMINATION __attribute__((sentinel))
#define NS_UNAVAILABLE __attribute__((unavailable))
#define NS_NOESCAPE __attribute__((noescape))
#define NS_FORMAT_FUNCTION(format, first)
#define NS_ASSUME_NONNULL_BEGIN _Pragma("clang assume_nonnull begin")
#define NS_ASSUME_NONNULL_END _Pragma("clang assume_nonnull end")
#define NS_SWIFT_NAME(...)
#define NS_SWIFT_UNAVAILABLE(...)
#define NS_REFINED_FOR_SWIFT
#define NS_TYPED_ENUM
#define NS_STRING_ENUM
#define NS_EXTENSIBLE_STRING_ENUM
#define NS_AVAILABLE(...)
#define NS_DEPRECATED(...)
#define API_AVAILABLE(...)
#define API_DEPRECATED(...)
#define DEPRECATED_ATTRIBUTE __attribute__((deprecated))
#define IBOutlet
#define IBAction void

#if __has_feature(objc_arc)
#define NS_AUTOMATED_REFCOUNT_UNAVAILABLE __attribute__((unavailable("not available under ARC")))
#else
#define NS_AUTOMATED_REFCOUNT_UNAVAILABLE
#endif

#ifndef MIN
#define MIN(a, b) ({ __typeof__(a) __min_a = (a); __typeof__(b) __min_b = (b); __min_a < __min_b ? __min_a : __min_b; })
#endif
#ifndef MAX
#define MAX(a, b) ({ __typeof__(a) __max_a = (a); __typeof__(b) __max_b = (b); __max_a < __max_b ? __max_b : __max_a; })
#endif
#ifndef ABS
#define ABS(a) ({ __typeof__(a) __abs = (a); __abs < 0 ? -__abs : __abs; })
#endif

typedef long NSInteger;
typedef unsigned long NSUInteger;
typedef double NSTimeInterval, CGFloat;
#define NSIntegerMax LONG_MAX
#define NSIntegerMin LONG_MIN
#define NSUIntegerMax ULONG_MAX
enum : NSInteger { NSNotFound = NSIntegerMax };

typedef NS_ENUM(NSInteger, NSComparisonResult) { NSOrderedAscending = -1, NSOrderedSame, NSOrderedDescending };
typedef NSComparisonResult (^NSComparator)(id first, id second);
typedef NS_OPTIONS(NSUInteger, NSEnumerationOptions) { NSEnumerationConcurrent = 1, NSEnumerationReverse = 2 };

@class NSString;

FOUNDATION_EXPORT NSString *NSStringFromSelector(SEL selector);
FOUNDATION_EXPORT SEL NSSelectorFromString(NSString *name);
FOUNDATION_EXPORT NSString *NSStringFromClass(Class cls);
FOUNDATION_EXPORT Class NSClassFromString(NSString *name);
FOUNDATION_EXPORT NSString *NSStringFromProtocol(Protocol *protocol);
FOUNDATION_EXPORT Protocol *NSProtocolFromString(NSString *name);
FOUNDATION_EXPORT const char *NSGetSizeAndAlignment(const char *type, NSUInteger *size, NSUInteger *alignment);
FOUNDATION_EXPORT void NSLog(NSString *format, ...);
FOUNDATION_EXPORT void NSLogv(NSString *format, va_list arguments);
