// Exercises a calloc'd local array of owned objects that is compacted with memmove.
#import <Foundation/Foundation.h>

static int live;

@interface Runner : NSObject { int bib; }
- (id)initWithBib:(int)value;
- (int)bib;
@end
@implementation Runner
- (id)initWithBib:(int)value { self = [super init]; if (self) { bib = value; live++; } return self; }
- (int)bib { return bib; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    int count = 4, i;
    Runner **field = (Runner **)calloc(count, sizeof(Runner *));
    for (i = 0; i < count; i++) field[i] = [[Runner alloc] initWithBib:i + 10];
    [field[1] release];
    memmove(field + 1, field + 2, 2 * sizeof *field);
    count--;
    printf("runners %d\n", live);
    for (i = 0; i < count; i++) printf("bib %d\n", [field[i] bib]);
    while (count--) [field[count] release];
    free(field);
    printf("runners %d\n", live);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
