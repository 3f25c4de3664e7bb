/* Arrays. The storage has room at both ends, so a queue costs no more than a stack. */
#import "Private.h"

NSArray *_NSNewArrayOfArguments(id first, va_list rest) {
    NSArray *array = [NSArray new];
    for (id object = first; object; object = va_arg(rest, id)) [array _insert:object at:array->count];
    return array;
}

static BOOL isPlain(NSArray *array) { return IS_EXACTLY(array, NSMutableArray, NSArray); }

/* Stable, with `spare` as long as `items`. */
static void mergeSort(id *items, id *spare, NSUInteger count, NSComparator compare) {
    if (count < 2) return;
    NSUInteger half = count / 2, left = 0, right = half, out = 0;
    mergeSort(items, spare, half, compare);
    mergeSort(items + half, spare, count - half, compare);
    memcpy(spare, items, half * sizeof(id));
    while (left < half) items[out++] = right < count && compare(spare[left], items[right]) > 0 ? items[right++] : spare[left++];
}

@implementation NSArray

+ (instancetype)array { return [[self new] autorelease]; }
+ (instancetype)arrayWithObject:(id)object { return [self arrayWithObjects:&object count:1]; }
+ (instancetype)arrayWithObjects:(const id[])objects count:(NSUInteger)length {
    return [[[self alloc] initWithObjects:objects count:length] autorelease];
}
+ (instancetype)arrayWithObjects:(id)first, ... {
    NSArray *all;
    WITH_ARGUMENTS(first, all = _NSNewArrayOfArguments(first, list));
    id array = [self arrayWithArray:all];
    return [all release], array;
}
+ (instancetype)arrayWithArray:(NSArray *)array { return [[[self alloc] initWithArray:array] autorelease]; }

- (instancetype)initWithObjects:(const id[])objects count:(NSUInteger)length {
    for (NSUInteger i = 0; i < length; i++) {
        if (!objects[i]) RAISE(NSInvalidArgumentException, @"attempt to insert nil object from objects[%lu]", i);
    }
    if (length) items = _NSResize(NULL, capacity = length, sizeof(id));
    for (; count < length; count++) items[count] = objc_retain(objects[count]);
    return self;
}
- (instancetype)initWithObjects:(id)first, ... {
    NSArray *all;
    WITH_ARGUMENTS(first, all = _NSNewArrayOfArguments(first, list));
    self = [self initWithArray:all];
    return [all release], self;
}
- (instancetype)initWithArray:(NSArray *)array {
    if (isPlain(array) && !array->policy) return [self initWithObjects:array->items count:array->count];
    if (isPlain(array) && isPlain(self)) {
        for (policy = copyPolicy(array->policy); count < array->count;) [self _insert:array->items[count] at:count];
        return self;
    }
    id *objects = _NSScratch(array.count, sizeof(id));
    [array getObjects:objects range:NSMakeRange(0, array.count)];
    return [self initWithObjects:objects count:array.count];
}
- (instancetype)initWithArray:(NSArray *)array copyItems:(BOOL)copies {
    if (!copies) return [self initWithArray:array];
    NSMutableArray *all = [NSMutableArray array];
    for (id object in array) [all addObject:[[object copyWithZone:NULL] autorelease]];
    return [self initWithArray:all];
}
- (void)dealloc {
    for (NSUInteger i = 0; i < count; i++) drop(policy, items[i]);
    free(items - slack);
    free(policy);
    [super dealloc];
}

/* Puts the members in the middle of storage that has at least as much room again. */
static void spread(NSArray *array, BOOL needsFront) {
    NSUInteger capacity = MAX(2 * array->count, 4), slack = needsFront ? (capacity - array->count + 1) / 2 : 0;
    id *items = (id *)_NSResize(NULL, capacity, sizeof(id)) + slack;
    if (array->count) memcpy(items, array->items, array->count * sizeof(id));
    free(array->items - array->slack);
    array->items = items, array->slack = slack, array->capacity = capacity;
}

- (void)_insert:(id)object at:(NSUInteger)index {
    BOOL isFront = index < count / 2;
    if (isFront ? !slack : slack + count == capacity) spread(self, isFront);
    if (isFront) memmove(items - 1, items, index * sizeof(id)), items--, slack--;
    else if (index < count) memmove(items + index + 1, items + index, (count - index) * sizeof(id));
    items[index] = hold(policy, object);
    count++, mutations++;
}

- (NSUInteger)count { return count; }
- (id)objectAtIndex:(NSUInteger)index {
    CHECK_INDEX(index, count);
    return items[index];
}
- (id)objectAtIndexedSubscript:(NSUInteger)index { return [self objectAtIndex:index]; }
- (id)firstObject { return self.count ? [self objectAtIndex:0] : nil; }
- (id)lastObject { return self.count ? [self objectAtIndex:self.count - 1] : nil; }
- (void)getObjects:(id[])buffer { [self getObjects:buffer range:NSMakeRange(0, self.count)]; }
- (void)getObjects:(id[])buffer range:(NSRange)range {
    CHECK_RANGE(range, self.count);
    for (NSUInteger i = 0; i < range.length; i++) buffer[i] = [self objectAtIndex:range.location + i];
}

- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state objects:(id[])buffer count:(NSUInteger)room {
    if (state->state && state->extra[0] != mutations) objc_enumerationMutation(self);
    NSUInteger start = state->state, length = self.count - MIN(start, self.count);
    if (isPlain(self)) state->itemsPtr = items + start;
    else if ((length = MIN(length, room))) [self getObjects:state->itemsPtr = buffer range:NSMakeRange(start, length)];
    state->state += length, state->mutationsPtr = &mutations, state->extra[0] = mutations;
    return length;
}
- (NSEnumerator *)objectEnumerator {
    __block NSUInteger next = 0;
    NSUInteger seen = mutations;
    return [_NSBlockEnumerator enumeratorWithBlock:^id {
        if (mutations != seen) objc_enumerationMutation(self);
        return next < self.count ? self[next++] : nil;
    }];
}
/* Removing the object that it has just given is an old idiom, which Cocoa allows. */
- (NSEnumerator *)reverseObjectEnumerator {
    __block NSUInteger left = self.count;
    return [_NSBlockEnumerator enumeratorWithBlock:^id { return left ? self[--left] : nil; }];
}
- (void)enumerateObjectsUsingBlock:(void (^)(id, NSUInteger, BOOL *))block { [self enumerateObjectsWithOptions:0 usingBlock:block]; }
- (void)enumerateObjectsWithOptions:(NSEnumerationOptions)options usingBlock:(void (^)(id, NSUInteger, BOOL *))block {
    CHECK_NOT_NIL(block, "the block");
    BOOL stop = NO, isReversed = (options & NSEnumerationReverse) != 0;
    for (NSUInteger i = isReversed ? self.count - 1 : 0; !stop && i < self.count; i += isReversed ? -1 : 1) block(self[i], i, &stop);
}
- (void)makeObjectsPerformSelector:(SEL)selector { for (id object in self) [object performSelector:selector]; }
- (void)makeObjectsPerformSelector:(SEL)selector withObject:(id)argument {
    for (id object in self) [object performSelector:selector withObject:argument];
}

- (BOOL)containsObject:(id)object { return [self indexOfObject:object] != NSNotFound; }
- (NSUInteger)indexOfObject:(id)object { return [self indexOfObject:object inRange:NSMakeRange(0, self.count)]; }
- (NSUInteger)indexOfObject:(id)object inRange:(NSRange)range {
    CHECK_RANGE(range, self.count);
    for (NSUInteger i = range.location; i < NSMaxRange(range); i++) {
        if (areEqual(policy, object, [self objectAtIndex:i])) return i;
    }
    return NSNotFound;
}
- (NSUInteger)indexOfObjectIdenticalTo:(id)object {
    return [self indexOfObjectPassingTest:^BOOL(id member, NSUInteger index, BOOL *stop) { return member == object; }];
}
- (NSUInteger)indexOfObjectPassingTest:(BOOL (^)(id, NSUInteger, BOOL *))test {
    BOOL stop = NO;
    for (NSUInteger i = 0; !stop && i < self.count; i++) {
        if (test(self[i], i, &stop)) return i;
    }
    return NSNotFound;
}

static NSArray *immutable(NSMutableArray *owned) {
    object_setClass(owned, [NSArray class]);
    return [owned autorelease];
}

- (NSArray *)arrayByAddingObject:(id)object { return [self arrayByAddingObjectsFromArray:[NSArray arrayWithObject:object]]; }
- (NSArray *)arrayByAddingObjectsFromArray:(NSArray *)other {
    NSMutableArray *all = [[NSMutableArray alloc] initWithArray:self];
    [all addObjectsFromArray:other];
    return immutable(all);
}
- (NSArray *)subarrayWithRange:(NSRange)range {
    CHECK_RANGE(range, self.count);
    NSMutableArray *part = [NSMutableArray new];
    for (NSUInteger i = range.location; i < NSMaxRange(range); i++) [part addObject:self[i]];
    return immutable(part);
}
- (NSString *)componentsJoinedByString:(NSString *)separator {
    NSMutableString *text = [NSMutableString string];
    for (NSUInteger i = 0; i < self.count; i++) {
        if (i && separator) [text appendString:separator];
        [text appendString:[self[i] description] ?: @"(null)"];
    }
    return text;
}

/* It sorts borrowed pointers, so an exception from the comparator leaves every count as it was. */
- (NSArray *)sortedArrayUsingComparator:(NSComparator)comparator {
    CHECK_NOT_NIL(comparator, "the comparator");
    NSUInteger length = self.count;
    id *objects = _NSScratch(length, 2 * sizeof(id));
    [self getObjects:objects range:NSMakeRange(0, length)];
    mergeSort(objects, objects + length, length, comparator);
    return [NSArray arrayWithObjects:objects count:length];
}

#define BY_SELECTOR ^NSComparisonResult(id a, id b) { return (NSComparisonResult)[a performSelector:comparator withObject:b]; }
#define BY_FUNCTION ^NSComparisonResult(id a, id b) { return comparator(a, b, context); }
- (NSArray *)sortedArrayUsingSelector:(SEL)comparator { return [self sortedArrayUsingComparator:BY_SELECTOR]; }
- (NSArray *)sortedArrayUsingFunction:(NSInteger (*)(id, id, void *))comparator context:(void *)context {
    return [self sortedArrayUsingComparator:BY_FUNCTION];
}

- (BOOL)isEqualToArray:(NSArray *)other {
    if (!other || self.count != other.count) return NO;
    for (NSUInteger i = 0; i < self.count; i++) {
        if (!areEqual(policy, self[i], other[i])) return NO;
    }
    return YES;
}
- (BOOL)isEqual:(id)other { return self == other || [other isKindOfClass:[NSArray class]] && [self isEqualToArray:other]; }
- (NSUInteger)hash { return self.count; }
- (id)copyWithZone:(NSZone *)zone { return object_getClass(self) == [NSArray class] ? [self retain] : [[NSArray alloc] initWithArray:self]; }
- (id)mutableCopyWithZone:(NSZone *)zone { return [[NSMutableArray alloc] initWithArray:self]; }
- (NSString *)description { return _NSDescription(self); }

- (void)_visitStrongReferences:(struct objc_reference_visitor *)visitor {
    for (NSUInteger i = 0; !policy && i < count; i++) visitor->visit(visitor, items[i]);
}

@end

@implementation NSMutableArray

+ (instancetype)arrayWithCapacity:(NSUInteger)room { return [[[self alloc] initWithCapacity:room] autorelease]; }
- (instancetype)initWithCapacity:(NSUInteger)room { return [super init]; }

- (void)insertObject:(id)object atIndex:(NSUInteger)index {
    CHECK_NOT_NIL(object || policy, "the object");
    if (index != count) CHECK_INDEX(index, count);
    [self _insert:object at:index];
}
- (void)removeObjectAtIndex:(NSUInteger)index {
    CHECK_INDEX(index, count);
    id object = items[index];
    if (index < count / 2) memmove(items + 1, items, index * sizeof(id)), items++, slack++;
    else memmove(items + index, items + index + 1, (count - index - 1) * sizeof(id));
    count--, mutations++;
    drop(policy, object);
}
- (void)replaceObjectAtIndex:(NSUInteger)index withObject:(id)object {
    CHECK_NOT_NIL(object || policy, "the object");
    CHECK_INDEX(index, count);
    id old = items[index];
    items[index] = hold(policy, object);
    mutations++;
    drop(policy, old);
}

- (void)addObject:(id)object { [self insertObject:object atIndex:self.count]; }
- (void)addObjectsFromArray:(NSArray *)other {
    for (NSUInteger i = 0, length = other.count; i < length; i++) [self addObject:other[i]];
}
- (void)setObject:(id)object atIndexedSubscript:(NSUInteger)index {
    index == self.count ? [self addObject:object] : [self replaceObjectAtIndex:index withObject:object];
}
- (void)exchangeObjectAtIndex:(NSUInteger)first withObjectAtIndex:(NSUInteger)second {
    id other = self[second], moved = hold(policy, self[first]);
    [self replaceObjectAtIndex:first withObject:other];
    [self replaceObjectAtIndex:second withObject:moved];
    drop(policy, moved);
}

- (void)removeLastObject { if (self.count) [self removeObjectAtIndex:self.count - 1]; }
- (void)removeAllObjects { while (self.count) [self removeObjectAtIndex:0]; }
- (void)removeObjectsInRange:(NSRange)range {
    CHECK_RANGE(range, self.count);
    while (range.length--) [self removeObjectAtIndex:range.location + range.length];
}
/* The array may have the only reference to the object that it is still looking for. */
- (void)removeObject:(id)object {
    id wanted = hold(policy, object);
    for (NSUInteger i = self.count; i--;) {
        if (i < self.count && areEqual(policy, wanted, self[i])) [self removeObjectAtIndex:i];
    }
    drop(policy, wanted);
}
- (void)removeObjectIdenticalTo:(id)object {
    for (NSUInteger i = self.count; i--;) {
        if (i < self.count && self[i] == object) [self removeObjectAtIndex:i];
    }
}
- (void)removeObjectsInArray:(NSArray *)other {
    NSArray *removed = [other copy];
    for (id object in removed) [self removeObject:object];
    [removed release];
}
- (void)replaceObjectsInRange:(NSRange)range withObjectsFromArray:(NSArray *)other {
    CHECK_RANGE(range, self.count);
    NSArray *added = [other copy];
    [self removeObjectsInRange:range];
    for (id object in added) [self insertObject:object atIndex:range.location++];
    [added release];
}
- (void)setArray:(NSArray *)other { [self replaceObjectsInRange:NSMakeRange(0, self.count) withObjectsFromArray:other]; }

/* The sorted copy must not outlive this, as it keeps every member alive. An exception leaves the pool open. */
- (void)sortUsingComparator:(NSComparator)comparator { @autoreleasepool { [self setArray:[self sortedArrayUsingComparator:comparator]]; } }
- (void)sortUsingSelector:(SEL)comparator { [self sortUsingComparator:BY_SELECTOR]; }
- (void)sortUsingFunction:(NSInteger (*)(id, id, void *))comparator context:(void *)context { [self sortUsingComparator:BY_FUNCTION]; }

@end
