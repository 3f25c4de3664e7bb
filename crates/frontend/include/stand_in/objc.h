/* The runtime, the root class, and the C functions that take or give untyped memory. */

#import <stand_in/macros.h>

#if __OBJC_BOOL_IS_BOOL
typedef _Bool BOOL;
#else
typedef signed char BOOL;
#endif

#if __LP64__
typedef long NSInteger;
typedef unsigned long NSUInteger;
typedef double CGFloat;
#else
typedef int NSInteger;
typedef unsigned int NSUInteger;
typedef float CGFloat;
#endif
#define NSINTEGER_DEFINED 1
#define CGFLOAT_DEFINED 1
#define NSIntegerMax __LONG_MAX__
#define NSIntegerMin (-__LONG_MAX__ - 1)
#define NSUIntegerMax (__LONG_MAX__ * 2UL + 1)

typedef id (*IMP)(id, SEL, ...);
typedef struct objc_method *Method;
typedef struct objc_ivar *Ivar;
typedef struct objc_property *objc_property_t;
typedef struct _NSZone NSZone;

@class NSString, NSInvocation, NSMethodSignature, Protocol;

@protocol NSObject
- (BOOL)isEqual:(id)other;
@property (readonly) NSUInteger hash;
@property (readonly) Class superclass;
@property (readonly, copy) NSString *description;
- (Class)class;
- (instancetype)self;
- (id)performSelector:(SEL)selector;
- (id)performSelector:(SEL)selector withObject:(id)object;
- (id)performSelector:(SEL)selector withObject:(id)first withObject:(id)second;
- (BOOL)isProxy;
- (BOOL)isKindOfClass:(Class)cls;
- (BOOL)isMemberOfClass:(Class)cls;
- (BOOL)conformsToProtocol:(Protocol *)protocol;
- (BOOL)respondsToSelector:(SEL)selector;
- (instancetype)retain __OBJC_ARC_MRC_ONLY;
- (oneway void)release __OBJC_ARC_MRC_ONLY;
- (instancetype)autorelease __OBJC_ARC_MRC_ONLY;
- (NSUInteger)retainCount __OBJC_ARC_MRC_ONLY;
- (NSZone *)zone __OBJC_ARC_MRC_ONLY;
@optional
@property (readonly, copy) NSString *debugDescription;
@end

__attribute__((objc_root_class))
@interface NSObject <NSObject> {
    Class isa;
}
+ (void)load;
+ (void)initialize;
+ (instancetype)new;
+ (instancetype)alloc;
+ (instancetype)allocWithZone:(NSZone *)zone;
- (instancetype)init;
- (void)dealloc;
- (void)finalize;
- (id)copy;
- (id)mutableCopy;
+ (Class)class;
+ (Class)superclass;
+ (NSString *)description;
+ (BOOL)isSubclassOfClass:(Class)cls;
+ (BOOL)instancesRespondToSelector:(SEL)selector;
+ (IMP)instanceMethodForSelector:(SEL)selector;
+ (NSMethodSignature *)instanceMethodSignatureForSelector:(SEL)selector;
- (IMP)methodForSelector:(SEL)selector;
- (NSMethodSignature *)methodSignatureForSelector:(SEL)selector;
- (id)forwardingTargetForSelector:(SEL)selector;
- (void)forwardInvocation:(NSInvocation *)invocation;
- (void)doesNotRecognizeSelector:(SEL)selector;
@end

typedef uintptr_t objc_AssociationPolicy;
enum {
    OBJC_ASSOCIATION_ASSIGN = 0,
    OBJC_ASSOCIATION_RETAIN_NONATOMIC = 1,
    OBJC_ASSOCIATION_COPY_NONATOMIC = 3,
    OBJC_ASSOCIATION_RETAIN = 01401,
    OBJC_ASSOCIATION_COPY = 01403
};

void objc_setAssociatedObject(id object, const void *key, id value, objc_AssociationPolicy policy);
id objc_getAssociatedObject(id object, const void *key);
void objc_removeAssociatedObjects(id object);
id objc_msgSend(id receiver, SEL selector, ...);
Class objc_getClass(const char *name);
Class object_getClass(id object);
Class object_setClass(id object, Class cls);
id object_getIvar(id object, Ivar ivar);
void object_setIvar(id object, Ivar ivar, id value);
void *object_getIndexedIvars(id object) __OBJC_ARC_MRC_ONLY;
Ivar object_getInstanceVariable(id object, const char *name, void **value) __OBJC_ARC_MRC_ONLY;
Ivar object_setInstanceVariable(id object, const char *name, void *value) __OBJC_ARC_MRC_ONLY;
id object_copy(id object, size_t size) __OBJC_ARC_MRC_ONLY;
id object_dispose(id object) __OBJC_ARC_MRC_ONLY;
id class_createInstance(Class cls, size_t extraBytes) __attribute__((ns_returns_retained));
Class class_getSuperclass(Class cls);
const char *class_getName(Class cls);
Method class_getInstanceMethod(Class cls, SEL selector);
Method class_getClassMethod(Class cls, SEL selector);
IMP class_getMethodImplementation(Class cls, SEL selector);
IMP method_getImplementation(Method method);
IMP imp_implementationWithBlock(id block);
SEL sel_registerName(const char *name);
const char *sel_getName(SEL selector);

void *_Block_copy(const void *block);
void _Block_release(const void *block);
void __objc_arc_assertion_failed(id object, NSString *format, ...);

/* The parentheses keep a C library's macros of the same names from expanding. */
void *(malloc)(size_t size);
void *(calloc)(size_t count, size_t size);
void *(realloc)(void *memory, size_t size);
void (free)(void *memory);
void *(memcpy)(void *to, const void *from, size_t size);
void *(memmove)(void *to, const void *from, size_t size);
void *(memset)(void *memory, int byte, size_t size);
