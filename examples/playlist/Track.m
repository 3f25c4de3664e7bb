#import "Track.h"

#import <CoreFoundation/CoreFoundation.h>

@implementation Track

@synthesize title = _title;
@synthesize seconds = _seconds;

+ (id)trackWithTag:(const char *)tag seconds:(int)seconds {
    NSString *title = (NSString *)CFStringCreateWithCString(NULL, tag, kCFStringEncodingUTF8);
    Track *track = [[self alloc] initWithTitle:title seconds:seconds];
    [title release];
    return [track autorelease];
}

- (id)initWithTitle:(NSString *)title seconds:(int)seconds {
    if ((self = [super init])) {
        _title = [title copy];
        _seconds = seconds;
    }
    return self;
}

- (void)dealloc {
    [_title release];
    [super dealloc];
}

@end
