// A pool waits in an ivar, and a helper renews it through its address.
#import <Foundation/Foundation.h>

@interface Ticket : NSObject
@end
@implementation Ticket
- (void)dealloc { puts("ticket gone"); [super dealloc]; }
@end

static void renew(NSAutoreleasePool **pool) {
    [*pool drain];
    *pool = [[NSAutoreleasePool alloc] init];
}

@interface Batch : NSObject { NSAutoreleasePool *pool; }
@end
@implementation Batch
- (void)begin { pool = [NSAutoreleasePool new]; }
- (void)next { renew(&pool); }
- (void)end { [pool release]; pool = nil; }
@end

int main(void) {
    Batch *batch = [Batch new];
    [batch begin];
    [[Ticket new] autorelease];
    puts("first");
    [batch next];
    [[Ticket new] autorelease];
    puts("second");
    [batch end];
    [batch end];
    [batch release];
    return 0;
}
