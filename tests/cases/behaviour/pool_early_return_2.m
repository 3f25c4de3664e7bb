// Exercises a per-pass pool released before continue, before a break and inside a switch.
#import <Foundation/Foundation.h>

static int live;

@interface Packet : NSObject { int kind; }
- (id)initWithKind:(int)value;
- (int)kind;
@end
@implementation Packet
- (id)initWithKind:(int)value { self = [super init]; if (self) { kind = value; live++; } return self; }
- (int)kind { return kind; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    int i, score = 0;
    for (i = 0; i < 9; i++) {
        printf("pass %d, packets %d\n", i, live);
        NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
        Packet *packet = [[[Packet alloc] initWithKind:i] autorelease];
        switch ([packet kind]) {
        case 0: [inner release]; continue;
        case 1: score += 10; break;
        default: score++;
        }
        if ([packet kind] == 3) {
            [inner release];
            printf("stopping with %d\n", live);
            break;
        }
        [inner release];
    }
    printf("score %d\n", score);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
