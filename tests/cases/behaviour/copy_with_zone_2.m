// manual: NSCopyObject duplicates ivars without retaining them, and ARC has no such function.
#import <Foundation/Foundation.h>

static int live;

@interface Icon : NSObject { int side; }
- (id)initWithSide:(int)value;
- (int)side;
@end
@implementation Icon
- (id)initWithSide:(int)value { self = [super init]; if (self) { side = value; live++; } return self; }
- (int)side { return side; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Badge : NSObject <NSCopying> { Icon *icon; }
@end
@implementation Badge
- (id)init { if ((self = [super init])) icon = [[Icon alloc] initWithSide:16]; return self; }
- (id)copyWithZone:(NSZone *)zone {
    Badge *other = (Badge *)NSCopyObject(self, 0, zone);
    [other->icon retain];
    return other;
}
- (int)side { return [icon side]; }
- (void)dealloc { [icon release]; [super dealloc]; }
@end

static Badge *duplicate(void) {
    Badge *original = [Badge new];
    Badge *other = [original copy];
    [original release];
    return [other autorelease];
}

static void run(void) {
    Badge *badge = duplicate();
    printf("icons %d\n", live);
    printf("side %d\n", [badge side]);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
