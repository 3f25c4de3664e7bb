#import <Foundation/Foundation.h>

extern NSString *const OrderErrorDomain;

/// One line of an order file, such as `#101 ship 4 "brass hinge" @ 2.50`.
@interface Order : NSObject {
    NSInteger number;
    NSInteger change;
    NSString *item;
    double price;
}

+ (Order *)orderWithLine:(NSString *)line error:(NSError **)error;

@property(readonly) NSInteger number;
/// Negative for goods that leave.
@property(readonly) NSInteger change;
@property(readonly, copy) NSString *item;
@property(readonly) double price;

- (NSComparisonResult)compareByNumber:(Order *)other;

@end
