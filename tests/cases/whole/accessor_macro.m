// One macro writes a getter and a setter.
#import <Foundation/Foundation.h>
#define ACCESSORS(how, type, name, setter) \
- (type)name { return [[name how] autorelease]; } \
- (void)setter:(type)given { [given retain]; [name release]; name = given; }
@interface Card : NSObject { NSString *front; NSString *back; }
@end
@implementation Card
ACCESSORS(retain, NSString *, front, setFront)
ACCESSORS(retain, NSString *, back, setBack)
- (void)dealloc { [front release]; [back release]; [super dealloc]; }
@end
int main(void) { @autoreleasepool {
  Card *c = [[Card alloc] init];
  [c setFront:@"a"]; [c setBack:@"b"];
  printf("%s%s\n", [[c front] UTF8String], [[c back] UTF8String]);
  [c release];
} return 0; }
