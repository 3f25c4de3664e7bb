#import "Order.h"

NSString *const OrderErrorDomain = @"OrderErrorDomain";

@implementation Order

@synthesize number, change, item, price;

/// Returns what it expected and did not find, or nil.
- (NSString *)scan:(NSScanner *)scanner {
    NSString *verb = nil;
    NSString *name = nil;
    if (![scanner scanString:@"#" intoString:NULL] || ![scanner scanInteger:&number]) {
        return @"an order number";
    }
    [scanner scanCharactersFromSet:[NSCharacterSet letterCharacterSet] intoString:&verb];
    if (![verb isEqualToString:@"ship"] && ![verb isEqualToString:@"receive"]) {
        return @"ship or receive";
    }
    if (![scanner scanInteger:&change]) {
        return @"a quantity";
    }
    if ([verb isEqualToString:@"ship"]) {
        change = -change;
    }
    if (![scanner scanString:@"\"" intoString:NULL] || ![scanner scanUpToString:@"\"" intoString:&name]) {
        return @"an item in quotes";
    }
    item = [name copy];
    if (![scanner scanString:@"\" @" intoString:NULL] || ![scanner scanDouble:&price]) {
        return @"a price";
    }
    return [scanner isAtEnd] ? nil : @"the end of the line";
}

+ (Order *)orderWithLine:(NSString *)line error:(NSError **)error {
    Order *order = [[[self alloc] init] autorelease];
    NSScanner *scanner = [[NSScanner alloc] initWithString:line];
    NSString *expected = [order scan:scanner];
    if (expected && error) {
        NSString *text = [NSString stringWithFormat:@"expected %@ in \"%@\"", expected, line];
        NSDictionary *details = [NSDictionary dictionaryWithObject:text forKey:NSLocalizedDescriptionKey];
        *error = [NSError errorWithDomain:OrderErrorDomain code:[scanner scanLocation] userInfo:details];
    }
    [scanner release];
    return expected ? nil : order;
}

- (NSComparisonResult)compareByNumber:(Order *)other {
    return number < other.number ? NSOrderedAscending : number > other.number;
}

- (NSString *)description {
    return [NSString stringWithFormat:@"#%ld %+ld %@", (long)number, (long)change, item];
}

- (void)dealloc {
    [item release];
    [super dealloc];
}

@end
