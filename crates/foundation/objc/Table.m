#import "Table.h"

static NSUInteger hashOf(const Table *table, id key) {
    NSUInteger hash = !table->keys ? [key hash] : table->keys->hash ? table->keys->hash(key) : (NSUInteger)key;
    /* The high half of the product depends on every bit, and is what chooses the slot. */
    return (hash ^ hash >> 32) * 0x9e3779b97f4a7c15 | 1;
}

/* The slot that points to `key`, or else the empty one at which the search for it ends. */
static uint32_t *probe(const Table *table, id key, NSUInteger hash) {
    NSUInteger mask = 2 * table->capacity - 1;
    for (NSUInteger at = hash >> 32;; at++) {
        uint32_t *slot = &table->index[at & mask];
        if (!*slot) return slot;
        Entry *entry = &table->entries[*slot - 1];
        if (entry->hash == hash && areEqual(table->keys, key, entry->key)) return slot;
    }
}

/* Drops the removed entries, and leaves at least as much room as is in use. */
static void rebuild(Table *table) {
    NSUInteger capacity = 4, used = 0;
    while (capacity < 2 * table->count) capacity *= 2;
    if (capacity > UINT32_MAX / 2) [NSException raise:NSMallocException format:@"a collection is too large"];
    for (NSUInteger i = 0; i < table->used; i++) {
        if (table->entries[i].hash) table->entries[used++] = table->entries[i];
    }
    table->entries = _NSResize(table->entries, capacity, sizeof(Entry));
    table->index = memset(_NSResize(table->index, 2 * capacity, sizeof(uint32_t)), 0, 2 * capacity * sizeof(uint32_t));
    table->first = 0, table->used = used, table->capacity = capacity;
    for (NSUInteger i = 0, mask = 2 * capacity - 1; i < used; i++) {
        NSUInteger at = table->entries[i].hash >> 32;
        while (table->index[at & mask]) at++;
        table->index[at & mask] = i + 1;
    }
}

Entry *_NSTableFind(const Table *table, id key) {
    uint32_t position = table->count && (key || table->keys) ? *probe(table, key, hashOf(table, key)) : 0;
    return position ? &table->entries[position - 1] : NULL;
}

Entry *_NSTableAdd(Table *table, id key, BOOL copies, BOOL *isNew) {
    NSUInteger hash = hashOf(table, key);
    uint32_t *slot = table->capacity ? probe(table, key, hash) : NULL;
    if (!(*isNew = !slot || !*slot)) return &table->entries[*slot - 1];
    if (table->used == table->capacity) {
        rebuild(table);
        slot = probe(table, key, hash);
    }
    Entry entry = {copies && !table->keys ? [key copyWithZone:NULL] : hold(table->keys, key), nil, hash};
    table->entries[table->used] = entry;
    *slot = ++table->used;
    table->count++, table->mutations++;
    return &table->entries[table->used - 1];
}

void _NSTableSet(Table *table, id key, id value, BOOL copies) {
    BOOL isNew;
    Entry *entry = _NSTableAdd(table, key, copies, &isNew);
    id old = entry->value;
    entry->value = hold(table->values, value);
    table->mutations++;
    if (!isNew) drop(table->values, old);
}

/* Releasing a member may run any code, so it comes once the table is in order. */
static void dropEntry(const Table *table, Entry entry) {
    const Policy *values = table->values;
    drop(table->keys, entry.key);
    drop(values, entry.value);
}

void _NSTableRemove(Table *table, id key) {
    Entry *entry = _NSTableFind(table, key);
    if (!entry) return;
    entry->hash = 0;
    table->count--, table->mutations++;
    while (table->first < table->used && !table->entries[table->first].hash) table->first++;
    dropEntry(table, *entry);
}

void _NSTableClear(Table *table) {
    Table old = *table;
    *table = (Table){.mutations = old.mutations + 1, .keys = old.keys, .values = old.values};
    NSUInteger position = 0;
    for (Entry *entry; (entry = _NSTableNext(&old, &position));) dropEntry(&old, *entry);
    free(old.entries);
    free(old.index);
}

void _NSTableDestroy(Table *table) {
    _NSTableClear(table);
    free(table->keys);
    free(table->values);
}

void _NSTableCopy(Table *empty, const Table *source) {
    *empty = (Table){.count = source->count, .keys = copyPolicy(source->keys), .values = copyPolicy(source->values)};
    empty->entries = _NSResize(NULL, source->count, sizeof(Entry));
    NSUInteger position = 0;
    for (Entry *entry; (entry = _NSTableNext(source, &position));) {
        empty->entries[empty->used++] = (Entry){hold(source->keys, entry->key), hold(source->values, entry->value), entry->hash};
    }
    rebuild(empty);
}

Entry *_NSTableNext(const Table *table, NSUInteger *position) {
    if (*position < table->first) *position = table->first;
    while (*position < table->used) {
        Entry *entry = &table->entries[(*position)++];
        if (entry->hash) return entry;
    }
    return NULL;
}

NSUInteger _NSTableEnumerate(Table *table, NSFastEnumerationState *state, id *buffer, NSUInteger room) {
    if (state->state && state->extra[0] != table->mutations) objc_enumerationMutation(nil);
    NSUInteger count = 0;
    for (Entry *entry; count < room && (entry = _NSTableNext(table, &state->state));) buffer[count++] = entry->key;
    state->itemsPtr = buffer, state->mutationsPtr = &table->mutations, state->extra[0] = table->mutations;
    return count;
}

NSEnumerator *_NSTableKeyEnumerator(Table *table, id owner) {
    __block NSUInteger position = 0;
    NSUInteger mutations = table->mutations;
    return [_NSBlockEnumerator enumeratorWithBlock:^id {
        if (table->mutations != mutations) objc_enumerationMutation(owner);
        Entry *entry = _NSTableNext(table, &position);
        return entry ? entry->key : nil;
    }];
}

NSUInteger _NSEnumerateWith(id collection, SEL enumerator, NSFastEnumerationState *state, id *buffer) {
    if (!state->extra[1]) state->extra[1] = (unsigned long)[collection performSelector:enumerator];
    return [(id)state->extra[1] countByEnumeratingWithState:state objects:buffer count:1];
}
