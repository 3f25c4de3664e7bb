#import <Foundation/Foundation.h>

/// Its user info has the `item` and the `count` that is left.
extern NSString *const InventoryIsLowNotification;
extern NSString *const OutOfStockException;

@interface Inventory : NSObject {
    NSMutableDictionary *counts;
}

/// Raises `OutOfStockException`, and changes nothing, if there is too little.
- (void)adjust:(NSString *)item by:(NSInteger)change;
- (BOOL)writeToFile:(NSString *)path;

@end
