#import <Foundation/Foundation.h>

@interface Track : NSObject {
    NSString *_title;
    int _seconds;
}

@property (nonatomic, copy) NSString *title;
@property (nonatomic, readonly) int seconds;

+ (id)trackWithTag:(const char *)tag seconds:(int)seconds;
- (id)initWithTitle:(NSString *)title seconds:(int)seconds;

@end
