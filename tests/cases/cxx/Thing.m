#import "Thing.h"

@implementation Thing
+ (Thing *)thing:(int)given { return [[[Thing alloc] initWithNumber:given] autorelease]; }
- (id)initWithNumber:(int)given {
    if ((self = [super init])) number = given;
    return self;
}
- (int)number { return number; }
- (void)dealloc {
    printf("free %d\n", number);
    [super dealloc];
}
@end
