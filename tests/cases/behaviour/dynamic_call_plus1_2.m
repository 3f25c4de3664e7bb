// Exercises a stored selector that names copy or mutableCopy, whose result an ivar owns.
#import <Foundation/Foundation.h>

static int live;

@interface Stone : NSObject { int carats; }
- (id)initWithCarats:(int)value;
- (int)carats;
@end
@implementation Stone
- (id)initWithCarats:(int)value { self = [super init]; if (self) { carats = value; live++; } return self; }
- (int)carats { return carats; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Snapshot : NSObject { SEL how; id held; } @end
@implementation Snapshot
- (id)initEditable:(BOOL)editable {
    if ((self = [super init])) how = editable ? @selector(mutableCopy) : @selector(copy);
    return self;
}
- (void)capture:(id)source { [held release]; held = [source performSelector:how]; }
- (int)carats { return [[held lastObject] carats]; }
- (void)dealloc { [held release]; [super dealloc]; }
@end

static void run(void) {
    int i;
    for (i = 0; i < 2; i++) {
        NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
        Snapshot *shot = [[Snapshot alloc] initEditable:i];
        [shot capture:[NSMutableArray arrayWithObject:[[[Stone alloc] initWithCarats:i + 2] autorelease]]];
        printf("carats %d\n", [shot carats]);
        [shot release];
        [inner release];
        printf("stones %d\n", live);
    }
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
