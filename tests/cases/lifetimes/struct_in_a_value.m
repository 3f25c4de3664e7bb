typedef struct {
    NSString *k;
} E;

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    E e = {[[NSString alloc] initWithFormat:@"a long enough key %d", 1]};
    NSValue *v = [NSValue valueWithBytes:&e objCType:@encode(E)];
    E f;
    [v getValue:&f];
    puts([f.k UTF8String]);
    [f.k release];
    [pool drain];
    return 0;
}
