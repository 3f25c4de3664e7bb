#include "loading.h"

@implementation Plugin {
    long own;
}
+ (void)load { record("plugin"); }
+ (Protocol *)protocol { return @protocol(Shared); }
+ (int)catchByClass {
    @autoreleasepool {
        try {
            @throw [self new];
        } catch (Host *caught) {
            return 1;
        }
    }
}
@end

#pragma clang diagnostic ignored "-Wobjc-protocol-method-implementation"
@implementation Host (Upgrade)
- (int)version { return 2; }
@end
