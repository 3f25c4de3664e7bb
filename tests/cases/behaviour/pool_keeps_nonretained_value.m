// Exercises autoreleased objects reached only through nonretained NSValues before the pool drains.
#import <Foundation/Foundation.h>

static int live;

@interface Marker : NSObject { int offset; }
- (id)initWithOffset:(int)value;
- (int)offset;
@end
@implementation Marker
- (id)initWithOffset:(int)value { self = [super init]; if (self) { offset = value; live++; } return self; }
- (int)offset { return offset; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    NSMutableArray *index = [NSMutableArray array];
    int i;
    for (i = 1; i <= 3; i++) {
        Marker *marker = [[[Marker alloc] initWithOffset:i * 8] autorelease];
        [index addObject:[NSValue valueWithNonretainedObject:marker]];
    }
    printf("markers %d\n", live);
    for (NSValue *box in index) printf("offset %d\n", [(Marker *)[box nonretainedObjectValue] offset]);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
