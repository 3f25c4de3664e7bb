// Exercises a pool renewed at the top of a while loop when a byte budget runs out.
#import <Foundation/Foundation.h>

static int live;

@interface Chunk : NSObject { int bytes; }
- (id)initWithBytes:(int)value;
- (int)bytes;
@end
@implementation Chunk
- (id)initWithBytes:(int)value { self = [super init]; if (self) { bytes = value; live++; } return self; }
- (int)bytes { return bytes; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void readChunk(int n, Chunk **chunk) { *chunk = [[[Chunk alloc] initWithBytes:n] autorelease]; }

static void run(void) {
    NSEnumerator *sizes = [[@"40 70 10 0 95 20 60 50" componentsSeparatedByString:@" "] objectEnumerator];
    NSAutoreleasePool *batch = nil;
    NSString *size;
    int budget = 0, total = 0, most = 0;
    while ((size = [sizes nextObject])) {
        if (budget <= 0) {
            [batch release];
            batch = [NSAutoreleasePool new];
            budget = 100;
        }
        Chunk *chunk;
        readChunk([size intValue], &chunk);
        if (live > most) most = live;
        if ([chunk bytes] == 0) continue;
        budget -= [chunk bytes];
        total += [chunk bytes];
    }
    [batch release];
    printf("total %d, bounded %d, chunks %d\n", total, most <= 3, live);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
