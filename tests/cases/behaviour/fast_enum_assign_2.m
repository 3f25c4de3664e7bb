// Exercises nested enumerations whose variables are replaced by owned stand-ins.
#import <Foundation/Foundation.h>

static int live;

@interface Vote : NSObject { int weight; }
- (id)initWithWeight:(int)value;
- (int)weight;
@end
@implementation Vote
- (id)initWithWeight:(int)value { self = [super init]; if (self) { weight = value; live++; } return self; }
- (int)weight { return weight; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    NSArray *north = [NSArray arrayWithObjects:[[[Vote alloc] initWithWeight:5] autorelease], [NSNull null], nil];
    NSArray *wards = [NSArray arrayWithObjects:north, [[[Vote alloc] initWithWeight:7] autorelease], nil];
    for (id ward in wards) {
        if (![ward isKindOfClass:[NSArray class]]) ward = [NSArray arrayWithObject:ward];
        for (id vote in ward) {
            if (vote == [NSNull null]) vote = [[Vote alloc] initWithWeight:1];
            else [vote retain];
            printf("votes %d\n", live);
            printf("weight %d\n", [(Vote *)vote weight]);
            [vote release];
        }
    }
    printf("wards %d\n", (int)[wards count]);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
