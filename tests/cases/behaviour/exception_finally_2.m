// Exercises an owned local released in a catch that rethrows, and again on the normal path.
#import <Foundation/Foundation.h>

static int live;

@interface Journal : NSObject { int serial; }
- (id)initWithSerial:(int)value;
- (int)serial;
@end
@implementation Journal
- (id)initWithSerial:(int)value { self = [super init]; if (self) { serial = value; live++; } return self; }
- (int)serial { return serial; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void commit(NSLock *lock, int serial) {
    Journal *journal = [[Journal alloc] initWithSerial:serial];
    [lock lock];
    @try {
        if ([journal serial] == 2) @throw [NSException exceptionWithName:@"Full" reason:@"no room" userInfo:nil];
    } @catch (id problem) {
        [lock unlock];
        [journal release];
        @throw;
    }
    [lock unlock];
    printf("committed %d\n", [journal serial]);
    [journal release];
}

static void run(void) {
    NSLock *lock = [[NSLock new] autorelease];
    int i;
    for (i = 1; i <= 3; i++) {
        @try { commit(lock, i); }
        @catch (NSException *e) { printf("%s, journals %d\n", [[e name] UTF8String], live); }
    }
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
