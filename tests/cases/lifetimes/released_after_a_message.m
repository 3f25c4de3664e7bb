// Exercises a release that is sent to the result of a message which gives back its receiver.
#import <Foundation/Foundation.h>

@interface Room : NSObject
- (id)describe;
@end

@implementation Room
- (id)describe { puts("a small room"); return self; }
- (void)dealloc { puts("gone"); [super dealloc]; }
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Room *room = [Room new];
    [[room describe] release];
    puts("outside");
    [pool release];
    return 0;
}
