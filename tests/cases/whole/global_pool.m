// A pool is kept in a global, for an exit helper to drain.
#import <Foundation/Foundation.h>
static NSAutoreleasePool *mainPool;
static void finish(int code) { [mainPool drain]; exit(code); }
int main(void) {
  mainPool = [[NSAutoreleasePool alloc] init];
  printf("%s\n", [[NSString stringWithFormat:@"%d", 3] UTF8String]);
  finish(0);
}
