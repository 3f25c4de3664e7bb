// Templates that hold an object for a scope: one retains it, and one adopts its count.
#import "Thing.h"

template <typename T> class Retained {
    T *object;

public:
    Retained(T *given = nil) : object([given retain]) {}
    Retained(const Retained &other) : object([other.object retain]) {}
    ~Retained() { [object release]; }
    Retained &operator=(T *given);
    operator T *() const { return object; }
};

template <typename T> Retained<T> &Retained<T>::operator=(T *given) {
    if (given != object) {
        [object release];
        object = [given retain];
    }
    return *this;
}

template <typename T> class Adopted {
    T object;
    Adopted(const Adopted &);

public:
    explicit Adopted(T given) : object(given) {}
    ~Adopted() { [object release]; }
    void reset(T given) {
        [object release];
        object = given;
    }
    T get() const { return object; }
};

template <typename T> struct Box {
    T value;
    void put(T given) { value = given; }
};

struct Trace {
    ~Trace() { puts("trace"); }
};

static void retained() {
    Thing *thing = [[Thing alloc] initWithNumber:1];
    Retained<Thing> first = thing;
    [thing release];
    {
        Retained<Thing> second(first);
        first = nil;
        printf("%d\n", [second number]);
    }
    puts("retained done");
}

static void adopted() {
    Adopted<Thing *> owner([[Thing alloc] initWithNumber:2]);
    Adopted<id> twice([owner.get() retain]);
    owner.reset([[Thing alloc] initWithNumber:3]);
    puts("still held");
    twice.reset(nil);
    Thing *handed = [[Thing alloc] initWithNumber:7];
    {
        Adopted<Thing *> inner(handed);
        printf("%d\n", [handed number]);
    }
    puts("adopted done");
}

static void boxed() {
    Box<Thing *> box;
    Box<int> plain;
    plain.put(1);
    Thing *thing = [[Thing alloc] initWithNumber:4];
    box.put(thing);
    printf("%d\n", [box.value number]);
    [thing release];
    puts("a box only borrows");
}

static void traced() {
    Thing *thing = [[Thing alloc] initWithNumber:5];
    Trace trace;
    [thing release];
}

int main() {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    Trace afterThePool;
    retained();
    adopted();
    boxed();
    traced();
    [[[Thing alloc] initWithNumber:6] autorelease];
    [pool drain];
    return 0;
}
