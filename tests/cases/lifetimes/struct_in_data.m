typedef struct {
    NSString *k;
    int n;
} E;

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableData *d = [NSMutableData data];
    for (int i = 0; i < 2; i++) {
        E e = {[[NSString alloc] initWithFormat:@"a long enough key %d", i], i};
        [d appendBytes:&e length:sizeof e];
    }
    E *p = [d mutableBytes];
    for (int i = 0; i < 2; i++) {
        puts([p[i].k UTF8String]);
        [p[i].k release];
    }
    [pool drain];
    return 0;
}
