static NSString *b[4];
static int n;
static void put(NSString *s) { b[n++] = [s copy]; }
static void drop(void) {
    [b[0] release];
    for (int i = 1; i < n; i++) b[i - 1] = b[i];
    n--;
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    for (int i = 0; i < 3; i++) put([NSString stringWithFormat:@"a long enough key %d", i]);
    while (n) drop();
    [pool drain];
    return 0;
}
