#import "Table.h"

@interface NSSet () {
@package
    Table table;
}
@end

static BOOL isPlain(NSSet *set) { return IS_EXACTLY(set, NSMutableSet, NSSet); }

static void add(Table *table, id object) {
    BOOL isNew;
    _NSTableAdd(table, object, NO, &isNew);
}

/* Consumes the array. */
static id initWithOwned(NSSet *set, NSArray *members) {
    set = [set initWithObjects:members->items count:members->count];
    return [members release], set;
}

/* A snapshot that the caller owns, so that it keeps no member alive for long. */
static NSMutableArray *newMembers(id<NSFastEnumeration> collection) {
    NSMutableArray *members = [NSMutableArray new];
    for (id object in collection) [members addObject:object];
    return members;
}

@implementation NSSet

+ (instancetype)set { return [[self new] autorelease]; }
+ (instancetype)setWithObject:(id)object { return [self setWithObjects:&object count:1]; }
+ (instancetype)setWithObjects:(const id[])objects count:(NSUInteger)count { return [[[self alloc] initWithObjects:objects count:count] autorelease]; }
+ (instancetype)setWithObjects:(id)first, ... {
    WITH_ARGUMENTS(first, return [initWithOwned([self alloc], _NSNewArrayOfArguments(first, list)) autorelease]);
}
+ (instancetype)setWithArray:(NSArray *)array { return [[[self alloc] initWithArray:array] autorelease]; }
+ (instancetype)setWithSet:(NSSet *)other { return [[[self alloc] initWithSet:other] autorelease]; }

- (instancetype)initWithObjects:(const id[])objects count:(NSUInteger)count {
    for (NSUInteger i = 0; i < count; i++) {
        if (!objects[i]) RAISE(NSInvalidArgumentException, @"attempt to insert nil object from objects[%lu]", i);
        add(&table, objects[i]);
    }
    return self;
}
- (instancetype)initWithObjects:(id)first, ... { WITH_ARGUMENTS(first, return initWithOwned(self, _NSNewArrayOfArguments(first, list))); }
- (instancetype)initWithArray:(NSArray *)array { return initWithOwned(self, newMembers(array)); }
- (instancetype)initWithSet:(NSSet *)other { return initWithOwned(self, newMembers(other)); }
- (void)dealloc {
    _NSTableDestroy(&table);
    [super dealloc];
}

- (NSUInteger)count { return table.count; }
- (id)member:(id)object {
    Entry *entry = _NSTableFind(&table, object);
    return entry ? entry->key : nil;
}
- (NSEnumerator *)objectEnumerator { return _NSTableKeyEnumerator(&table, self); }
- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state objects:(id[])buffer count:(NSUInteger)room {
    return isPlain(self) ? _NSTableEnumerate(&table, state, buffer, room) : _NSEnumerateWith(self, @selector(objectEnumerator), state, buffer);
}
- (void)enumerateObjectsUsingBlock:(void (^)(id, BOOL *))block {
    CHECK_NOT_NIL(block, "the block");
    BOOL stop = NO;
    for (id object in self) {
        block(object, &stop);
        if (stop) break;
    }
}
- (void)makeObjectsPerformSelector:(SEL)selector { for (id object in self) [object performSelector:selector]; }
- (void)makeObjectsPerformSelector:(SEL)selector withObject:(id)argument {
    for (id object in self) [object performSelector:selector withObject:argument];
}

- (NSArray *)allObjects { return [newMembers(self) autorelease]; }
- (id)anyObject {
    for (id object in self) return object;
    return nil;
}
- (BOOL)containsObject:(id)object { return [self member:object] != nil; }
- (BOOL)intersectsSet:(NSSet *)other {
    for (id object in self) {
        if ([other member:object]) return YES;
    }
    return NO;
}
- (BOOL)isSubsetOfSet:(NSSet *)other {
    for (id object in self) {
        if (![other member:object]) return NO;
    }
    return YES;
}
- (NSSet *)setByAddingObject:(id)object { return [self setByAddingObjectsFromArray:[NSArray arrayWithObject:object]]; }
- (NSSet *)setByAddingObjectsFromSet:(NSSet *)other { return [self setByAddingObjectsFromArray:other.allObjects]; }
- (NSSet *)setByAddingObjectsFromArray:(NSArray *)array { return [NSSet setWithArray:[self.allObjects arrayByAddingObjectsFromArray:array]]; }
- (NSSet *)objectsPassingTest:(BOOL (^)(id, BOOL *))test {
    NSSet *passed = [NSSet set];
    [self enumerateObjectsUsingBlock:^(id object, BOOL *stop) { if (test(object, stop)) add(&passed->table, object); }];
    return passed;
}

- (BOOL)isEqualToSet:(NSSet *)other { return other && self.count == other.count && [self isSubsetOfSet:other]; }
- (BOOL)isEqual:(id)other { return self == other || [other isKindOfClass:[NSSet class]] && [self isEqualToSet:other]; }
- (NSUInteger)hash { return self.count; }
- (id)copyWithZone:(NSZone *)zone { return object_getClass(self) == [NSSet class] ? [self retain] : [[NSSet alloc] initWithSet:self]; }
- (id)mutableCopyWithZone:(NSZone *)zone { return [[NSMutableSet alloc] initWithSet:self]; }
- (NSString *)description { return _NSDescription(self); }

- (void)_visitStrongReferences:(struct objc_reference_visitor *)visitor {
    NSUInteger position = 0;
    for (Entry *entry; (entry = _NSTableNext(&table, &position));) visitor->visit(visitor, entry->key);
}

@end

@implementation NSMutableSet

+ (instancetype)setWithCapacity:(NSUInteger)capacity { return [[[self alloc] initWithCapacity:capacity] autorelease]; }
- (instancetype)initWithCapacity:(NSUInteger)capacity { return [super init]; }

- (void)addObject:(id)object {
    CHECK_NOT_NIL(object, "the object");
    add(&table, object);
}
- (void)removeObject:(id)object {
    CHECK_NOT_NIL(object, "the object");
    _NSTableRemove(&table, object);
}
- (void)addObjectsFromArray:(NSArray *)array { for (id object in array) [self addObject:object]; }
- (void)unionSet:(NSSet *)other { for (id object in other) [self addObject:object]; }

static void keepIf(NSMutableSet *set, NSSet *other, BOOL isInOther) {
    NSArray *members = newMembers(set);
    for (id object in members) {
        if ([other containsObject:object] != isInOther) [set removeObject:object];
    }
    [members release];
}

- (void)minusSet:(NSSet *)other { keepIf(self, other, NO); }
- (void)intersectSet:(NSSet *)other { keepIf(self, other, YES); }
- (void)removeAllObjects { isPlain(self) ? _NSTableClear(&table) : keepIf(self, nil, YES); }
- (void)setSet:(NSSet *)other {
    NSArray *members = newMembers(other);
    [self removeAllObjects];
    [self addObjectsFromArray:members];
    [members release];
}

@end
