static const UInt8 *get(void) {
    NSData *d = [[[NSData alloc] initWithBytes:"abcdefghijklmnopqrstuvwxyz" length:27] autorelease];
    return CFDataGetBytePtr((CFDataRef)d);
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    const UInt8 *p = get();
    char *x = malloc(27);
    memset(x, 'z', 26);
    x[26] = 0;
    puts((char *)p);
    free(x);
    [pool drain];
    return 0;
}
