// Exercises a __block local, initialised by alloc, that the object's own handler refers to.
#import <Foundation/Foundation.h>

static int live;

@interface Upload : NSObject { NSMutableArray *handlers; @public int sent; }
@end
@implementation Upload
- (id)init { if ((self = [super init])) { handlers = [NSMutableArray new]; live++; } return self; }
- (void)onChunk:(void (^)(int))handler { [handlers addObject:[[handler copy] autorelease]]; }
- (void)push:(int)n { for (void (^handler)(int) in handlers) handler(n); }
- (int)add:(int)n { return sent += n; }
- (void)dealloc { [handlers release]; live--; [super dealloc]; }
@end

static void run(void) {
    __block Upload *upload = [[Upload alloc] init];
    [upload onChunk:^(int n) { printf("sent %d\n", [upload add:n]); }];
    [upload push:512];
    [upload push:100];
    printf("uploads %d\n", live);
    [upload release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
