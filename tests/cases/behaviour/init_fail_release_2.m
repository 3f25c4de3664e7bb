// Exercises an initializer that discards self for a cached instance, or fails through autorelease.
#import <Foundation/Foundation.h>

static int live;

static NSMutableDictionary *table;
@interface Symbol : NSObject { NSString *text; } @end
@implementation Symbol
- (id)initWithText:(NSString *)t {
    self = [super init];
    live++;
    if ([t length] == 0) { [self autorelease]; return nil; }
    Symbol *known = [table objectForKey:t];
    if (known) {
        [self release];
        self = [known retain];
    } else {
        text = [t copy];
        [table setObject:self forKey:t];
    }
    return self;
}
- (void)dealloc { [text release]; live--; [super dealloc]; }
@end

static void run(void) {
    table = [NSMutableDictionary new];
    Symbol *a = [[Symbol alloc] initWithText:@"car"], *b = [[Symbol alloc] initWithText:@"car"];
    printf("same %d, symbols %d\n", a == b, live);
    printf("empty refused %d\n", [[[Symbol alloc] initWithText:@""] autorelease] == nil);
    [a release];
    [b release];
    [table release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
