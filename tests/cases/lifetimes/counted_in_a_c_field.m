#import <CoreFoundation/CoreFoundation.h>

typedef struct {
    CFTypeRef found;
} Search;

static void find(Search *search, CFTypeRef candidate) {
    search->found = CFRetain(candidate);
}

static Tracer *current;

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Search search = { NULL };
    find(&search, [Tracer numbered:1]);
    current = (Tracer *)search.found;
    [pool drain];
    [current hi];
    [current release];
    current = nil;
    puts("end");
    return 0;
}
