static void *saved;
static void reg(void *c) { saved = c; }
static void setup(void) {
    NSMutableString *s = [[[NSMutableString alloc] initWithString:@"a long enough string"] autorelease];
    reg(s);
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    setup();
    puts([(NSString *)saved UTF8String]);
    [pool drain];
    return 0;
}
