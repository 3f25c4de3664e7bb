// A cache that evicts the least recently used entry: hash chains, and a list with weak back links.
#import "Root.h"

enum { BUCKETS = 1024, CAPACITY = 1000 };

@interface Page : Root
@property (nonatomic) long checksum;
@end
@implementation Page
@end

@interface Entry : Root
@property (nonatomic) unsigned key;
@property (nonatomic) Page *page;
@property (nonatomic) Entry *older, *chained;
@property (nonatomic, weak) Entry *newer;
@end
@implementation Entry
@end

@interface Cache : Root
@property (nonatomic, readonly) long misses;
- (Page *)pageFor:(unsigned)key;
@end

@implementation Cache {
    Entry *buckets[BUCKETS];
    Entry *newest, *oldest;
    int count;
}
- (void)unlink:(Entry *)entry {
    Entry *newer = entry.newer, *older = entry.older;
    if (newer) newer.older = older; else newest = older;
    if (older) older.newer = newer; else oldest = newer;
}
- (void)pushFront:(Entry *)entry {
    entry.newer = nil;
    entry.older = newest;
    newest.newer = entry;
    newest = entry;
    if (!oldest) oldest = entry;
}
- (void)evict {
    Entry *victim = oldest, *previous = nil;
    [self unlink:victim];
    for (Entry *each = buckets[victim.key % BUCKETS]; each != victim; each = each.chained) previous = each;
    if (previous) previous.chained = victim.chained; else buckets[victim.key % BUCKETS] = victim.chained;
    count--;
}
- (Page *)pageFor:(unsigned)key {
    Entry *entry = buckets[key % BUCKETS];
    while (entry && entry.key != key) entry = entry.chained;
    if (entry) {
        [self unlink:entry];
    } else {
        if (count == CAPACITY) [self evict];
        entry = [[Entry alloc] init];
        entry.key = key;
        entry.page = [[Page alloc] init];
        entry.page.checksum = key * 31;
        entry.chained = buckets[key % BUCKETS];
        buckets[key % BUCKETS] = entry;
        count++, _misses++;
    }
    [self pushFront:entry];
    return entry.page;
}
@end

int main(void) {
    Cache *cache = [Cache new];
    long sum = 0;
    for (int batch = 0; batch < 600; batch++) {
        @autoreleasepool {
            for (int i = 0; i < 1000; i++) sum += [cache pageFor:randomBelow(1 + randomBelow(3000))].checksum;
        }
    }
    printf("%ld %ld\n", sum, cache.misses);
}
