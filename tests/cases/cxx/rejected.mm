// Exactly the lines marked `// error` are ill-formed under ARC.
#import "Thing.h"

namespace shop {
template <class T> struct Row {
    T first;
    T &at(int) { return first; }
};

class Shelf {
    id item;
    id *slots; // error
    id &other; // error
    const id &seen;

public:
    Shelf(id given);
    ~Shelf() {
        [item release]; // error
    }
    void *raw() const {
        return static_cast<void *>(item); // error
    }
    id cooked(void *pointer) const {
        return reinterpret_cast<id>(pointer); // error
    }
    bool operator!() const { return !item; }
    int number(int scale = 1) const { return scale * [(Thing *)item number]; }
    int number(void *context) const;
};
} // namespace shop

union Either {
    id object;
    int number;
    Either() {}
    ~Either() {}
};

int use(shop::Shelf &shelf, Thing *thing, shop::Row<Thing *> row) {
    Either either;
    row.at(0) = thing;
    auto clear = [&] { thing = nil; };
    clear();
    void *context = thing; // error
    [row.first retain]; // error
    [thing missing]; // error
    return shelf.number() + (thing ? 1 : 0);
}
