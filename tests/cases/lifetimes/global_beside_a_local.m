static NSMutableArray *lg;
static void show(void) { [lg addObject:@"x"]; }

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableArray *a = [[NSMutableArray alloc] init];
    lg = a;
    show();
    printf("%d\n", (int)[lg count]);
    [a release];
    [pool drain];
    return 0;
}
