// Exercises owning results from a C function and from a protocol method with a neutral name.
#import <Foundation/Foundation.h>

static int live;

@interface Loaf : NSObject { int grams; }
- (id)initWithGrams:(int)value;
- (int)grams;
@end
@implementation Loaf
- (id)initWithGrams:(int)value { self = [super init]; if (self) { grams = value; live++; } return self; }
- (int)grams { return grams; }
- (void)dealloc { live--; [super dealloc]; }
@end

@protocol Oven
- (Loaf *)bake;
@end

static Loaf *BuildLoaf(int grams) { return grams > 0 ? [[Loaf alloc] initWithGrams:grams] : nil; }
@interface Hearth : NSObject <Oven> @end
@implementation Hearth
- (Loaf *)bake { return BuildLoaf(800); }
@end

@interface Pantry : NSObject <Oven> { Loaf *stock; } @end
@implementation Pantry
- (Loaf *)bake { if (!stock) stock = BuildLoaf(400); return [stock retain]; }
- (void)dealloc { [stock release]; [super dealloc]; }
@end

static void taste(id<Oven> oven) {
    Loaf *loaf = [oven bake];
    printf("%d g\n", [loaf grams]);
    [loaf release];
}

static void run(void) {
    for (id<Oven> oven in [NSArray arrayWithObjects:[[Hearth new] autorelease], [[Pantry new] autorelease], nil]) {
        taste(oven);
        taste(oven);
        printf("loaves %d\n", live);
    }
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
