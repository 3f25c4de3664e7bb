// Exercises a Get-rule value passed through a helper and retained so that it outlives its array.
#import <Foundation/Foundation.h>
#import <CoreFoundation/CoreFoundation.h>

static int live;

@interface Pearl : NSObject { int size; }
- (id)initWithSize:(int)value;
- (int)size;
@end
@implementation Pearl
- (id)initWithSize:(int)value { self = [super init]; if (self) { size = value; live++; } return self; }
- (int)size { return size; }
- (void)dealloc { live--; [super dealloc]; }
@end

static CFTypeRef lastOf(CFArrayRef list) { return CFArrayGetValueAtIndex(list, CFArrayGetCount(list) - 1); }
static Pearl *kept;

static void dive(void) {
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    CFMutableArrayRef net = CFArrayCreateMutable(NULL, 0, &kCFTypeArrayCallBacks);
    CFArrayAppendValue(net, [[[Pearl alloc] initWithSize:4] autorelease]);
    CFArrayAppendValue(net, [[[Pearl alloc] initWithSize:9] autorelease]);
    printf("first %d\n", [(id)CFArrayGetValueAtIndex(net, 0) size]);
    kept = [(id)lastOf(net) retain];
    CFRelease(net);
    [inner release];
}

static void run(void) {
    dive();
    printf("pearls %d, kept %d\n", live, [kept size]);
    [kept release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
