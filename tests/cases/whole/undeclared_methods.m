// No interface declares what is sent.
#import <Foundation/Foundation.h>

@interface Kettle : NSObject
@end

static void boil(void) {
    Kettle *kettle = [Kettle new];
    [kettle whistle:2];
    puts([[kettle label] UTF8String]);
    [kettle release];
}

@implementation Kettle
- (void)whistle:(int)times { printf("tweet %d\n", times); }
- (NSString *)label { return @"kettle"; }
@end

int main(void) {
    @autoreleasepool { boil(); }
    return 0;
}
