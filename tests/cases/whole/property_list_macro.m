// The attribute lists of several properties go through one macro.
#import <Foundation/Foundation.h>
#define MAYBE(...) (__VA_ARGS__, nullable)
@interface Tag : NSObject { NSString *_text; id _owner; NSArray *_parts; }
@property MAYBE(copy, nonatomic) NSString *text;
@property MAYBE(readonly, nonatomic) id owner;
@property MAYBE(readonly, nonatomic) NSArray *parts;
@end
@implementation Tag
@synthesize text = _text, owner = _owner, parts = _parts;
- (id)initWithOwner:(id)o { if ((self = [super init])) { _owner = o; _parts = [[NSArray alloc] init]; } return self; }
- (void)dealloc { [_text release]; [_parts release]; [super dealloc]; }
@end
int main(void) { @autoreleasepool {
  Tag *t = [[Tag alloc] initWithOwner:[NSObject class]];
  t.text = @"x";
  printf("%s\n", [t.text UTF8String]);
  [t release];
} return 0; }
