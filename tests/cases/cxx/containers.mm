// Containers that own by hand, and containers that only borrow, as ivars, members and locals.
#import "Thing.h"
#include <algorithm>
#include <map>
#include <vector>

typedef std::map<int, Thing *> ThingMap;

@interface Store : NSObject {
    std::vector<Thing *> stock;
    std::vector<Thing *> watchers;
    ThingMap byNumber;
}
@end

@implementation Store
- (void)add:(Thing *)thing { stock.push_back([thing retain]); }
- (void)make:(int)number { stock.push_back([[Thing alloc] initWithNumber:number]); }
- (void)dropLast {
    [stock.back() release];
    stock.pop_back();
}
- (Thing *)takeLast {
    Thing *last = stock.back();
    stock.pop_back();
    return [last autorelease];
}
- (void)remove:(Thing *)thing {
    std::vector<Thing *>::iterator found = std::find(stock.begin(), stock.end(), thing);
    if (found == stock.end()) return;
    stock.erase(found);
    [thing release];
}
- (void)watch:(Thing *)thing { watchers.push_back(thing); }
- (void)unwatch:(Thing *)thing { watchers.erase(std::remove(watchers.begin(), watchers.end(), thing), watchers.end()); }
- (int)watching {
    int sum = 0;
    for (Thing *&each : watchers) sum += [each number];
    return sum;
}
- (void)file:(Thing *)thing under:(int)key {
    [byNumber[key] release];
    byNumber[key] = [thing retain];
}
- (void)fileNew:(int)key { byNumber.insert(std::make_pair(key, [[Thing alloc] initWithNumber:key])); }
- (void)unfile:(int)key {
    ThingMap::iterator found = byNumber.find(key);
    if (found != byNumber.end()) {
        [found->second release];
        byNumber.erase(found);
    }
}
- (void)dealloc {
    for (Thing *each : stock) {
        printf("closing %d\n", [each number]);
        [each release];
    }
    for (ThingMap::iterator each = byNumber.begin(); each != byNumber.end(); ++each) [each->second release];
    puts("store gone");
    [super dealloc];
}
@end

struct Entry {
    int key;
    Thing *thing;
};

static int sum(const std::vector<id> &things);

static void locals() {
    std::vector<id> made;
    for (int i = 20; i < 22; i++) made.push_back([[Thing alloc] initWithNumber:i]);
    Thing *handed = [[Thing alloc] initWithNumber:19];
    made.push_back(handed);
    printf("sum %d\n", sum(made));
    for (size_t i = 0; i < made.size(); i++) [made[i] release];
    puts("locals done");

    std::vector<Entry> entries;
    entries.push_back({1, [[Thing alloc] initWithNumber:22]});
    for (auto &entry : entries) [entry.thing release];
    puts("entries done");
}

static int sum(const std::vector<id> &things) {
    int total = 0;
    for (auto thing : things) total += [(Thing *)thing number];
    return total;
}

static void store() {
    Store *store = [[Store alloc] init];
    Thing *first = [[Thing alloc] initWithNumber:1];
    [store add:first];
    [store watch:first];
    [first release];
    for (int i = 2; i < 6; i++) [store make:i];
    [store dropLast];
    @autoreleasepool {
        printf("took %d\n", [[store takeLast] number]);
    }
    Thing *removed = [[Thing alloc] initWithNumber:6];
    [store add:removed];
    [removed release];
    [store remove:removed];
    Thing *watched = [[Thing alloc] initWithNumber:10];
    [store watch:watched];
    printf("watching %d\n", [store watching]);
    [watched release];
    puts("not kept by watching");
    Thing *filed = [[Thing alloc] initWithNumber:11];
    [store file:filed under:1];
    [filed release];
    [store fileNew:12];
    [store fileNew:13];
    [store file:nil under:1];
    [store unfile:12];
    [store release];
}

static void pooled() {
    Store *store = [[Store alloc] init];
    [store watch:[[[Thing alloc] initWithNumber:30] autorelease]];
    Thing *local = [[[Thing alloc] initWithNumber:31] autorelease];
    [store watch:local];
    printf("watching %d\n", [store watching]);
    [store unwatch:local];
    [store release];
}

int main() {
    @autoreleasepool {
        locals();
        store();
        pooled();
    }
    return 0;
}
