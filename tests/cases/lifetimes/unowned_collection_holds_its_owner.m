@interface O : NSObject {
  @public
    NSMutableArray *siblings;
}
@end

@implementation O
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableArray *m = [[NSMutableArray alloc] init];
    O *o = [O new];
    o->siblings = m;
    [m addObject:o];
    [o release];
    [m release];
    [pool drain];
    return 0;
}
