@implementation NSMutableArray (Taking)
- (id)takeLast {
    id object = [[self lastObject] retain];
    [self removeLastObject];
    return object;
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableArray *all = [NSMutableArray array];
    Tracer *tracer = newTracer(1);
    [all addObject:tracer];
    [tracer release];
    [[[all takeLast] autorelease] hi];
    puts("taken");
    [pool drain];
    return 0;
}
