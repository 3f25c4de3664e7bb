#import "Table.h"

static BOOL isPlain(NSDictionary *dictionary) { return IS_EXACTLY(dictionary, NSMutableDictionary, NSDictionary); }

/* Consumes the array, in which each object is followed by its key. */
static id initWithPairs(NSDictionary *self, SEL _cmd, NSArray *pairs) {
    NSUInteger count = pairs.count / 2;
    if (pairs.count % 2) [pairs release], RAISE(NSInvalidArgumentException, @"the key cannot be nil");
    id *objects = _NSResize(NULL, count, 2 * sizeof(id)), *keys = objects + count;
    for (NSUInteger i = 0; i < count; i++) objects[i] = pairs[2 * i], keys[i] = pairs[2 * i + 1];
    self = [self initWithObjects:objects forKeys:keys count:count];
    free(objects);
    [pairs release];
    return self;
}

@implementation NSDictionary

+ (instancetype)dictionary { return [[self new] autorelease]; }
+ (instancetype)dictionaryWithObject:(id)object forKey:(id)key { return [self dictionaryWithObjects:&object forKeys:&key count:1]; }
+ (instancetype)dictionaryWithObjects:(const id[])objects forKeys:(const id[])keys count:(NSUInteger)count {
    return [[[self alloc] initWithObjects:objects forKeys:keys count:count] autorelease];
}
+ (instancetype)dictionaryWithObjects:(NSArray *)objects forKeys:(NSArray *)keys { return [[[self alloc] initWithObjects:objects forKeys:keys] autorelease]; }
+ (instancetype)dictionaryWithObjectsAndKeys:(id)first, ... {
    WITH_ARGUMENTS(first, return [initWithPairs([self alloc], @selector(initWithObjectsAndKeys:), _NSNewArrayOfArguments(first, list)) autorelease]);
}
+ (instancetype)dictionaryWithDictionary:(NSDictionary *)other { return [[[self alloc] initWithDictionary:other] autorelease]; }

- (instancetype)initWithObjects:(const id[])objects forKeys:(const id[])keys count:(NSUInteger)count {
    for (NSUInteger i = 0; i < count; i++) {
        if (!objects[i] || !keys[i]) RAISE(NSInvalidArgumentException, @"attempt to insert nil object from objects[%lu]", i);
        _NSTableSet(&table, keys[i], objects[i], YES);
    }
    return self;
}
- (instancetype)initWithObjects:(NSArray *)objects forKeys:(NSArray *)keys {
    if (objects.count != keys.count) RAISE(NSInvalidArgumentException, @"there are %lu objects for %lu keys", objects.count, keys.count);
    NSMutableArray *pairs = [NSMutableArray new];
    for (NSUInteger i = 0; i < keys.count; i++) [pairs addObject:objects[i]], [pairs addObject:keys[i]];
    return initWithPairs(self, _cmd, pairs);
}
- (instancetype)initWithObjectsAndKeys:(id)first, ... { WITH_ARGUMENTS(first, return initWithPairs(self, _cmd, _NSNewArrayOfArguments(first, list))); }
- (instancetype)initWithDictionary:(NSDictionary *)other { return [self initWithDictionary:other copyItems:NO]; }
- (instancetype)initWithDictionary:(NSDictionary *)other copyItems:(BOOL)copies {
    if (!copies && isPlain(self) && isPlain(other)) return _NSTableCopy(&table, &other->table), self;
    NSMutableArray *pairs = [NSMutableArray new];
    for (id key in other) [pairs addObject:copies ? [[other[key] copyWithZone:NULL] autorelease] : other[key]], [pairs addObject:key];
    return initWithPairs(self, _cmd, pairs);
}
- (void)dealloc {
    _NSTableDestroy(&table);
    [super dealloc];
}

- (NSUInteger)count { return table.count; }
- (id)objectForKey:(id)key {
    Entry *entry = _NSTableFind(&table, key);
    return entry ? entry->value : nil;
}
- (id)objectForKeyedSubscript:(id)key { return [self objectForKey:key]; }
- (NSEnumerator *)keyEnumerator { return _NSTableKeyEnumerator(&table, self); }
- (NSEnumerator *)objectEnumerator {
    NSEnumerator *keys = [self keyEnumerator];
    return [_NSBlockEnumerator enumeratorWithBlock:^id {
        id key = [keys nextObject];
        return key ? self[key] : nil;
    }];
}
- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state objects:(id[])buffer count:(NSUInteger)room {
    return isPlain(self) ? _NSTableEnumerate(&table, state, buffer, room) : _NSEnumerateWith(self, @selector(keyEnumerator), state, buffer);
}
- (void)enumerateKeysAndObjectsUsingBlock:(void (^)(id, id, BOOL *))block {
    CHECK_NOT_NIL(block, "the block");
    BOOL stop = NO;
    for (id key in self) {
        block(key, self[key], &stop);
        if (stop) break;
    }
}

- (NSArray *)allKeys {
    NSMutableArray *keys = [NSMutableArray array];
    for (id key in self) [keys addObject:key];
    return keys;
}
- (NSArray *)allValues {
    NSMutableArray *values = [NSMutableArray array];
    for (id key in self) [values addObject:self[key]];
    return values;
}
- (void)getObjects:(id[])objects andKeys:(id[])keys {
    CFDictionaryGetKeysAndValues((CFDictionaryRef)self, (const void **)keys, (const void **)objects);
}
- (NSArray *)allKeysForObject:(id)object {
    NSMutableArray *keys = [NSMutableArray array];
    for (id key in self) {
        if (areEqual(NULL, object, self[key])) [keys addObject:key];
    }
    return keys;
}
- (NSArray *)objectsForKeys:(NSArray *)keys notFoundMarker:(id)marker {
    NSMutableArray *values = [NSMutableArray array];
    for (id key in keys) [values addObject:self[key] ?: marker];
    return values;
}
- (NSArray *)keysSortedByValueUsingComparator:(NSComparator)comparator {
    return [self.allKeys sortedArrayUsingComparator:^(id a, id b) { return comparator(self[a], self[b]); }];
}
- (NSArray *)keysSortedByValueUsingSelector:(SEL)comparator {
    return [self keysSortedByValueUsingComparator:^(id a, id b) { return (NSComparisonResult)[a performSelector:comparator withObject:b]; }];
}

- (BOOL)isEqualToDictionary:(NSDictionary *)other {
    if (!other || self.count != other.count) return NO;
    for (id key in self) {
        if (!areEqual(table.values, self[key], other[key])) return NO;
    }
    return YES;
}
- (BOOL)isEqual:(id)other { return self == other || [other isKindOfClass:[NSDictionary class]] && [self isEqualToDictionary:other]; }
- (NSUInteger)hash { return self.count; }
- (id)copyWithZone:(NSZone *)zone {
    return object_getClass(self) == [NSDictionary class] ? [self retain] : [[NSDictionary alloc] initWithDictionary:self];
}
- (id)mutableCopyWithZone:(NSZone *)zone { return [[NSMutableDictionary alloc] initWithDictionary:self]; }
- (NSString *)description { return _NSDescription(self); }

- (void)_visitStrongReferences:(struct objc_reference_visitor *)visitor {
    NSUInteger position = 0;
    for (Entry *entry; (entry = _NSTableNext(&table, &position));) {
        if (!table.keys) visitor->visit(visitor, entry->key);
        if (!table.values) visitor->visit(visitor, entry->value);
    }
}

@end

@implementation NSMutableDictionary

+ (instancetype)dictionaryWithCapacity:(NSUInteger)capacity { return [[[self alloc] initWithCapacity:capacity] autorelease]; }
- (instancetype)initWithCapacity:(NSUInteger)capacity { return [super init]; }

- (void)setObject:(id)object forKey:(id)key {
    CHECK_NOT_NIL(key, "the key");
    if (!object) RAISE(NSInvalidArgumentException, @"the object cannot be nil (key: %@)", key);
    _NSTableSet(&table, key, object, YES);
}
- (void)removeObjectForKey:(id)key {
    CHECK_NOT_NIL(key, "the key");
    _NSTableRemove(&table, key);
}
- (void)setObject:(id)object forKeyedSubscript:(id)key { object ? [self setObject:object forKey:key] : [self removeObjectForKey:key]; }
- (void)addEntriesFromDictionary:(NSDictionary *)other {
    for (id key in other == self ? nil : other) [self setObject:other[key] forKey:key];
}
- (void)setDictionary:(NSDictionary *)other {
    NSDictionary *entries = [other copy];
    [self removeAllObjects];
    [self addEntriesFromDictionary:entries];
    [entries release];
}
- (void)removeObjectsForKeys:(NSArray *)keys { for (id key in keys) [self removeObjectForKey:key]; }
- (void)removeAllObjects { isPlain(self) ? _NSTableClear(&table) : [self removeObjectsForKeys:self.allKeys]; }

@end
