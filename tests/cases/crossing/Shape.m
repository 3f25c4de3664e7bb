#import "Shape.h"

int shapes;

@implementation Shape {
    id hidden;
}
- (instancetype)init {
    if ((self = [super init])) hidden = [NSObject new], shapes++;
    return self;
}
- (void)dealloc { shapes--; }
- (NSString *)outline {
    return [NSString stringWithFormat:@"%@ %.0f %d %u %u %d", name, place.y, kind, isOpen, corners, measure(2)];
}
- (Link)relink:(Link)link tally:(Tally)tally { return (Link){ tally.owned, link.watched }; }
- (NSString *)catching:(void (^)(void))block {
    @try { block(); } @catch (NSException *exception) { return exception.reason; }
    return nil;
}
- (void)fail { [NSException raise:NSGenericException format:@"from the library"]; }
- (int (^)(void))counter {
    __block int count = 0;
    return ^{ return ++count + (int)self->corners; };
}
@end
