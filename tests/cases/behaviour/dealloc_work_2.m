// Exercises a dealloc whose hand-written setter unregisters, and whose superclass then looks at the cleared ivar.
#import <Foundation/Foundation.h>

static int live;

@interface Channel : NSObject { int number; }
- (id)initWithNumber:(int)value;
- (int)number;
@end
@implementation Channel
- (id)initWithNumber:(int)value { self = [super init]; if (self) { number = value; live++; } return self; }
- (int)number { return number; }
- (void)dealloc { live--; [super dealloc]; }
@end

static int listeners;
@interface Tuner : NSObject { Channel *channel; }
@end
@implementation Tuner
- (void)dealloc { printf("base sees %d\n", [channel number]); [super dealloc]; }
@end

@interface Radio : Tuner @end
@implementation Radio
- (void)setChannel:(Channel *)c {
    if (channel) listeners--;
    [channel autorelease];
    channel = [c retain];
    if (channel) listeners++;
}
- (void)dealloc { [self setChannel:nil]; [super dealloc]; }
@end

static void run(void) {
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    Radio *radio = [Radio new];
    [radio setChannel:[[[Channel alloc] initWithNumber:4] autorelease]];
    printf("listeners %d\n", listeners);
    [radio release];
    [inner release];
    printf("listeners %d\n", listeners);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
