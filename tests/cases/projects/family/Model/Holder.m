#import "Holder.h"

@implementation Holder
- (void)hold:(id)object {
    [object retain];
    [held release];
    held = object;
}

- (void)dealloc {
    [held release];
    [super dealloc];
}
@end
