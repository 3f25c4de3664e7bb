#import "Private.h"

@implementation NSNull
/* Static, so that no report of leaks counts it. */
static struct { NSUInteger header; Class isa; } sharedNull;
+ (void)load { sharedNull.isa = self; }
+ (NSNull *)null { return (NSNull *)&sharedNull.isa; }
+ (instancetype)allocWithZone:(NSZone *)zone { return [self null]; }
- (instancetype)retain { return self; }
- (oneway void)release {}
- (instancetype)autorelease { return self; }
- (NSUInteger)retainCount { return NSUIntegerMax; }
- (id)copyWithZone:(NSZone *)zone { return self; }
- (NSString *)description { return @"<null>"; }
@end
