/* Variables through which a Foundation extends the runtime. Set them before starting threads. */
#ifndef OBJC_ARC_HOOKS_H
#define OBJC_ARC_HOOKS_H

#include "runtime.h"

/* Supplies a class that objc_getClass did not find. */
OBJC_EXPORT Class (*_objc_lookup_class)(const char *name);
/* Told of each class (with no category) and each category, after its +load. */
OBJC_EXPORT void (*_objc_load_callback)(Class cls, Category category);

/* For a message with no method: another receiver, asked before -forwardingTargetForSelector:. */
OBJC_EXPORT id (*objc_proxy_lookup)(id receiver, SEL selector);
/* With no other receiver: a function to take the message. They are tried in this order. */
OBJC_EXPORT IMP (*__objc_msg_forward2)(id receiver, SEL selector);
OBJC_EXPORT struct objc_slot *(*__objc_msg_forward3)(id receiver, SEL selector);
OBJC_EXPORT IMP (*__objc_msg_forward)(SEL selector);

/* The handler that objc_setUncaughtExceptionHandler sets. */
OBJC_EXPORT void (*_objc_unexpected_exception)(id exception);
/* The class that stands for another language's exceptions in @catch. It is sent
 * +exceptionWithForeignException:, and its instances are sent -rethrow when they are thrown. */
OBJC_EXPORT Class (*_objc_class_for_boxing_foreign_exception)(int64_t exceptionClass);

/* Vets a weak load of an object that the runtime did not allocate: nil if it is deallocating. */
OBJC_EXPORT id (*_objc_weak_load)(id object);

/* Messages cannot be traced (OBJC_CAP_TRACING), so this returns ENOTSUP. */
typedef IMP (*objc_tracing_hook)(id, SEL, IMP, int, void *);
OBJC_EXPORT int objc_registerTracingHook(SEL selector, objc_tracing_hook hook);

#endif
