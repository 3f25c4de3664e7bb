/* What Foundation's own files share. */
#pragma once

#import <Foundation/Foundation.h>
#include <objc/objc-arc.h>

/* Its symbols are hidden and prefixed, since they are linked into the program itself. */
#define PRIVATE __attribute__((visibility("hidden")))

PRIVATE void _NSRaise(NSExceptionName name, id receiver, SEL method, NSString *format, ...) __attribute__((noreturn));
#define RAISE(name, ...) _NSRaise(name, self, _cmd, __VA_ARGS__)
#define RAISE_ABSTRACT() RAISE(NSInvalidArgumentException, @"a subclass must provide this method")
#define CHECK_NOT_NIL(value, what) ({ if (!(value)) RAISE(NSInvalidArgumentException, @what " cannot be nil"); })
#define CHECK_INDEX(index, count) \
    ({ if ((index) >= (count)) RAISE(NSRangeException, @"index %lu beyond bounds for length %lu", index, count); })
#define CHECK_RANGE(range, count) ({ \
    if (range.location > (count) || range.length > (count) - range.location) \
        RAISE(NSRangeException, @"range {%lu, %lu} beyond bounds for length %lu", range.location, range.length, count); \
})

/* `realloc` for `count` items, which raises if it cannot. */
PRIVATE void *_NSResize(void *memory, NSUInteger count, NSUInteger size);
/* Memory that lasts until the current pool is drained. */
PRIVATE void *_NSScratch(NSUInteger count, NSUInteger size);
PRIVATE NSUInteger _NSHashBytes(const void *bytes, NSUInteger length);

/* Whether `object` is of one of two classes, and so overrides nothing. */
#define IS_EXACTLY(object, First, Second) (object_getClass(object) == [First class] || object_getClass(object) == [Second class])

/* Runs `statement` with `list` at the arguments after `last`. */
#define WITH_ARGUMENTS(last, statement) ({ va_list list; va_start(list, last); statement; va_end(list); })

/* The members of a collection, as a property list writes them. */
PRIVATE NSString *_NSDescription(id collection);

/* `first` and the objects after it up to nil, in an array that the caller owns. */
PRIVATE NSArray *_NSNewArrayOfArguments(id first, va_list rest);

/* Gives out what a block does, until that is nil. */
@interface _NSBlockEnumerator : NSEnumerator
+ (NSEnumerator *)enumeratorWithBlock:(id (^)(void))next;
@end

/* How a collection holds its members. A null policy is that of objects; CoreFoundation makes others. */
typedef CFDictionaryKeyCallBacks Policy;

static inline id hold(const Policy *policy, id member) {
    return !policy ? objc_retain(member) : policy->retain ? (id)policy->retain(NULL, member) : member;
}

static inline void drop(const Policy *policy, id member) {
    if (!policy) objc_release(member);
    else if (policy->release) policy->release(NULL, member);
}

static inline BOOL areEqual(const Policy *policy, id wanted, id member) {
    return wanted == member || (!policy ? [wanted isEqual:member] : policy->equal && policy->equal(wanted, member));
}

static inline Policy *copyPolicy(const Policy *policy) {
    return policy ? memcpy(_NSResize(NULL, 1, sizeof *policy), policy, sizeof *policy) : NULL;
}

@interface NSArray () {
@package
    /* The members are at `items[0 ..< count]`, which start `slack` places into the allocation. */
    id *items;
    NSUInteger count, slack, capacity, mutations;
    Policy *policy;
}
- (void)_insert:(id)object at:(NSUInteger)index;
@end
