#import "Private.h"

@implementation NSEnumerator

- (id)nextObject { RAISE_ABSTRACT(); }
- (NSArray *)allObjects {
    NSMutableArray *rest = [NSMutableArray array];
    for (id object; (object = [self nextObject]);) [rest addObject:object];
    return rest;
}
/* One at a time, so that a loop which ends early leaves the rest. */
- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state objects:(id[])buffer count:(NSUInteger)room {
    state->itemsPtr = buffer, state->mutationsPtr = &state->extra[0];
    return room && (buffer[0] = [self nextObject]);
}

@end

@implementation _NSBlockEnumerator {
    id (^next)(void);
}

+ (NSEnumerator *)enumeratorWithBlock:(id (^)(void))next {
    _NSBlockEnumerator *enumerator = [[self new] autorelease];
    enumerator->next = [next copy];
    return enumerator;
}
- (void)dealloc {
    [next release];
    [super dealloc];
}
/* At the end it lets go of its collection. */
- (id)nextObject {
    id object = next ? next() : nil;
    if (!object) DESTROY(next);
    return object;
}

@end
