#import "Child.h"

@implementation Child
- (void)setParent:(Parent *)aParent {
    parent = aParent;
}
@end
