// A helper returns the address of one of several owning statics.
#import <Foundation/Foundation.h>
static NSString *shortName, *longName;
@interface Names : NSObject
@end
@implementation Names
+ (NSString **)slotFor:(BOOL)isLong { return isLong ? &longName : &shortName; }
+ (NSString *)nameFor:(BOOL)isLong {
  NSString **slot = [self slotFor:isLong];
  if (!*slot) *slot = [[NSString alloc] initWithFormat:@"n%d", isLong];
  return *slot;
}
@end
int main(void) { @autoreleasepool { printf("%s\n", [[Names nameFor:YES] UTF8String]); } return 0; }
