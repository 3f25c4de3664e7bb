// Exercises object pointers copied unretained out of an NSData and out of an array with getObjects:.
#import <Foundation/Foundation.h>

static int live;

@interface Star : NSObject { int magnitude; }
- (id)initWithMagnitude:(int)value;
- (int)magnitude;
@end
@implementation Star
- (id)initWithMagnitude:(int)value { self = [super init]; if (self) { magnitude = value; live++; } return self; }
- (int)magnitude { return magnitude; }
- (void)dealloc { live--; [super dealloc]; }
@end

static int brightest(NSData *packed) {
    Star *pair[2];
    [packed getBytes:pair length:sizeof pair];
    return MIN([pair[0] magnitude], [pair[1] magnitude]);
}

static NSData *pack(NSArray *stars) {
    id both[2];
    [stars getObjects:both range:NSMakeRange(0, 2)];
    return [NSData dataWithBytes:both length:sizeof both];
}

static void run(void) {
    NSMutableArray *stars = [NSMutableArray new];
    int i;
    for (i = 6; i > 0; i -= 4) {
        Star *star = [[Star alloc] initWithMagnitude:i];
        [stars addObject:star];
        [star release];
    }
    for (i = 0; i < 2; i++) {
        int magnitude = brightest(pack(stars));
        printf("magnitude %d, stars %d\n", magnitude, live);
    }
    [stars release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
