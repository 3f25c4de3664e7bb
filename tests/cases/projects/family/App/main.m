#import "../Model/Holder.h"
#import "../Model/Parent.h"
#include <stdio.h>

unsigned long owners(void);

int main(void) {
    Holder *holder = [[Holder alloc] init];
    Parent *parent = [[Parent alloc] init];
    [holder hold:parent];
    [parent release];
    printf("held, by %lu\n", owners());
    [holder hold:nil];
    puts("dropped");
    [holder release];
    return 0;
}
