/* The order of +load, and a module that arrives later. Only the plug-in links the C++ library. */
#include <dlfcn.h>
#include <objc/hooks.h>

#include "loading.h"

@interface Guest : Host
@end

@implementation Guest (First)
+ (void)load { record("category"); }
@end

@implementation Guest
+ (void)load { record("subclass"); }
@end

@interface Silent : Guest
@end
@implementation Silent
@end

@implementation Host {
    long hidden[3];
}
+ (void)load {
    __attribute__((unused)) __autoreleasing id temporary = [Root new];
    record("superclass");
}
- (int)version { return 1; }
@end

@implementation Plugin (Waiting)
+ (void)load { record("waiting"); }
- (int)extra { return 9; }
@end

static void announce(Class cls, Category category) { record(category ? "(category)" : class_getName(cls)); }

int main(void) {
    CHECK(recorded("superclass subclass category") && live() == 0);
    Guest *guest = [Guest new];
    CHECK([guest version] == 1 && !objc_getClass("Plugin"));

    _objc_load_callback = announce;
    void *library = dlopen("./plugin.so", RTLD_NOW | RTLD_LOCAL);
    CHECK(library && recorded("plugin Plugin waiting (category) (category)"));
    dlclose(library);

    Class plugin = objc_getClass("Plugin");
    CHECK([guest version] == 2 && [[plugin new] extra] == 9 && class_getInstanceSize(plugin) == 40);
    CHECK([plugin protocol] == @protocol(Shared) && [plugin catchByClass]);
    return DONE;
}
