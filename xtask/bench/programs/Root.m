// Compiled without ARC. The two marker methods let either runtime take its fastest paths.
#import "Root.h"
#include <objc/objc-arc.h>

@implementation Root
+ (void)_TrivialAllocInit {}
+ (instancetype)alloc { return class_createInstance(self, 0); }
+ (instancetype)new { return [[self alloc] init]; }
- (instancetype)init { return self; }
- (void)_ARCCompliantRetainRelease {}
- (id)retain { return objc_retain(self); }
- (void)release { objc_release(self); }
- (id)autorelease { return objc_autorelease(self); }
- (void)dealloc { object_dispose(self); }
@end

@implementation List {
    id *items;
    int capacity;
}
- (void)add:(id)element {
    if (_count == capacity) items = realloc(items, (capacity = 2 * capacity + 4) * sizeof(id));
    items[_count++] = objc_retain(element);
}
- (void)removeLast { objc_release(items[--_count]); }
- (id)objectAtIndexedSubscript:(int)index { return items[index]; }
- (unsigned long)countByEnumeratingWithState:(EnumerationState *)state objects:(id *)buffer count:(unsigned long)room {
    state->items = items, state->mutations = state->extra;
    return state->state++ ? 0 : _count;
}
- (void)dealloc {
    while (_count) [self removeLast];
    free(items);
    [super dealloc];
}
@end
