/* Grand Central Dispatch. Its objects are Objective-C objects from macOS 10.8 and iOS 6. */

#import <stand_in/objc.h>

#ifndef OS_OBJECT_USE_OBJC
#if !__OBJC2__ || \
    (__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__ && __ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__ < 1080) || \
    (__ENVIRONMENT_IPHONE_OS_VERSION_MIN_REQUIRED__ && __ENVIRONMENT_IPHONE_OS_VERSION_MIN_REQUIRED__ < 60000)
#define OS_OBJECT_USE_OBJC 0
#else
#define OS_OBJECT_USE_OBJC 1
#endif
#endif

#if OS_OBJECT_USE_OBJC
@protocol OS_dispatch_object <NSObject>
@end
typedef NSObject<OS_dispatch_object> *dispatch_object_t;
#define __OBJC_ARC_DISPATCH_TYPE(name) \
    @protocol OS_##name <OS_dispatch_object> @end typedef NSObject<OS_##name> *name##_t
#define __OBJC_ARC_DISPATCH_OWNED __attribute__((ns_returns_retained))
void dispatch_retain(dispatch_object_t object) __OBJC_ARC_MRC_ONLY;
void dispatch_release(dispatch_object_t object) __OBJC_ARC_MRC_ONLY;
#else
typedef void *dispatch_object_t;
#define __OBJC_ARC_DISPATCH_TYPE(name) typedef struct name##_s *name##_t
#define __OBJC_ARC_DISPATCH_OWNED
void dispatch_retain(dispatch_object_t object);
void dispatch_release(dispatch_object_t object);
#endif

__OBJC_ARC_DISPATCH_TYPE(dispatch_queue);
__OBJC_ARC_DISPATCH_TYPE(dispatch_queue_attr);
__OBJC_ARC_DISPATCH_TYPE(dispatch_group);
__OBJC_ARC_DISPATCH_TYPE(dispatch_semaphore);
__OBJC_ARC_DISPATCH_TYPE(dispatch_source);
__OBJC_ARC_DISPATCH_TYPE(dispatch_data);
__OBJC_ARC_DISPATCH_TYPE(dispatch_io);

typedef void (^dispatch_block_t)(void);
typedef void (*dispatch_function_t)(void *context);
typedef long dispatch_once_t;
typedef uint64_t dispatch_time_t;
typedef const struct dispatch_source_type_s *dispatch_source_type_t;

#define DISPATCH_TIME_NOW 0ull
#define DISPATCH_TIME_FOREVER (~0ull)
#define DISPATCH_QUEUE_SERIAL NULL
#define DISPATCH_QUEUE_PRIORITY_HIGH 2
#define DISPATCH_QUEUE_PRIORITY_DEFAULT 0
#define DISPATCH_QUEUE_PRIORITY_LOW (-2)

dispatch_queue_t dispatch_get_main_queue(void);
dispatch_queue_t dispatch_get_current_queue(void);
dispatch_queue_t dispatch_get_global_queue(long priority, unsigned long flags);
dispatch_queue_t dispatch_queue_create(const char *label, dispatch_queue_attr_t attributes)
    __OBJC_ARC_DISPATCH_OWNED;
dispatch_group_t dispatch_group_create(void) __OBJC_ARC_DISPATCH_OWNED;
dispatch_semaphore_t dispatch_semaphore_create(long value) __OBJC_ARC_DISPATCH_OWNED;
dispatch_source_t dispatch_source_create(dispatch_source_type_t type, uintptr_t handle, unsigned long mask,
                                         dispatch_queue_t queue) __OBJC_ARC_DISPATCH_OWNED;

void dispatch_async(dispatch_queue_t queue, dispatch_block_t block);
void dispatch_sync(dispatch_queue_t queue, NS_NOESCAPE dispatch_block_t block);
void dispatch_barrier_async(dispatch_queue_t queue, dispatch_block_t block);
void dispatch_barrier_sync(dispatch_queue_t queue, NS_NOESCAPE dispatch_block_t block);
void dispatch_after(dispatch_time_t when, dispatch_queue_t queue, dispatch_block_t block);
void dispatch_apply(size_t count, dispatch_queue_t queue, NS_NOESCAPE void (^block)(size_t));
void dispatch_once(dispatch_once_t *predicate, NS_NOESCAPE dispatch_block_t block);
void dispatch_group_async(dispatch_group_t group, dispatch_queue_t queue, dispatch_block_t block);
void dispatch_group_notify(dispatch_group_t group, dispatch_queue_t queue, dispatch_block_t block);
void dispatch_source_set_event_handler(dispatch_source_t source, dispatch_block_t handler);
void dispatch_source_set_cancel_handler(dispatch_source_t source, dispatch_block_t handler);
dispatch_time_t dispatch_time(dispatch_time_t base, int64_t nanoseconds);

void dispatch_async_f(dispatch_queue_t queue, void *context, dispatch_function_t function);
void dispatch_sync_f(dispatch_queue_t queue, void *context, dispatch_function_t function);
void dispatch_set_context(dispatch_object_t object, void *context);
void *dispatch_get_context(dispatch_object_t object);
void dispatch_queue_set_specific(dispatch_queue_t queue, const void *key, void *context,
                                 dispatch_function_t destructor);
void *dispatch_queue_get_specific(dispatch_queue_t queue, const void *key);
void *dispatch_get_specific(const void *key);

/* The objects of XPC follow the same rule. */
#if OS_OBJECT_USE_OBJC
@protocol OS_xpc_object <NSObject>
@end
typedef NSObject<OS_xpc_object> *xpc_object_t;
xpc_object_t xpc_retain(xpc_object_t object) __OBJC_ARC_MRC_ONLY;
void xpc_release(xpc_object_t object) __OBJC_ARC_MRC_ONLY;
#else
typedef void *xpc_object_t;
xpc_object_t xpc_retain(xpc_object_t object);
void xpc_release(xpc_object_t object);
#endif
typedef xpc_object_t xpc_connection_t, xpc_endpoint_t, xpc_activity_t;
typedef void (^xpc_handler_t)(xpc_object_t event);

xpc_object_t xpc_copy(xpc_object_t object) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_array_create(const xpc_object_t *objects, size_t count) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_dictionary_create(const char *const *keys, const xpc_object_t *values, size_t count)
    __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_dictionary_create_reply(xpc_object_t original) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_bool_create(bool value) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_data_create(const void *bytes, size_t length) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_double_create(double value) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_int64_create(int64_t value) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_null_create(void) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_string_create(const char *string) __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_uint64_create(uint64_t value) __OBJC_ARC_DISPATCH_OWNED;
xpc_connection_t xpc_connection_create(const char *name, dispatch_queue_t queue) __OBJC_ARC_DISPATCH_OWNED;
xpc_connection_t xpc_connection_create_mach_service(const char *name, dispatch_queue_t queue, uint64_t flags)
    __OBJC_ARC_DISPATCH_OWNED;
xpc_object_t xpc_connection_send_message_with_reply_sync(xpc_connection_t connection, xpc_object_t message)
    __OBJC_ARC_DISPATCH_OWNED;
void xpc_connection_set_context(xpc_connection_t connection, void *context);
void *xpc_connection_get_context(xpc_connection_t connection);
