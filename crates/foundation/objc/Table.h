/* The hash table behind dictionaries and sets.
 *
 * Entries are kept in the order of their insertion, and a separate open-addressed index points to them.
 * So enumeration does not depend on addresses, and a program prints the same on every run. */
#pragma once

#import "Private.h"

typedef struct {
    id key, value;
    /* Zero for an entry that was removed. */
    NSUInteger hash;
} Entry;

/* All zeroes is an empty table of objects. */
typedef struct {
    Entry *entries;
    /* Twice `capacity` slots, each zero or an entry's position plus one. */
    uint32_t *index;
    /* No entry before `first` is left, and none from `used` on has been written. */
    NSUInteger count, first, used, capacity, mutations;
    Policy *keys, *values;
} Table;

PRIVATE Entry *_NSTableFind(const Table *table, id key);
/* The entry of `key`. A new one has no value, and holds the key or, if it `copies`, a copy of it. */
PRIVATE Entry *_NSTableAdd(Table *table, id key, BOOL copies, BOOL *isNew);
PRIVATE void _NSTableSet(Table *table, id key, id value, BOOL copies);
PRIVATE void _NSTableRemove(Table *table, id key);
PRIVATE void _NSTableClear(Table *table);
PRIVATE void _NSTableDestroy(Table *table);
PRIVATE void _NSTableCopy(Table *empty, const Table *source);
/* The first entry from `*position` on, which it moves past that. NULL at the end. */
PRIVATE Entry *_NSTableNext(const Table *table, NSUInteger *position);
PRIVATE NSUInteger _NSTableEnumerate(Table *table, NSFastEnumerationState *state, id *buffer, NSUInteger room);
PRIVATE NSEnumerator *_NSTableKeyEnumerator(Table *table, id owner);
/* Fast enumeration for a subclass, which has only an enumerator. `state` keeps that between calls. */
PRIVATE NSUInteger _NSEnumerateWith(id collection, SEL enumerator, NSFastEnumerationState *state, id *buffer);

@interface NSDictionary () {
@package
    Table table;
}
@end
