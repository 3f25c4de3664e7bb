#import "Shape.h"

@interface Square : Shape
@end

@implementation Square {
    int side;
}
- (instancetype)init {
    if (!(self = [super init])) return nil;
    int factor = side = 3;
    name = @"a square shape", place = (Place){ 1, 2 }, kind = Solid, isOpen = 1, corners = 260;
    measure = ^(int n) { return n * factor; };
    return self;
}
- (NSString *)outline { return [super.outline stringByAppendingFormat:@" side %d", side]; }
@end

int main(void) {
    @autoreleasepool {
        Square *square = [Square new];
        printf("%s %d\n", square.outline.UTF8String, [square conformsToProtocol:@protocol(Drawable)]);
        Link link = [square relink:(Link){ [Shape new], square } tally:(Tally){ @"tally", 1 }];
        printf("%s %d\n", [link.owned UTF8String], link.watched == square);
        puts([square catching:^{ [NSException raise:NSGenericException format:@"from the program"]; }].UTF8String);
        @try { [square fail]; } @catch (NSException *exception) { puts(exception.reason.UTF8String); } @finally { puts("finally"); }
        int (^counter)(void) = [square counter];
        counter();
        printf("%d\n", counter());
    }
    printf("%d\n", shapes);
}
