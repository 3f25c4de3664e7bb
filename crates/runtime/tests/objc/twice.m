/* This file is in both the program and a library that it needs. */
#include "root.h"

@interface Twice : Root
@property id value;
@end
@implementation Twice
+ (void)load { record("load"); }
@end

int main(void) {
    @autoreleasepool {
        [Twice new].value = [Root new];
    }
    CHECK(recorded("load") && live() == 0);
    return DONE;
}
