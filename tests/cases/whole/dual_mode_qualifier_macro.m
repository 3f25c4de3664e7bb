// A macro already gives the qualifier under ARC.
#import <Foundation/Foundation.h>
#if __has_feature(objc_arc)
#define BACKREF __unsafe_unretained
#else
#define BACKREF
#endif
@interface Leaf : NSObject {
@public
  BACKREF id branch;
}
@end
@implementation Leaf
- (void)attach:(id)b { branch = b; }
- (void)dealloc { puts("leaf gone"); [super dealloc]; }
@end
int main(void) { @autoreleasepool {
  NSObject *b = [[NSObject alloc] init];
  Leaf *l = [[Leaf alloc] init];
  [l attach:b];
  printf("%d\n", l->branch == b);
  [l release];
  [b release];
} return 0; }
