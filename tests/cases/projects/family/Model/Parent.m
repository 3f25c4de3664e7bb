#import "Parent.h"
#import "Child.h"
#include <stdio.h>

@implementation Parent
- (id)init {
    if ((self = [super init])) {
        child = [[Child alloc] init];
        [child setParent:self];
    }
    return self;
}

- (void)dealloc {
    puts("the parent goes");
    [child release];
    [super dealloc];
}
@end
