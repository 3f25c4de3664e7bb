/* What the runtime makes of the metadata that clang emits. */
#include <objc/encoding.h>

#include "root.h"

@protocol Drawing
- (void)drawIn:(Root *)context;
@optional
@property(readonly) int layer;
+ (id)shared;
@end
@protocol Printing <Drawing>
@end

typedef double Vector __attribute__((vector_size(32)));

@interface Shape : Root <Printing> {
  @public
    char tag;
    unsigned char narrow : 1;
    unsigned long wide : 50, crossing : 13;
    short after;
    Vector vector;
    long double extended;
}
@property(nonatomic, copy, getter=label) Root *name;
@property(class, readonly) int sides;
@end
@implementation Shape
+ (int)sides { return 0; }
- (void)drawIn:(Root *)context {}
- (oneway void)move:(const char *)how by:(void (^)(int))step {}
@end

@protocol Extra
@end
@interface Shape (Extra) <Extra>
@property(readonly) int area;
@end
@implementation Shape (Extra)
- (int)area { return 4; }
@end

@compatibility_alias Figure Shape;

/* Its superclass has variables that this file cannot see. */
@interface Labelled : NSConstantString {
  @public
    long own;
}
@end
@implementation Labelled
@end

static void variables_do_not_overlap(void) {
    Shape *shape = [Shape new];
    shape->wide = -1ul >> 14, shape->crossing = 8191, shape->vector += 1.5, shape->extended = 3;
    CHECK(!shape->tag && !shape->narrow && !shape->after && shape->vector[3] == 1.5);
    CHECK((uintptr_t)&shape->vector % 32 == 0 && (uintptr_t)&shape->extended % 16 == 0);
    shape->tag = -1, shape->narrow = 1, shape->after = -1;
    CHECK(shape->wide == -1ul >> 14 && shape->crossing == 8191);
    CHECK(ivar_getOffset(class_getInstanceVariable([Labelled class], "own")) == 32);
    CHECK(class_getInstanceSize([Labelled class]) == 40 && objc_getClass("Figure") == [Shape class]);
}

static void methods(void) {
    Method method = class_getInstanceMethod([Shape class], @selector(move:by:));
    CHECK(method_getName(method) == @selector(move:by:) && method_getNumberOfArguments(method) == 4);
    const char *expected[] = {"@", ":", "r*", "@?", ""};
    char type[8];
    for (unsigned i = 0; i < COUNT(expected); i++) {
        method_getArgumentType(method, i, type, sizeof type);
        CHECK_TEXT(type, expected[i]);
    }
    method_getReturnType(method, type, sizeof type);
    CHECK_TEXT(type, "Vv");
    CHECK(objc_get_type_qualifiers(type) == _F_ONEWAY && *objc_skip_argspec(method_getTypeEncoding(method)) == '@');
}

static void protocols_and_properties(void) {
    Class shape = [Shape class];
    unsigned count;
    CHECK(class_conformsToProtocol(shape, @protocol(Drawing)) && class_conformsToProtocol(shape, @protocol(Extra)));
    CHECK(!protocol_conformsToProtocol(@protocol(Drawing), @protocol(Printing)));
    CHECK(objc_getProtocol("Drawing") == @protocol(Drawing) && [(id)@protocol(Drawing) copy] == @protocol(Drawing));
    free(class_copyProtocolList(shape, &count));
    CHECK(count == 2 && protocol_getMethodDescription(@protocol(Printing), @selector(shared), NO, NO).name);
    CHECK_TEXT(protocol_getMethodDescription(@protocol(Printing), @selector(drawIn:), YES, YES).types, "v24@0:8@16");
    CHECK(strstr(_protocol_getMethodTypeEncoding(@protocol(Drawing), @selector(drawIn:), YES, YES), "\"Root\""));
    CHECK(protocol_getProperty(@protocol(Drawing), "layer", NO, YES));

    char *getter = property_copyAttributeValue(class_getProperty(shape, "name"), "G");
    CHECK_TEXT(getter, "label");
    free(getter);
    CHECK(class_getProperty(shape, "area") && class_getProperty(object_getClass(shape), "sides"));
}

struct Padded { char a; double b; short c[3]; };
struct Bits { char a; unsigned b : 3, : 0, c : 30; unsigned long d : 40; char e; };
union Either { char a[13]; int b; struct Padded *c; };
struct Nested { char a; union Either b; _Complex float c; long double d; void (*e)(int); __unsafe_unretained id f; };

#define CHECK_LAYOUT(type) \
    CHECK(objc_sizeof_type(@encode(type)) == sizeof(type) && objc_alignof_type(@encode(type)) == _Alignof(type) && \
          !*objc_skip_typespec(@encode(type)))

static void encodings_agree_with_the_compiler(void) {
    CHECK_LAYOUT(_Bool);
    CHECK_LAYOUT(__int128);
    CHECK_LAYOUT(_Atomic(short));
    CHECK_LAYOUT(_Complex long double);
    CHECK_LAYOUT(void (^)(void));
    CHECK_LAYOUT(struct Padded[2][3]);
    CHECK_LAYOUT(struct Bits);
    CHECK_LAYOUT(union Either);
    CHECK_LAYOUT(struct Nested);

    struct objc_struct_layout layout;
    unsigned offset, member = 0, expected[] = {0, offsetof(struct Padded, b), offsetof(struct Padded, c)};
    objc_layout_structure(@encode(struct Padded), &layout);
    while (objc_layout_structure_next_member(&layout)) {
        objc_layout_structure_get_info(&layout, &offset, NULL, NULL);
        CHECK(offset == expected[member++]);
    }
    objc_layout_structure_get_info(&layout, &offset, NULL, NULL);
    CHECK(member == 3 && offset == sizeof(struct Padded));
}

int main(void) {
    @autoreleasepool {
        variables_do_not_overlap();
        methods();
        protocols_and_properties();
        encodings_agree_with_the_compiler();
    }
    return DONE;
}
