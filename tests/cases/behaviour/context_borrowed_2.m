// Exercises self lent as the context of a sort function and as a field of a callback record.
#import <Foundation/Foundation.h>

static int live;

struct hook { void (*call)(void *, int); void *info; };
@interface Judge : NSObject { @public int pivot, heard; }
@end

static NSComparisonResult byDistance(id a, id b, void *info) {
    int pivot = ((Judge *)info)->pivot;
    return abs([a intValue] - pivot) < abs([b intValue] - pivot) ? NSOrderedAscending : NSOrderedDescending;
}

static void hear(void *info, int n) { ((Judge *)info)->heard += n; }
@implementation Judge
- (id)init { if ((self = [super init])) live++; return self; }
- (void)rank:(NSArray *)scores {
    struct hook hook = { hear, self };
    for (NSString *score in [scores sortedArrayUsingFunction:byDistance context:self]) {
        hook.call(hook.info, [score intValue]);
        printf("heard %d, judges %d\n", heard, live);
    }
}
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    Judge *judge = [Judge new];
    judge->pivot = 10;
    [judge rank:[@"2 11 30" componentsSeparatedByString:@" "]];
    [judge release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
