// Exercises children that call their unretained parent from a helper reached by the parent's dealloc.
#import <Foundation/Foundation.h>

static int live;

@class Ledger;
@interface Entry : NSObject { @public Ledger *ledger; int amount; }
- (void)settle;
@end

@interface Ledger : NSObject { @public NSMutableArray *entries; int total; }
- (void)credit:(int)n;
@end
@implementation Entry
- (id)init { if ((self = [super init])) live++; return self; }
- (void)settle { [ledger credit:amount]; }
- (void)dealloc { live--; [super dealloc]; }
@end
@implementation Ledger
- (void)credit:(int)n { total += n; }
- (void)post:(int)n {
    Entry *entry = [Entry new];
    entry->ledger = self;
    entry->amount = n;
    if (!entries) entries = [NSMutableArray new];
    [entries addObject:entry];
    [entry release];
}
- (void)dealloc {
    [entries makeObjectsPerformSelector:@selector(settle)];
    printf("closing total %d\n", total);
    [entries release];
    [super dealloc];
}
@end

static void run(void) {
    Ledger *ledger = [Ledger new];
    [ledger post:15];
    [ledger post:27];
    [ledger release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
