// Exercises an assign property whose value is retained and released by code outside its class.
#import <Foundation/Foundation.h>

static int live;

@interface Crest : NSObject { int year; }
- (id)initWithYear:(int)value;
- (int)year;
@end
@implementation Crest
- (id)initWithYear:(int)value { self = [super init]; if (self) { year = value; live++; } return self; }
- (int)year { return year; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Shield : NSObject
@property (nonatomic, assign) Crest *crest;
@end
@implementation Shield
@synthesize crest;
@end

static void paint(Shield *shield, int year) {
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    [shield.crest release];
    shield.crest = year ? [[Crest alloc] initWithYear:year] : nil;
    [inner release];
}

static void run(void) {
    Shield *shield = [Shield new];
    paint(shield, 1410);
    paint(shield, 1525);
    printf("crests %d\n", live);
    printf("year %d\n", [shield.crest year]);
    paint(shield, 0);
    printf("crests %d\n", live);
    [shield release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
