#include "root.h"

@protocol Shared
- (int)version;
@end

@interface Host : Root <Shared>
@end

@interface Plugin : Host
+ (Protocol *)protocol;
+ (int)catchByClass;
@end
