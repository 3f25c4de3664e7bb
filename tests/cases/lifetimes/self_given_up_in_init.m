@interface Cluster : Tracer
@end

@implementation Cluster
- (id)initWithNumber:(int)k {
    [self release];
    puts("choosing");
    return (id)newTracer(k);
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    [[[Cluster alloc] initWithNumber:3] release];
    [pool drain];
    return 0;
}
