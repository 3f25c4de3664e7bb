// Checks arrays, dictionaries and sets: order, copying, growth, exceptions, subclasses and bridging.
#import <Foundation/Foundation.h>

#define SHOW(...) puts([NSString stringWithFormat:__VA_ARGS__].UTF8String)
#define RAISED(...) ({ NSString *name = @"nothing"; @try { __VA_ARGS__; } @catch (NSException *e) { name = e.name; } name; })
static NSString *joined(NSArray *array) { return [array componentsJoinedByString:@","]; }
static NSString *sorted(NSArray *array) { return joined([array sortedArrayUsingSelector:@selector(compare:)]); }

@interface Evens : NSArray
@end
@implementation Evens
- (NSUInteger)count { return 20; }
- (id)objectAtIndex:(NSUInteger)index { return @(2 * index); }
@end
@interface Person : NSObject { NSString *_secret; }
@property int age;
@property Person *friend;
@end
@implementation Person
@end

int main(void) {
    @autoreleasepool {
        NSMutableArray<NSNumber *> *queue = [NSMutableArray array];
        for (int i = 0; i < 5000; i++) {
            [queue insertObject:@(i) atIndex:i % 3 == 0 ? 0 : i % 3 == 1 ? queue.count : queue.count / 3];
            if (i % 5 == 4) [queue removeObjectAtIndex:i % 2 ? 0 : queue.count / 2];
        }
        unsigned long digest = 0;
        for (NSNumber *each in queue) digest = digest * 31 + each.intValue;
        SHOW(@"%lu %lu", queue.count, digest);
        NSMutableArray *words = [@[ @"pear", @"fig", @"plum", @"yam", @"fig" ] mutableCopy];
        NSArray *before = [words copy];
        [words sortUsingComparator:^(NSString *a, NSString *b) { return [@(a.length) compare:@(b.length)]; }];
        SHOW(@"%@ %@", joined([words valueForKey:@"length"]), joined(before.reverseObjectEnumerator.allObjects));
        [words setArray:before];
        [words removeObject:@"fig"];
        [words exchangeObjectAtIndex:0 withObjectAtIndex:2];
        words[3] = @"end";
        SHOW(@"%@ %d %lu %d", joined(words), [before isKindOfClass:[NSMutableArray class]], [words indexOfObject:@"plum"], [words indexOfObject:@"x"] == NSNotFound);
        id nothing = nil;
        SHOW(@"%@ %@ %@", RAISED([words objectAtIndex:4]), RAISED([words addObject:nothing]), RAISED([(id)before addObject:@1]));
        SHOW(@"%@", RAISED(for (id each in words) [words removeLastObject]));
        int sum = 0;
        for (NSNumber *each in [Evens new]) sum += each.intValue;
        SHOW(@"%d %@", sum, joined([[Evens new] subarrayWithRange:NSMakeRange(2, 3)]));

        NSMutableDictionary *table = [NSMutableDictionary dictionary];
        for (int i = 0; i < 3000; i++) {
            table[@(i * 7 % 1000)] = @(i);
            if (i % 3 == 0) table[@(i * 11 % 1000)] = nil;
        }
        digest = 0;
        for (NSNumber *key in [table copy]) digest += key.intValue * [table[key] intValue];
        SHOW(@"%lu %lu %d", table.count, digest, [table isEqual:[table mutableCopy]]);
        NSMutableString *key = [@"key" mutableCopy];
        [table setDictionary:[NSDictionary dictionaryWithObjectsAndKeys:@2, @"b", @3, key, @1, @"z", nil]];
        [key appendString:@"!"];
        SHOW(@"%@ %@ %@", sorted(table.allKeys), joined([table keysSortedByValueUsingSelector:@selector(compare:)]), RAISED([table setObject:nothing forKey:@"k"]));

        NSMutableSet *set = [NSMutableSet setWithObjects:@1, @2, @2.0, @3, @4, nil];
        [set minusSet:[NSSet setWithObject:@1]];
        [set unionSet:[NSSet setWithArray:@[ @4, @5 ]]];
        [set intersectSet:[NSSet setWithArray:@[ @2, @5, @4, @9 ]]];
        SHOW(@"%@ %d %d", sorted(set.allObjects), [set isSubsetOfSet:[set setByAddingObject:@0]], [set containsObject:@3]);

        Person *person = [Person new];
        person.friend = [Person new];
        [person setValue:@30 forKeyPath:@"friend.age"];
        [person setValue:@"hush" forKey:@"secret"];
        SHOW(@"%@ %@ %@", [person valueForKeyPath:@"friend.age"], [person valueForKey:@"secret"], RAISED([person valueForKey:@"other"]));
        NSError *error = [NSError errorWithDomain:@"Test" code:3 userInfo:@{ NSLocalizedDescriptionKey : @"broken" }];
        SHOW(@"%@ %@ %@ %@", error.localizedDescription, [NSNull null], RAISED(NSCAssert(sum < 0, @"sum %d", sum)), RAISED([person performSelector:@selector(count)]));
    }
}
