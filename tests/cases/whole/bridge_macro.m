// A cast already has its bridge, through a macro that is empty under MRC.
#import <Foundation/Foundation.h>

#if __has_feature(objc_arc)
#define BRIDGED __bridge
#else
#define BRIDGED
#endif

static void show(void *context) { puts([(BRIDGED NSString *)context UTF8String]); }

int main(void) {
    NSString *word = [[NSString alloc] initWithFormat:@"room %d", 12];
    show((BRIDGED void *)word);
    [word release];
    return 0;
}
