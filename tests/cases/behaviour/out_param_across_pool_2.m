// Exercises an owned temporary carried out of a per-pass pool and handed to an id out-parameter.
#import <Foundation/Foundation.h>

static int live;

@interface Match : NSObject { int line; }
- (id)initWithLine:(int)value;
- (int)line;
@end
@implementation Match
- (id)initWithLine:(int)value { self = [super init]; if (self) { line = value; live++; } return self; }
- (int)line { return line; }
- (void)dealloc { live--; [super dealloc]; }
@end

static BOOL search(int wanted, id *found) {
    int line;
    for (line = 1; line < 6; line++) {
        NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
        Match *match = [[[Match alloc] initWithLine:line] autorelease];
        if ([match line] == wanted) {
            *found = [match retain];
            [inner release];
            [*found autorelease];
            return YES;
        }
        [inner release];
    }
    return NO;
}

static void run(void) {
    id hit = nil;
    printf("found %d\n", search(9, &hit));
    printf("found %d\n", search(4, &hit));
    printf("matches %d\n", live);
    printf("line %d\n", [(Match *)hit line]);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
