// Calls that ARC forbids, and that other words can make.
#import <Foundation/Foundation.h>

@interface Page : NSObject <NSCopying>
@end
@implementation Page
+ (id)allocWithZone:(NSZone *)zone { return NSAllocateObject(self, 0, zone); }
- (id)copyWithZone:(NSZone *)zone { return NSShouldRetainWithZone(self, zone) ? [self retain] : [Page new]; }
- (void)turn:(long)count { printf("turned %ld\n", count); }
- (void)dealloc { puts("page gone"); [super dealloc]; }
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableArray *pages = [NSMutableArray array];
    [pages addObject:[Page new]];
    [pages addObject:[[pages lastObject] copy]];
    [[pages lastObject] performSelector:@selector(turn:) withObject:(id)3];
    if (getenv("SHOW_COUNTS")) printf("%lu\n", (unsigned long)[[pages lastObject] retainCount]);
    [pages makeObjectsPerformSelector:@selector(release)];
    [pool drain];
    puts("end");
    return 0;
}
