int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableArray *all = (NSMutableArray *)CFRetain([NSMutableArray array]);
    CFArrayAppendValue((CFMutableArrayRef)all, [@"a" stringByAppendingString:@"b"]);
    printf("%d\n", (int)[all count]);
    [all release];
    [pool drain];
    return 0;
}
