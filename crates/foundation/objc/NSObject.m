/* The root class. */
#import "Private.h"
#include <objc/blocks_runtime.h>
#include <objc/objc-exception.h>

static void raiseMutation(id collection) {
    [NSException raise:NSGenericException format:@"*** Collection %@was mutated while being enumerated.",
        collection ? [NSString stringWithFormat:@"<%@: %p> ", [collection class], collection] : @""];
}

static BOOL descends(Class cls, Class ancestor) {
    while (cls && cls != ancestor) cls = class_getSuperclass(cls);
    return cls != Nil;
}

static BOOL conforms(Class cls, Protocol *protocol) {
    while (cls && !class_conformsToProtocol(cls, protocol)) cls = class_getSuperclass(cls);
    return cls != Nil;
}

static IMP lookUp(id receiver, SEL selector) {
    if (!selector) [NSException raise:NSInvalidArgumentException format:@"a null selector was sent to %@", [receiver class]];
    return objc_msg_lookup(receiver, selector);
}

/* ARC retains the result of `performSelector:`, so a method that has none must not leave one by chance. */
static BOOL givesNothing(id receiver, SEL selector) {
    Method method = selector ? class_getInstanceMethod(object_getClass(receiver), selector) : NULL;
    const char *type = method ? method_getTypeEncoding(method) : NULL;
    return type && type[type[0] == 'V'] == 'v';
}

static id perform(id receiver, SEL selector, id first, id second) {
    IMP method = lookUp(receiver, selector);
    if (!givesNothing(receiver, selector)) return ((id (*)(id, SEL, id, id))method)(receiver, selector, first, second);
    ((void (*)(id, SEL, id, id))method)(receiver, selector, first, second);
    return nil;
}

@implementation NSObject

+ (void)load {
    if (self != objc_getClass("NSObject")) return;
    objc_create_block_classes_as_subclasses_of(self);
    objc_setEnumerationMutationHandler(raiseMutation);
}
+ (void)initialize {}

/* These two tell the runtime that it may do the work of the methods beside them itself. */
+ (void)_TrivialAllocInit {}
+ (instancetype)alloc { return [self allocWithZone:NULL]; }
+ (instancetype)allocWithZone:(NSZone *)zone { return class_createInstance(self, 0); }
- (instancetype)init { return self; }
+ (instancetype)new { return [[self alloc] init]; }

- (void)_ARCCompliantRetainRelease {}
- (instancetype)retain { return objc_retain_fast_np(self); }
- (oneway void)release { objc_release_fast_np(self); }
- (instancetype)autorelease { return objc_autorelease_fast_np(self); }
- (NSUInteger)retainCount { return object_getRetainCount_np(self); }
- (void)dealloc { object_dispose(self); }
- (void)finalize {}
- (NSZone *)zone { return NSDefaultMallocZone(); }

- (id)copy { return [(id)self copyWithZone:NULL]; }
- (id)mutableCopy { return [(id)self mutableCopyWithZone:NULL]; }
+ (id)copyWithZone:(NSZone *)zone { return self; }
+ (id)mutableCopyWithZone:(NSZone *)zone { return self; }

- (instancetype)self { return self; }
- (Class)class { return object_getClass(self); }
+ (Class)class { return self; }
- (Class)superclass { return class_getSuperclass([self class]); }
+ (Class)superclass { return class_getSuperclass(self); }
- (BOOL)isProxy { return NO; }
- (BOOL)isEqual:(id)object { return self == object; }
- (NSUInteger)hash { return (NSUInteger)self; }
- (BOOL)isKindOfClass:(Class)cls { return descends(object_getClass(self), cls); }
- (BOOL)isMemberOfClass:(Class)cls { return [self class] == cls; }
+ (BOOL)isMemberOfClass:(Class)cls { return object_getClass(self) == cls; }
+ (BOOL)isSubclassOfClass:(Class)cls { return descends(self, cls); }
- (BOOL)conformsToProtocol:(Protocol *)protocol { return conforms([self class], protocol); }
+ (BOOL)conformsToProtocol:(Protocol *)protocol { return conforms(self, protocol); }

- (BOOL)respondsToSelector:(SEL)selector { return class_respondsToSelector(object_getClass(self), selector); }
+ (BOOL)instancesRespondToSelector:(SEL)selector { return class_respondsToSelector(self, selector); }
- (IMP)methodForSelector:(SEL)selector { return lookUp(self, selector); }
+ (IMP)instanceMethodForSelector:(SEL)selector { return class_getMethodImplementation(self, selector); }
- (id)performSelector:(SEL)selector {
    return perform(self, selector, nil, nil);
}
- (id)performSelector:(SEL)selector withObject:(id)object {
    return perform(self, selector, object, nil);
}
- (id)performSelector:(SEL)selector withObject:(id)first withObject:(id)second {
    return perform(self, selector, first, second);
}

+ (BOOL)resolveClassMethod:(SEL)selector { return NO; }
+ (BOOL)resolveInstanceMethod:(SEL)selector { return NO; }
- (id)forwardingTargetForSelector:(SEL)selector { return nil; }
- (void)doesNotRecognizeSelector:(SEL)selector {
    BOOL isClass = object_isClass(self);
    [NSException raise:NSInvalidArgumentException format:@"%c[%@ %s]: unrecognized selector sent to %s %p",
        isClass ? '+' : '-', [self class], sel_getName(selector), isClass ? "class" : "instance", self];
}

- (NSString *)className { return NSStringFromClass([self class]); }
- (NSString *)description { return [NSString stringWithFormat:@"<%@: %p>", [self class], self]; }
+ (NSString *)description { return NSStringFromClass(self); }
- (NSString *)debugDescription { return [self description]; }

@end
