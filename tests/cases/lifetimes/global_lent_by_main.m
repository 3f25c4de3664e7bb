static NSString *cur;
static NSMutableString *lg;
static void show(void) { [lg appendString:cur]; }

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    cur = [NSString stringWithFormat:@"a long enough string %d", 1];
    lg = [NSMutableString string];
    show();
    puts([lg UTF8String]);
    [pool drain];
    return 0;
}
