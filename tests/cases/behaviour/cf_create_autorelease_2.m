// Exercises a Create-rule array that is kept in an ivar through a cast and released as an object.
#import <Foundation/Foundation.h>
#import <CoreFoundation/CoreFoundation.h>

static int live;

@interface Jar : NSObject { int grams; }
- (id)initWithGrams:(int)value;
- (int)grams;
@end
@implementation Jar
- (id)initWithGrams:(int)value { self = [super init]; if (self) { grams = value; live++; } return self; }
- (int)grams { return grams; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Shelf : NSObject { NSMutableArray *jars; }
@end
@implementation Shelf
- (void)restock:(int)n {
    CFMutableArrayRef fresh = CFArrayCreateMutable(NULL, 0, &kCFTypeArrayCallBacks);
    while (n--) CFArrayAppendValue(fresh, [[[Jar alloc] initWithGrams:n + 100] autorelease]);
    [jars autorelease];
    jars = (NSMutableArray *)fresh;
}
- (int)firstWeight { return [[jars objectAtIndex:0] grams]; }
- (void)dealloc { [jars release]; [super dealloc]; }
@end

static void run(void) {
    Shelf *shelf = [Shelf new];
    int n;
    for (n = 3; n > 0; n--) {
        NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
        [shelf restock:n];
        [inner release];
        printf("jars %d, first %d\n", live, [shelf firstWeight]);
    }
    [shelf release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
