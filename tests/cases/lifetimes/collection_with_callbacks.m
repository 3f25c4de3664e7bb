static const void *keep(CFAllocatorRef allocator, const void *value) { return value; }
static void forget(CFAllocatorRef allocator, const void *value) { puts(value); }
@interface Table : NSObject {
    CFMutableArrayRef rows;
}
@end

@implementation Table
- (id)init {
    self = [super init];
    CFArrayCallBacks callbacks = {0, keep, forget, NULL, NULL};
    rows = CFArrayCreateMutable(NULL, 0, &callbacks);
    CFArrayAppendValue(rows, "row");
    return self;
}
- (void)dealloc {
    CFRelease(rows);
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Table *table = [Table new];
    [table release];
    puts("after");
    [pool drain];
    return 0;
}
