/* The SDK's annotations. Most mean nothing to ARC, and only have to vanish. */

/* Availability */
#ifndef NS_UNAVAILABLE
#define NS_UNAVAILABLE __attribute__((unavailable))
#endif
#ifndef UNAVAILABLE_ATTRIBUTE
#define UNAVAILABLE_ATTRIBUTE __attribute__((unavailable))
#endif
#ifndef DEPRECATED_ATTRIBUTE
#define DEPRECATED_ATTRIBUTE
#endif
#ifndef __deprecated
#define __deprecated
#endif
#ifndef WEAK_IMPORT_ATTRIBUTE
#define WEAK_IMPORT_ATTRIBUTE
#endif
#ifndef __TVOS_PROHIBITED
#define __TVOS_PROHIBITED
#endif
#ifndef __WATCHOS_PROHIBITED
#define __WATCHOS_PROHIBITED
#endif
#ifndef DEPRECATED_MSG_ATTRIBUTE
#define DEPRECATED_MSG_ATTRIBUTE(...)
#endif
#ifndef __deprecated_msg
#define __deprecated_msg(...)
#endif
#ifndef API_AVAILABLE
#define API_AVAILABLE(...)
#endif
#ifndef API_UNAVAILABLE
#define API_UNAVAILABLE(...)
#endif
#ifndef API_DEPRECATED
#define API_DEPRECATED(...)
#endif
#ifndef API_DEPRECATED_WITH_REPLACEMENT
#define API_DEPRECATED_WITH_REPLACEMENT(...)
#endif
#ifndef __OSX_AVAILABLE
#define __OSX_AVAILABLE(...)
#endif
#ifndef __IOS_AVAILABLE
#define __IOS_AVAILABLE(...)
#endif
#ifndef __OSX_AVAILABLE_STARTING
#define __OSX_AVAILABLE_STARTING(...)
#endif
#ifndef __OSX_AVAILABLE_BUT_DEPRECATED
#define __OSX_AVAILABLE_BUT_DEPRECATED(...)
#endif
#ifndef NS_EXTENSION_UNAVAILABLE
#define NS_EXTENSION_UNAVAILABLE(...)
#endif
#ifndef NS_EXTENSION_UNAVAILABLE_IOS
#define NS_EXTENSION_UNAVAILABLE_IOS(...)
#endif
#ifndef NS_EXTENSION_UNAVAILABLE_MAC
#define NS_EXTENSION_UNAVAILABLE_MAC(...)
#endif
#ifndef NS_AVAILABLE
#define NS_AVAILABLE(...)
#endif
#ifndef NS_AVAILABLE_MAC
#define NS_AVAILABLE_MAC(...)
#endif
#ifndef NS_AVAILABLE_IOS
#define NS_AVAILABLE_IOS(...)
#endif
#ifndef NS_DEPRECATED
#define NS_DEPRECATED(...)
#endif
#ifndef NS_DEPRECATED_MAC
#define NS_DEPRECATED_MAC(...)
#endif
#ifndef NS_DEPRECATED_IOS
#define NS_DEPRECATED_IOS(...)
#endif
#ifndef NS_CLASS_AVAILABLE
#define NS_CLASS_AVAILABLE(...)
#endif
#ifndef NS_CLASS_AVAILABLE_MAC
#define NS_CLASS_AVAILABLE_MAC(...)
#endif
#ifndef NS_CLASS_AVAILABLE_IOS
#define NS_CLASS_AVAILABLE_IOS(...)
#endif
#ifndef NS_CLASS_DEPRECATED
#define NS_CLASS_DEPRECATED(...)
#endif
#ifndef NS_CLASS_DEPRECATED_MAC
#define NS_CLASS_DEPRECATED_MAC(...)
#endif
#ifndef NS_CLASS_DEPRECATED_IOS
#define NS_CLASS_DEPRECATED_IOS(...)
#endif
#ifndef NS_ENUM_AVAILABLE
#define NS_ENUM_AVAILABLE(...)
#endif
#ifndef NS_ENUM_AVAILABLE_MAC
#define NS_ENUM_AVAILABLE_MAC(...)
#endif
#ifndef NS_ENUM_AVAILABLE_IOS
#define NS_ENUM_AVAILABLE_IOS(...)
#endif
#ifndef NS_ENUM_DEPRECATED
#define NS_ENUM_DEPRECATED(...)
#endif
#ifndef NS_ENUM_DEPRECATED_MAC
#define NS_ENUM_DEPRECATED_MAC(...)
#endif
#ifndef NS_ENUM_DEPRECATED_IOS
#define NS_ENUM_DEPRECATED_IOS(...)
#endif
#ifndef CF_AVAILABLE
#define CF_AVAILABLE(...)
#endif
#ifndef CF_AVAILABLE_MAC
#define CF_AVAILABLE_MAC(...)
#endif
#ifndef CF_AVAILABLE_IOS
#define CF_AVAILABLE_IOS(...)
#endif
#ifndef CF_DEPRECATED
#define CF_DEPRECATED(...)
#endif
#ifndef CF_DEPRECATED_MAC
#define CF_DEPRECATED_MAC(...)
#endif
#ifndef CF_DEPRECATED_IOS
#define CF_DEPRECATED_IOS(...)
#endif

/* Checks of calls */
#ifndef NS_REQUIRES_NIL_TERMINATION
#define NS_REQUIRES_NIL_TERMINATION
#endif
#ifndef NS_REQUIRES_SUPER
#define NS_REQUIRES_SUPER
#endif
#ifndef NS_DESIGNATED_INITIALIZER
#define NS_DESIGNATED_INITIALIZER
#endif
#ifndef NS_REQUIRES_PROPERTY_DEFINITIONS
#define NS_REQUIRES_PROPERTY_DEFINITIONS
#endif
#ifndef UI_APPEARANCE_SELECTOR
#define UI_APPEARANCE_SELECTOR
#endif
#ifndef NS_FORMAT_FUNCTION
#define NS_FORMAT_FUNCTION(...)
#endif
#ifndef NS_FORMAT_ARGUMENT
#define NS_FORMAT_ARGUMENT(...)
#endif
#ifndef CF_FORMAT_FUNCTION
#define CF_FORMAT_FUNCTION(...)
#endif
#ifndef CF_FORMAT_ARGUMENT
#define CF_FORMAT_ARGUMENT(...)
#endif
#ifndef __printflike
#define __printflike(...)
#endif
#ifndef NS_NONATOMIC_IOSONLY
#define NS_NONATOMIC_IOSONLY nonatomic
#endif
#ifndef __unused
#define __unused __attribute__((unused))
#endif
#ifndef __used
#define __used __attribute__((used))
#endif
#ifndef __dead2
#define __dead2 __attribute__((noreturn))
#endif

/* Nullability */
#ifndef NS_ASSUME_NONNULL_BEGIN
#define NS_ASSUME_NONNULL_BEGIN
#endif
#ifndef NS_ASSUME_NONNULL_END
#define NS_ASSUME_NONNULL_END
#endif
#ifndef CF_ASSUME_NONNULL_BEGIN
#define CF_ASSUME_NONNULL_BEGIN
#endif
#ifndef CF_ASSUME_NONNULL_END
#define CF_ASSUME_NONNULL_END
#endif
#ifndef NS_HEADER_AUDIT_BEGIN
#define NS_HEADER_AUDIT_BEGIN(...)
#endif
#ifndef NS_HEADER_AUDIT_END
#define NS_HEADER_AUDIT_END(...)
#endif

/* Swift */
#ifndef NS_SWIFT_NAME
#define NS_SWIFT_NAME(...)
#endif
#ifndef CF_SWIFT_NAME
#define CF_SWIFT_NAME(...)
#endif
#ifndef NS_SWIFT_UNAVAILABLE
#define NS_SWIFT_UNAVAILABLE(...)
#endif
#ifndef NS_SWIFT_ASYNC_NAME
#define NS_SWIFT_ASYNC_NAME(...)
#endif
#ifndef NS_SWIFT_NOTHROW
#define NS_SWIFT_NOTHROW
#endif
#ifndef NS_SWIFT_SENDABLE
#define NS_SWIFT_SENDABLE
#endif
#ifndef NS_SWIFT_UI_ACTOR
#define NS_SWIFT_UI_ACTOR
#endif
#ifndef NS_REFINED_FOR_SWIFT
#define NS_REFINED_FOR_SWIFT
#endif
#ifndef NS_STRING_ENUM
#define NS_STRING_ENUM
#endif
#ifndef NS_EXTENSIBLE_STRING_ENUM
#define NS_EXTENSIBLE_STRING_ENUM
#endif
#ifndef NS_TYPED_ENUM
#define NS_TYPED_ENUM
#endif
#ifndef NS_TYPED_EXTENSIBLE_ENUM
#define NS_TYPED_EXTENSIBLE_ENUM
#endif

/* Availability, as SDKs before macOS 10.10 spelled it */
#ifndef __AVAILABILITY_INTERNAL_DEPRECATED
#define __AVAILABILITY_INTERNAL_DEPRECATED
#endif
#ifndef AVAILABLE_MAC_OS_X_VERSION_10_2_AND_LATER
#define AVAILABLE_MAC_OS_X_VERSION_10_2_AND_LATER
#endif
#ifndef DEPRECATED_IN_MAC_OS_X_VERSION_10_2_AND_LATER
#define DEPRECATED_IN_MAC_OS_X_VERSION_10_2_AND_LATER
#endif
#ifndef AVAILABLE_MAC_OS_X_VERSION_10_3_AND_LATER
#define AVAILABLE_MAC_OS_X_VERSION_10_3_AND_LATER
#endif
#ifndef DEPRECATED_IN_MAC_OS_X_VERSION_10_3_AND_LATER
#define DEPRECATED_IN_MAC_OS_X_VERSION_10_3_AND_LATER
#endif
#ifndef AVAILABLE_MAC_OS_X_VERSION_10_4_AND_LATER
#define AVAILABLE_MAC_OS_X_VERSION_10_4_AND_LATER
#endif
#ifndef DEPRECATED_IN_MAC_OS_X_VERSION_10_4_AND_LATER
#define DEPRECATED_IN_MAC_OS_X_VERSION_10_4_AND_LATER
#endif
#ifndef AVAILABLE_MAC_OS_X_VERSION_10_5_AND_LATER
#define AVAILABLE_MAC_OS_X_VERSION_10_5_AND_LATER
#endif
#ifndef DEPRECATED_IN_MAC_OS_X_VERSION_10_5_AND_LATER
#define DEPRECATED_IN_MAC_OS_X_VERSION_10_5_AND_LATER
#endif
#ifndef AVAILABLE_MAC_OS_X_VERSION_10_6_AND_LATER
#define AVAILABLE_MAC_OS_X_VERSION_10_6_AND_LATER
#endif
#ifndef DEPRECATED_IN_MAC_OS_X_VERSION_10_6_AND_LATER
#define DEPRECATED_IN_MAC_OS_X_VERSION_10_6_AND_LATER
#endif
#ifndef AVAILABLE_MAC_OS_X_VERSION_10_7_AND_LATER
#define AVAILABLE_MAC_OS_X_VERSION_10_7_AND_LATER
#endif
#ifndef DEPRECATED_IN_MAC_OS_X_VERSION_10_7_AND_LATER
#define DEPRECATED_IN_MAC_OS_X_VERSION_10_7_AND_LATER
#endif
#ifndef AVAILABLE_MAC_OS_X_VERSION_10_8_AND_LATER
#define AVAILABLE_MAC_OS_X_VERSION_10_8_AND_LATER
#endif
#ifndef DEPRECATED_IN_MAC_OS_X_VERSION_10_8_AND_LATER
#define DEPRECATED_IN_MAC_OS_X_VERSION_10_8_AND_LATER
#endif
#ifndef AVAILABLE_MAC_OS_X_VERSION_10_9_AND_LATER
#define AVAILABLE_MAC_OS_X_VERSION_10_9_AND_LATER
#endif
#ifndef DEPRECATED_IN_MAC_OS_X_VERSION_10_9_AND_LATER
#define DEPRECATED_IN_MAC_OS_X_VERSION_10_9_AND_LATER
#endif
