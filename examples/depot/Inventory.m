#import "Inventory.h"

NSString *const InventoryIsLowNotification = @"InventoryIsLowNotification";
NSString *const OutOfStockException = @"OutOfStockException";

static const NSInteger LowWater = 3;

@implementation Inventory

- (id)init {
    if ((self = [super init])) {
        counts = [[NSMutableDictionary alloc] init];
    }
    return self;
}

- (void)adjust:(NSString *)item by:(NSInteger)change {
    NSInteger left = [[counts objectForKey:item] integerValue] + change;
    if (left < 0) {
        [NSException raise:OutOfStockException format:@"%ld more of %@ needed", (long)-left, item];
    }
    NSNumber *count = [NSNumber numberWithInteger:left];
    [counts setObject:count forKey:item];
    if (change < 0 && left < LowWater) {
        NSDictionary *details = [[NSDictionary alloc] initWithObjectsAndKeys:item, @"item", count, @"count", nil];
        [[NSNotificationCenter defaultCenter] postNotificationName:InventoryIsLowNotification
                                                            object:self
                                                          userInfo:details];
        [details release];
    }
}

- (BOOL)writeToFile:(NSString *)path {
    return [counts writeToFile:path atomically:YES];
}

- (void)dealloc {
    [counts release];
    [super dealloc];
}

@end
