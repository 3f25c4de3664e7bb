// A parameter that needs a qualifier starts with `nonnull`.
#import <Foundation/Foundation.h>
@interface Book : NSObject
@end
@implementation Book
- (void)dealloc { puts("book gone"); [super dealloc]; }
@end
@interface Shelf : NSObject
@end
@implementation Shelf
- (void)take:(nonnull Book *)book {
  if (book) [NSException raise:@"Missing" format:@"no such book"];
}
@end
int main(void) { @autoreleasepool {
  Shelf *s = [[Shelf alloc] init];
  Book *b = [[Book alloc] init];
  @try { [s take:b]; } @catch (NSException *e) { puts("caught"); }
  [b release];
  [s release];
} return 0; }
