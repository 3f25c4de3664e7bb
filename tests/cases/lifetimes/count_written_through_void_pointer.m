static void get(void *out) {
    *(CFStringRef *)out = CFStringCreateWithFormat(NULL, NULL, CFSTR("a long enough string %d"), 1);
}
static NSString *title;

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    CFStringRef name = NULL;
    get(&name);
    title = (NSString *)name;
    puts([title UTF8String]);
    [title release];
    [pool drain];
    return 0;
}
