// A shared instance refuses to be deallocated, and other instances are freed.
#import <Foundation/Foundation.h>
@interface Finder : NSObject
@end
static Finder *shared;
@implementation Finder
+ (id)shared { if (!shared) shared = [[self alloc] init]; return shared; }
- (void)dealloc { if (self != shared) { puts("gone"); [super dealloc]; } }
@end
int main(void) { @autoreleasepool { [Finder shared]; [[[Finder alloc] init] release]; } return 0; }
