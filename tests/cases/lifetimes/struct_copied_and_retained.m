typedef struct {
    NSString *s;
} S;
static S dup(S a) {
    S b = a;
    [b.s retain];
    return b;
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    S a;
    a.s = [[NSString alloc] initWithFormat:@"a long enough string %d", 1];
    S b = dup(a);
    [a.s release];
    puts([b.s UTF8String]);
    [b.s release];
    [pool drain];
    return 0;
}
