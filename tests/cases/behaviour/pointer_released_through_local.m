// A count that a C pointer holds is given up through a local that nothing else uses.
#import <Foundation/Foundation.h>

@interface Menu : NSObject
@end
@implementation Menu
- (void)dealloc {
    puts("freed");
    [super dealloc];
}
@end

static void *handle;

static void create(void) { handle = [[Menu alloc] init]; }

static void destroy(void) {
    Menu *menu = (Menu *)handle;
    [menu release];
    handle = NULL;
}

int main(void) {
    create();
    puts("created");
    destroy();
    puts("destroyed");
    return 0;
}
