// flags: -fno-objc-arc
#import <Foundation/Foundation.h>
#include <objc/runtime.h>
#include <pthread.h>

@interface Named : NSObject {
@public
    const char *name;
}
@end
@implementation Named
- (void)dealloc {
    printf("%s\n", name);
    [super dealloc];
}
@end

static id pooled(const char *name) {
    Named *object = [[Named new] autorelease];
    object->name = name;
    return object;
}

static void *forget_to_drain(void *unused) {
    [NSAutoreleasePool new];
    pooled("at the end of the thread");
    return NULL;
}

int main(void) {
    NSAutoreleasePool *outer = [NSAutoreleasePool new];
    id first = pooled("outer");
    @autoreleasepool {
        pooled("block");
        NSAutoreleasePool *abandoned = [[NSAutoreleasePool alloc] init];
        pooled("abandoned");
        [[first retain] autorelease];
        printf("counts %u %u %u %d\n", [outer autoreleaseCount], [abandoned autoreleaseCount],
               [NSAutoreleasePool autoreleaseCountForObject:first], [NSAutoreleasePool currentPool] == abandoned);
    }
    printf("current %d\n", [NSAutoreleasePool currentPool] == outer);

    NSAutoreleasePool *inner = [NSAutoreleasePool new];
    [NSArray arrayWithObject:pooled("in the library's array")];
    [inner emptyPool];
    puts("emptied");
    pooled("after emptying");
    [inner release];

    @try {
        [NSAutoreleasePool new];
        pooled("left by an exception");
        [NSException raise:@"Left" format:@"behind"];
    } @catch (NSException *exception) {
        printf("caught %s\n", [[exception reason] UTF8String]);
    }

    pthread_t thread;
    pthread_create(&thread, NULL, forget_to_drain, NULL);
    pthread_join(thread, NULL);

    // The library allocates it, and the runtime frees it.
    object_dispose([Named new]);
    [outer drain];
    printf("current %d\n", [NSAutoreleasePool currentPool] == nil);
    return 0;
}
