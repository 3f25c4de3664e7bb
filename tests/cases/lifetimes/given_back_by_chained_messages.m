@implementation Tracer (Chaining)
- (id)renumber:(int)number {
    n = number;
    return self;
}
- (id)renumberIfOdd:(int)number {
    return number % 2 ? [self renumber:number] : nil;
}
+ (id)newSeven {
    id tracer = [self new];
    return [tracer renumber:7];
}
+ (id)newNine {
    return [[self new] renumberIfOdd:9];
}
@end

static void spend(Tracer *tracer) {
    [tracer hi];
    [tracer release];
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    spend([[[Tracer newSeven] renumber:1] renumber:2]);
    spend([Tracer newNine]);
    [pool drain];
    puts("end");
    return 0;
}
