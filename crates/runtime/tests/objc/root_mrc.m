#include "root.h"

#include <objc/blocks_runtime.h>

static _Atomic long instances;
static char events[512];

long live(void) { return instances; }

void record(const char *event) { strcat(strcat(events, *events ? " " : ""), event); }

int recorded(const char *expected) {
    int same = strcmp(events, expected) == 0;
    if (!same) fprintf(stderr, "recorded: %s\n", events);
    *events = 0;
    return same;
}

@implementation Root
+ (void)load { objc_create_block_classes_as_subclasses_of(self); }
+ (instancetype)alloc { return instances++, class_createInstance(self, 0); }
+ (instancetype)new { return [[self alloc] init]; }
+ (Class)class { return self; }
- (instancetype)init { return self; }
- (id)copy { return instances++, object_copy(self, 0); }
- (void)_ARCCompliantRetainRelease {}
- (instancetype)retain { return objc_retain_fast_np(self); }
- (void)release { objc_release_fast_np(self); }
- (instancetype)autorelease { return objc_autorelease_fast_np(self); }
- (void)dealloc { object_dispose(self), instances--; }
@end

@implementation NSConstantString {
    uint32_t flags, length, size, hash;
    const char *characters;
}
- (const char *)UTF8String { return characters; }
@end
