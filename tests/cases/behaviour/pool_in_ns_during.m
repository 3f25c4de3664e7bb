// Exercises a pool opened inside NS_DURING and released either there or in NS_HANDLER.
#import <Foundation/Foundation.h>

static int live;

@interface Record : NSObject { int field; }
- (id)initWithField:(int)value;
- (int)field;
@end
@implementation Record
- (id)initWithField:(int)value { self = [super init]; if (self) { field = value; live++; } return self; }
- (int)field { return field; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void load(int n, Record **record) {
    *record = [[[Record alloc] initWithField:n] autorelease];
    if (n == 1) [NSException raise:@"Corrupt" format:@"record %d", n];
}

static void run(void) {
    int n;
    for (n = 0; n < 3; n++) {
        NSAutoreleasePool *volatile inner = nil;
        NS_DURING
            Record *record;
            inner = [NSAutoreleasePool new];
            load(n, &record);
            printf("field %d\n", [record field]);
            [inner release];
        NS_HANDLER
            printf("%s\n", [[localException reason] UTF8String]);
            [inner release];
        NS_ENDHANDLER
        printf("records %d\n", live);
    }
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
