typedef struct { void *listener; } Port;

@interface Listener : NSObject { Port *port; }
@end

@implementation Listener
- (id)initWithPort:(Port *)given {
    if ((self = [super init])) (port = given)->listener = self;
    return self;
}
- (void)dealloc {
    port->listener = NULL;
    [super dealloc];
}
@end

int main(void) {
    Port port = { NULL };
    Listener *listener = [[Listener alloc] initWithPort:&port];
    [listener release];
    puts(port.listener ? "hooked" : "free");
    return 0;
}
