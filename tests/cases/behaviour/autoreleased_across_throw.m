// Exercises an exception that unwinds through a frame holding autoreleased and borrowed objects.
#import <Foundation/Foundation.h>

static int live;

@interface Clause : NSObject { int words; }
- (id)initWithWords:(int)value;
- (int)words;
@end
@implementation Clause
- (id)initWithWords:(int)value { self = [super init]; if (self) { words = value; live++; } return self; }
- (int)words { return words; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void reject(Clause *clause) { [NSException raise:@"TooLong" format:@"%d words", [clause words]]; }

static void review(Clause *heading) {
    Clause *body = [[[Clause alloc] initWithWords:90] autorelease];
    if ([body words] > [heading words]) reject(body);
    puts("accepted");
}

static void run(void) {
    Clause *heading = [[Clause alloc] initWithWords:4];
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    @try { review(heading); }
    @catch (NSException *e) { printf("%s\n", [[e reason] UTF8String]); }
    [inner release];
    printf("clauses %d\n", live);
    [heading release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
