// Members that own, with constructors, copies, moves and assignment, and members that borrow.
#import "Thing.h"
#include <utility>

namespace shop {

class Shelf {
public:
    explicit Shelf(Thing *thing) : item([thing retain]), label([[NSString alloc] initWithUTF8String:"shelf"]) {}
    Shelf(const Shelf &other);
    Shelf(Shelf &&other) : item(other.item), label(other.label) {
        other.item = nil;
        other.label = nil;
    }
    Shelf &operator=(const Shelf &other);
    virtual ~Shelf();
    virtual int number() const { return [item number]; }
    void clear() {
        [this->item release];
        item = nil;
    }

protected:
    Thing *item;
    NSString *label;
};

Shelf::Shelf(const Shelf &other) : item(other.item), label([other.label copy]) { [item retain]; }

Shelf &Shelf::operator=(const Shelf &other) {
    [other.item retain];
    [item release];
    item = other.item;
    return *this;
}

Shelf::~Shelf() {
    [item release];
    [label release];
    puts("shelf gone");
}

struct TallShelf : Shelf {
    TallShelf() : Shelf(nil) { item = [[Thing alloc] initWithNumber:7]; }
    ~TallShelf() override { [spare release]; }
    int number() const override { return [item number] + [spare number]; }
    Thing *spare = [[Thing alloc] initWithNumber:8];
};

} // namespace shop

class Viewer {
    Thing *seen;

public:
    Viewer(Thing *thing) : seen(thing) {}
    void show() const { printf("sees %d\n", [seen number]); }
};

class Registry {
public:
    static Thing *current;
    static void set(Thing *thing) {
        [current release];
        current = [thing retain];
    }
};
Thing *Registry::current = nil;

static void copies() {
    Thing *first = [[Thing alloc] initWithNumber:1], *second = [[Thing alloc] initWithNumber:2];
    shop::Shelf a(first), b(second);
    [first release];
    [second release];
    {
        shop::Shelf c(a);
        a = b;
        printf("%d %d\n", a.number(), c.number());
    }
    shop::Shelf d(std::move(a));
    b.clear();
    puts("copies done");
}

static void borrows() {
    Thing *thing = [[Thing alloc] initWithNumber:3];
    Viewer *viewer = new Viewer(thing);
    viewer->show();
    [thing release];
    puts("not kept by its viewer");
    delete viewer;
    Viewer *pooled = new Viewer([[[Thing alloc] initWithNumber:4] autorelease]);
    puts("kept by the pool");
    pooled->show();
    delete pooled;
}

int main() {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    copies();
    borrows();
    shop::Shelf *tall = new shop::TallShelf;
    printf("%d\n", tall->number());
    delete tall;
    Thing *kept = [[Thing alloc] initWithNumber:9];
    Registry::set(kept);
    [kept release];
    puts("registered");
    Registry::set(nil);
    puts("draining");
    [pool drain];
    return 0;
}
