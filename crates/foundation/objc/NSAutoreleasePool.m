#import "Private.h"

/* The first object in a pool. It frees the pool's own object, even if an outer pool is what drains it. */
@interface _NSPoolOwner : NSObject {
@package
    id pool;
}
@end

@implementation _NSPoolOwner
- (void)dealloc {
    [pool dealloc];
    [super dealloc];
}
@end

@implementation NSAutoreleasePool {
    void *token;
}
- (instancetype)init {
    token = objc_autoreleasePoolPush();
    _NSPoolOwner *owner = [[_NSPoolOwner new] autorelease];
    owner->pool = self;
    return self;
}
+ (void)addObject:(id)object { objc_autorelease_fast_np(object); }
- (void)addObject:(id)object { objc_autorelease_fast_np(object); }
- (void)drain { token ? objc_autoreleasePoolPop(token) : [self dealloc]; }
- (oneway void)release { [self drain]; }
- (instancetype)retain { RAISE(NSInvalidArgumentException, @"a pool cannot be retained"); }
- (instancetype)autorelease { RAISE(NSInvalidArgumentException, @"a pool cannot be autoreleased"); }
@end
