// Exercises a base class that makes its subclasses immortal, and overrides that only call super.
#import <Foundation/Foundation.h>

static int live;

@interface Job : NSObject { int number; }
- (id)initWithNumber:(int)number;
- (int)number;
@end
@implementation Job
- (id)initWithNumber:(int)n { self = [super init]; if (self) { number = n; live++; } return self; }
- (int)number { return number; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Immortal : NSObject @end
@implementation Immortal
- (id)retain { return self; }
- (id)autorelease { return self; }
- (oneway void)release {}
@end

@interface Counter : Immortal { int value; } @end
@implementation Counter
+ (Counter *)shared { static Counter *shared; if (!shared) shared = [[self alloc] init]; return shared; }
- (int)next { return ++value; }
@end

@interface Traced : Job @end
@implementation Traced
- (id)retain { return [super retain]; }
- (oneway void)release { [super release]; }
@end

static void run(void) {
    [[Counter shared] next];
    printf("%d\n", [[[[Counter shared] retain] autorelease] next]);
    [[[[Traced alloc] initWithNumber:1] autorelease] number];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
