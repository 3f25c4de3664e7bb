/* Looking at and changing classes, protocols and objects.
 *
 * A function with `copy` in its name returns memory for the caller to free(). A copied list ends with
 * a zero entry, and is NULL if it is empty. A null argument gives a null or zero result. */
#ifndef OBJC_ARC_RUNTIME_H
#define OBJC_ARC_RUNTIME_H

#include <limits.h>
#include <sys/types.h>

#include "message.h"
#include "objc.h"

typedef struct objc_method *Method;
typedef struct objc_ivar *Ivar;
typedef struct objc_category *Category;
typedef struct objc_property *objc_property_t;

#ifdef __OBJC__
@class Protocol;
#else
typedef struct objc_protocol Protocol;
#endif

struct objc_method_description {
    SEL name;
    const char *types;
};

typedef struct {
    const char *name;
    const char *value;
} objc_property_attribute_t;

/* Objects */

OBJC_EXPORT id class_createInstance(Class cls, size_t extraBytes) OBJC_RETURNS_RETAINED;
/* Copies the bytes. Variables that ARC manages are retained or registered; others are not. */
OBJC_EXPORT id object_copy(id object, size_t extraBytes) OBJC_RETURNS_RETAINED;
/* Runs .cxx_destruct, drops associations and weak references, and frees the object. */
OBJC_EXPORT id object_dispose(id object);
/* The same without the freeing, for a class that allocates its own memory. */
OBJC_EXPORT void *objc_destructInstance(id object);
OBJC_EXPORT Class object_getClass(id object);
OBJC_EXPORT Class object_setClass(id object, Class cls);
OBJC_EXPORT BOOL object_isClass(id object);
OBJC_EXPORT id object_getIvar(id object, Ivar ivar);
/* Follows the variable's ownership. One declared without ARC is unretained. */
OBJC_EXPORT void object_setIvar(id object, Ivar ivar, id value);
OBJC_EXPORT void object_setIvarWithStrongDefault(id object, Ivar ivar, id value);
/* A pointer or an integer is passed as the `void *`. A structure, union or array is pointed to by it. */
OBJC_EXPORT Ivar object_getInstanceVariable(id object, const char *name, void **value);
OBJC_EXPORT Ivar object_setInstanceVariable(id object, const char *name, void *value);

/* Methods of this one object. A tagged pointer, a literal and a block can have none. */
OBJC_EXPORT BOOL object_addMethod_np(id object, SEL name, IMP imp, const char *types);
OBJC_EXPORT IMP object_replaceMethod_np(id object, SEL name, IMP imp, const char *types);

/* Weak references, for MRC code. Store nil before the slot goes away. */

OBJC_EXPORT id objc_storeWeak(id *slot, id value);
OBJC_EXPORT id objc_loadWeak(id *slot);

/* Tagged pointers: a pointer with any of its low three bits set belongs to that tag's class. */

#define OBJC_SMALL_OBJECT_MASK 7
#define OBJC_SMALL_OBJECT_SHIFT 3
OBJC_EXPORT BOOL objc_registerSmallObjectClass_np(Class cls, uintptr_t tag);

/* Associated objects */

typedef uintptr_t objc_AssociationPolicy;
enum {
    OBJC_ASSOCIATION_ASSIGN = 0,
    OBJC_ASSOCIATION_RETAIN_NONATOMIC = 1,
    OBJC_ASSOCIATION_COPY_NONATOMIC = 3,
    OBJC_ASSOCIATION_RETAIN = 0x301,
    OBJC_ASSOCIATION_COPY = 0x303
};

OBJC_EXPORT id objc_getAssociatedObject(id object, const void *key);
OBJC_EXPORT void objc_setAssociatedObject(id object, const void *key, id value, objc_AssociationPolicy policy);
OBJC_EXPORT void objc_removeAssociatedObjects(id object);

/* Finding classes */

OBJC_EXPORT Class objc_lookUpClass(const char *name);
/* Asks the hook _objc_lookup_class for a class that is not loaded. */
OBJC_EXPORT Class objc_getClass(const char *name);
OBJC_EXPORT Class objc_getMetaClass(const char *name);
/* Aborts if there is none. */
OBJC_EXPORT Class objc_getRequiredClass(const char *name);
/* Returns the number of classes, even if the buffer holds fewer. */
OBJC_EXPORT int objc_getClassList(OBJC_UNRETAINED Class *buffer, int room);
OBJC_EXPORT OBJC_UNRETAINED Class *objc_copyClassList(unsigned *count);
OBJC_EXPORT BOOL class_registerAlias_np(Class cls, const char *alias);
OBJC_EXPORT Class alias_getClass(const char *alias);

/* Classes. A `get` function searches the superclasses too; a `copy` function does not. */

OBJC_EXPORT const char *class_getName(Class cls);
OBJC_EXPORT Class class_getSuperclass(Class cls);
OBJC_EXPORT BOOL class_isMetaClass(Class cls);
OBJC_EXPORT size_t class_getInstanceSize(Class cls);
OBJC_EXPORT int class_getVersion(Class cls);
OBJC_EXPORT void class_setVersion(Class cls, int version);
OBJC_EXPORT Ivar class_getInstanceVariable(Class cls, const char *name);
OBJC_EXPORT Ivar class_getClassVariable(Class cls, const char *name);
OBJC_EXPORT Ivar *class_copyIvarList(Class cls, unsigned *count);
OBJC_EXPORT Method class_getInstanceMethod(Class cls, SEL name);
OBJC_EXPORT Method class_getClassMethod(Class cls, SEL name);
OBJC_EXPORT Method *class_copyMethodList(Class cls, unsigned *count);
OBJC_EXPORT IMP class_getMethodImplementation(Class cls, SEL name);
OBJC_EXPORT IMP class_getMethodImplementation_stret(Class cls, SEL name);
OBJC_EXPORT BOOL class_respondsToSelector(Class cls, SEL name);
/* Also true if a superclass conforms. */
OBJC_EXPORT BOOL class_conformsToProtocol(Class cls, Protocol *protocol);
OBJC_EXPORT Protocol *OBJC_UNRETAINED *class_copyProtocolList(Class cls, unsigned *count);
OBJC_EXPORT objc_property_t class_getProperty(Class cls, const char *name);
OBJC_EXPORT objc_property_t *class_copyPropertyList(Class cls, unsigned *count);
/* Sends +initialize to the object's class, if that has not been done. */
OBJC_EXPORT void objc_send_initialize(id object);

/* Making and changing classes */

OBJC_EXPORT Class objc_allocateClassPair(Class superclass, const char *name, size_t extraBytes);
/* Only before objc_registerClassPair. `alignment` is a logarithm. */
OBJC_EXPORT BOOL class_addIvar(Class cls, const char *name, size_t size, uint8_t alignment, const char *types);
OBJC_EXPORT void objc_registerClassPair(Class cls);
OBJC_EXPORT void objc_disposeClassPair(Class cls);
/* No variable moves, so those of the new superclass must not overlap those of the class. */
OBJC_EXPORT Class class_setSuperclass(Class cls, Class superclass);
OBJC_EXPORT BOOL class_addMethod(Class cls, SEL name, IMP imp, const char *types);
OBJC_EXPORT IMP class_replaceMethod(Class cls, SEL name, IMP imp, const char *types);
OBJC_EXPORT BOOL class_addProtocol(Class cls, Protocol *protocol);
OBJC_EXPORT BOOL class_addProperty(Class cls, const char *name, const objc_property_attribute_t *attributes,
                                   unsigned count);
OBJC_EXPORT void class_replaceProperty(Class cls, const char *name, const objc_property_attribute_t *attributes,
                                       unsigned count);

/* Methods. Argument 0 is self, and argument 1 is _cmd. */

OBJC_EXPORT SEL method_getName(Method method);
OBJC_EXPORT SEL method_getTypedSelector_np(Method method);
OBJC_EXPORT IMP method_getImplementation(Method method);
OBJC_EXPORT IMP method_setImplementation(Method method, IMP imp);
OBJC_EXPORT void method_exchangeImplementations(Method first, Method second);
OBJC_EXPORT const char *method_getTypeEncoding(Method method);
OBJC_EXPORT unsigned method_getNumberOfArguments(Method method);
OBJC_EXPORT char *method_copyReturnType(Method method);
OBJC_EXPORT char *method_copyArgumentType(Method method, unsigned index);
OBJC_EXPORT void method_getReturnType(Method method, char *buffer, size_t room);
OBJC_EXPORT void method_getArgumentType(Method method, unsigned index, char *buffer, size_t room);

/* A block becomes a method if it takes the receiver and then the arguments. */
OBJC_EXPORT IMP imp_implementationWithBlock(id block);
OBJC_EXPORT id imp_getBlock(IMP imp);
OBJC_EXPORT BOOL imp_removeBlock(IMP imp);
OBJC_EXPORT char *block_copyIMPTypeEncoding_np(id block);

/* Selectors with types. The types play no part in dispatch or in sel_isEqual. */

OBJC_EXPORT SEL sel_registerTypedName_np(const char *name, const char *types);
OBJC_EXPORT const char *sel_getType_np(SEL selector);
/* These fill the caller's array, and return how many there are in all. */
OBJC_EXPORT unsigned sel_copyTypes_np(const char *name, const char **types, unsigned room);
OBJC_EXPORT unsigned sel_copyTypedSelectors_np(const char *name, SEL *selectors, unsigned room);

/* Instance variables and properties */

OBJC_EXPORT const char *ivar_getName(Ivar ivar);
OBJC_EXPORT const char *ivar_getTypeEncoding(Ivar ivar);
OBJC_EXPORT ptrdiff_t ivar_getOffset(Ivar ivar);
OBJC_EXPORT const char *property_getName(objc_property_t property);
OBJC_EXPORT const char *property_getAttributes(objc_property_t property);
OBJC_EXPORT objc_property_attribute_t *property_copyAttributeList(objc_property_t property, unsigned *count);
OBJC_EXPORT char *property_copyAttributeValue(objc_property_t property, const char *name);

/* Protocols. A `get` function searches the adopted protocols too. */

OBJC_EXPORT Protocol *objc_getProtocol(const char *name);
OBJC_EXPORT Protocol *OBJC_UNRETAINED *objc_copyProtocolList(unsigned *count);
OBJC_EXPORT const char *protocol_getName(Protocol *protocol);
OBJC_EXPORT BOOL protocol_isEqual(Protocol *first, Protocol *second);
OBJC_EXPORT BOOL protocol_conformsToProtocol(Protocol *protocol, Protocol *other);
OBJC_EXPORT Protocol *OBJC_UNRETAINED *protocol_copyProtocolList(Protocol *protocol, unsigned *count);
OBJC_EXPORT struct objc_method_description protocol_getMethodDescription(Protocol *protocol, SEL name,
                                                                         BOOL required, BOOL instance);
OBJC_EXPORT struct objc_method_description *protocol_copyMethodDescriptionList(Protocol *protocol, BOOL required,
                                                                               BOOL instance, unsigned *count);
/* With the names of classes and the signatures of blocks. */
OBJC_EXPORT const char *_protocol_getMethodTypeEncoding(Protocol *protocol, SEL name, BOOL required, BOOL instance);
OBJC_EXPORT objc_property_t protocol_getProperty(Protocol *protocol, const char *name, BOOL required, BOOL instance);
OBJC_EXPORT objc_property_t *protocol_copyPropertyList(Protocol *protocol, unsigned *count);
OBJC_EXPORT objc_property_t *protocol_copyPropertyList2(Protocol *protocol, unsigned *count, BOOL required,
                                                        BOOL instance);

/* A protocol can be added to until it is registered. */
OBJC_EXPORT Protocol *objc_allocateProtocol(const char *name);
OBJC_EXPORT void protocol_addMethodDescription(Protocol *protocol, SEL name, const char *types, BOOL required,
                                               BOOL instance);
OBJC_EXPORT void protocol_addProtocol(Protocol *protocol, Protocol *adopted);
OBJC_EXPORT void protocol_addProperty(Protocol *protocol, const char *name,
                                      const objc_property_attribute_t *attributes, unsigned count, BOOL required,
                                      BOOL instance);
OBJC_EXPORT void objc_registerProtocol(Protocol *protocol);

/* Called when a collection changes during for...in. With no handler, it aborts. */
OBJC_EXPORT void objc_enumerationMutation(id collection);
OBJC_EXPORT void objc_setEnumerationMutationHandler(void (*handler)(id collection));

/* The characters of type encodings */

#define _C_ID '@'
#define _C_CLASS '#'
#define _C_SEL ':'
#define _C_BOOL 'B'
#define _C_CHR 'c'
#define _C_UCHR 'C'
#define _C_SHT 's'
#define _C_USHT 'S'
#define _C_INT 'i'
#define _C_UINT 'I'
#define _C_LNG 'l'
#define _C_ULNG 'L'
#define _C_LNG_LNG 'q'
#define _C_ULNG_LNG 'Q'
#define _C_INT128 't'
#define _C_UINT128 'T'
#define _C_FLT 'f'
#define _C_DBL 'd'
#define _C_LNG_DBL 'D'
#define _C_BFLD 'b'
#define _C_VOID 'v'
#define _C_UNDEF '?'
#define _C_PTR '^'
#define _C_CHARPTR '*'
#define _C_ATOM '%'
#define _C_ARY_B '['
#define _C_ARY_E ']'
#define _C_UNION_B '('
#define _C_UNION_E ')'
#define _C_STRUCT_B '{'
#define _C_STRUCT_E '}'
#define _C_VECTOR '!'
#define _C_COMPLEX 'j'
#define _C_ATOMIC 'A'
#define _C_CONST 'r'
#define _C_IN 'n'
#define _C_INOUT 'N'
#define _C_OUT 'o'
#define _C_BYCOPY 'O'
#define _C_BYREF 'R'
#define _C_ONEWAY 'V'

#endif
