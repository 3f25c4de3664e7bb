// Exercises compatibility macros chosen by __has_feature, mixed with plain manual calls.
#import <Foundation/Foundation.h>

static int live;

#ifndef __has_feature
#define __has_feature(x) 0
#endif
#if __has_feature(objc_arc)
#define KEEP(x) (x)
#define DROP(x)
#define FINISH
#else
#define KEEP(x) [(x) retain]
#define DROP(x) [(x) release]
#define FINISH [super dealloc]
#endif

@interface Lens : NSObject { int focal; }
- (id)initWithFocal:(int)value;
- (int)focal;
@end
@implementation Lens
- (id)initWithFocal:(int)value { self = [super init]; if (self) { focal = value; live++; } return self; }
- (int)focal { return focal; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Camera : NSObject { Lens *lens; } @end
@implementation Camera
- (void)mount:(Lens *)l { Lens *old = lens; lens = KEEP(l); DROP(old); }
- (int)focal { return [lens focal]; }
- (void)dealloc { DROP(lens); FINISH; }
@end

static void run(void) {
    Camera *camera = [Camera new];
    int focal;
    for (focal = 35; focal < 100; focal += 50) {
        Lens *lens = [[Lens alloc] initWithFocal:focal];
        [camera mount:lens];
        [lens release];
    }
    printf("lenses %d, focal %d\n", live, [camera focal]);
    DROP(camera);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
