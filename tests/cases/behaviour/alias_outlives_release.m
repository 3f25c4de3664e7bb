// Exercises an unretained local alias that is still in scope when the only owner lets go.
#import <Foundation/Foundation.h>

static int live;

@interface Session : NSObject { int number; }
- (id)initWithNumber:(int)value;
- (int)number;
@end
@implementation Session
- (id)initWithNumber:(int)value { self = [super init]; if (self) { number = value; live++; } return self; }
- (int)number { return number; }
- (void)dealloc {
    printf("session %d gone\n", number);
    live--;
    [super dealloc];
}
@end

static void run(void) {
    NSMutableDictionary *table = [NSMutableDictionary new];
    Session *session = [[Session alloc] initWithNumber:7];
    [table setObject:session forKey:@"guest"];
    [session release];
    printf("stored %d\n", [session number]);
    [table removeAllObjects];
    printf("sessions %d\n", live);
    [table release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
