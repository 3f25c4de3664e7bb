// Exercises an owned object stored in a CFTypeRef ivar and given up with CFRelease.
#import <Foundation/Foundation.h>
#import <CoreFoundation/CoreFoundation.h>

static int live;

@interface Letter : NSObject { int words; }
- (id)initWithWords:(int)value;
- (int)words;
@end
@implementation Letter
- (id)initWithWords:(int)value { self = [super init]; if (self) { words = value; live++; } return self; }
- (int)words { return words; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Mailbag : NSObject { CFArrayRef letters; }
@end
@implementation Mailbag
- (void)fill:(int)words {
    Letter *letter = [[Letter alloc] initWithWords:words];
    if (letters) CFRelease(letters);
    letters = (CFArrayRef)[[NSArray alloc] initWithObjects:letter, nil];
    CFRelease(letter);
}
- (int)words { return [[(NSArray *)letters lastObject] words]; }
- (void)dealloc { if (letters) CFRelease(letters); [super dealloc]; }
@end

static void run(void) {
    Mailbag *bag = [Mailbag new];
    [bag fill:30];
    [bag fill:75];
    printf("letters %d\n", live);
    printf("words %d\n", [bag words]);
    [bag release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
