/* Sending messages from C. Cast each function to the method's real type to call it. */
#ifndef OBJC_ARC_MESSAGE_H
#define OBJC_ARC_MESSAGE_H

#include "objc.h"

#define __GNUSTEP_MSGSEND__

struct objc_super {
    OBJC_UNRETAINED id receiver;
    /* The class at which the search starts. */
#ifdef __cplusplus
    OBJC_UNRETAINED Class super_class;
#else
    __extension__ union {
        OBJC_UNRETAINED Class super_class;
        OBJC_UNRETAINED Class class;
    };
#endif
};

OBJC_EXPORT id objc_msgSend(id receiver, SEL selector, ...);
/* For a structure that is returned through memory. A nil receiver leaves it as it was. */
OBJC_EXPORT void objc_msgSend_stret(id receiver, SEL selector, ...);
OBJC_EXPORT long double objc_msgSend_fpret(id receiver, SEL selector, ...);
OBJC_EXPORT id objc_msgSendSuper(struct objc_super *target, SEL selector, ...);
OBJC_EXPORT void objc_msgSendSuper_stret(struct objc_super *target, SEL selector, ...);

/* These never return NULL: a missing method yields _objc_msgForward. */
OBJC_EXPORT IMP objc_msg_lookup(id receiver, SEL selector);
OBJC_EXPORT IMP objc_msg_lookup_super(struct objc_super *target, SEL selector);
/* Forwards at once, which may change the receiver. */
OBJC_EXPORT IMP objc_msg_lookup2(OBJC_UNRETAINED id *receiver, SEL selector);

/* A method that forwards its message. */
OBJC_EXPORT id _objc_msgForward(id receiver, SEL selector, ...);
OBJC_EXPORT void _objc_msgForward_stret(id receiver, SEL selector, ...);

struct objc_slot {
    OBJC_UNRETAINED Class owner;
    OBJC_UNRETAINED Class cachedFor;
    const char *types;
    int version;
    IMP method;
    SEL selector;
};

/* Such a slot lasts until the thread's next look-up. */
OBJC_EXPORT struct objc_slot *objc_msg_lookup_sender(OBJC_UNRETAINED id *receiver, SEL selector, id sender);
OBJC_EXPORT struct objc_slot *objc_slot_lookup_super(struct objc_super *target, SEL selector);
/* NULL if the class has no such method. */
OBJC_EXPORT struct objc_slot *objc_get_slot(Class cls, SEL selector);

/* Such a slot may be kept while objc_method_cache_version is the version that came with it. With no
 * version, or one of 0, it lasts until the thread's next look-up. */
struct objc_slot2 {
    IMP method;
};
OBJC_EXPORT volatile uint64_t objc_method_cache_version;
OBJC_EXPORT struct objc_slot2 *objc_get_slot2(Class cls, SEL selector, uint64_t *version);
OBJC_EXPORT struct objc_slot2 *objc_slot_lookup_version(OBJC_UNRETAINED id *receiver, SEL selector, uint64_t *version);
OBJC_EXPORT struct objc_slot2 *objc_slot_lookup_super2(struct objc_super *target, SEL selector);

#endif
