// Casts, lambdas, `auto`, references, conditions that declare, exceptions and `extern "C"`.
#import "Thing.h"
#include <algorithm>
#include <vector>

extern "C" {
void *pack(int number) { return static_cast<void *>([[Thing alloc] initWithNumber:number]); }
int peek(void *context) { return static_cast<Thing *>(context)->number; }
void finish(void *context) { [reinterpret_cast<Thing *>(context) release]; }
}

class Callback {
    void *context;

public:
    Callback(void *given) : context(given) {}
    int call() const { return [static_cast<Thing *>(context) number]; }
};

static void describe(int) { puts("a number"); }
static void describe(void *) { puts("a pointer"); }

static void replace(Thing *&slot, int number) {
    [slot release];
    slot = [[Thing alloc] initWithNumber:number];
}

static Thing *create(int number) { return [[Thing alloc] initWithNumber:number]; }

template <typename F> void twice(F work) {
    work();
    work();
}

static void casts() {
    void *context = pack(1);
    printf("%d\n", peek(context));
    finish(context);
    auto thing = [[Thing alloc] initWithNumber:2];
    Callback callback(thing);
    printf("%d\n", callback.call());
    describe(thing);
    [thing release];
    puts("casts done");
}

static void lambdas() {
    Thing *thing = create(3);
    std::vector<int> numbers{1, 2, 3};
    printf("%d\n", (int)std::count_if(numbers.begin(), numbers.end(), [thing](int each) { return each < [thing number]; }));
    twice([&] {
        Thing *inner = [[Thing alloc] initWithNumber:[thing number] + 1];
        [inner release];
        puts("in a lambda");
    });
    replace(thing, 5);
    if (Thing *other = create(6)) {
        printf("%d\n", [other number]);
        [other release];
        puts("in a condition");
    }
    [thing release];
    puts("lambdas done");
}

static void exceptions() {
    Thing *thing = create(7);
    try {
        if ([thing number] > 0) throw 1;
    } catch (int) {
        puts("caught");
    }
    [thing release];
    puts("exceptions done");
}

int main() {
    @autoreleasepool {
        casts();
        lambdas();
        exceptions();
    }
    return 0;
}
