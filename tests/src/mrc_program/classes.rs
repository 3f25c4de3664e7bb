//! The classes of a program: a `Holder` with a random way of owning each slot, and a `Watcher` that owns
//! the holder and is its delegate.

use fastrand::Rng;

pub(super) const SLOTS: usize = 4;

/// What a feature adds to each part of `Holder`.
#[derive(Default, Clone, Copy)]
struct Feature {
    ivar: &'static str,
    declaration: &'static str,
    init: &'static str,
    methods: &'static str,
    dealloc: &'static str,
}

const NOTHING: Feature = Feature { ivar: "", declaration: "", init: "", methods: "", dealloc: "" };

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Answers `slot#` and `setSlot#:`, where `#` stands for its number.
fn slot(random: &mut Rng) -> Feature {
    let dealloc =
        pick(random, &["[_slot# release];", "[_slot# release], _slot# = nil;", "[self setSlot#:nil];"]);
    let init = pick(random, &["", "_slot# = [[Item alloc] init];", "_slot# = [[Item item] retain];"]);
    let property = pick(
        random,
        &[
            "@property (nonatomic, retain) Item *slot#;",
            "@property (retain) Item *slot#;",
            "@property (nonatomic, copy) Item *slot#;",
        ],
    );
    if random.bool() {
        let ivar = pick(random, &["", "Item *_slot#;"]);
        return Feature {
            ivar,
            declaration: property,
            init,
            methods: "@synthesize slot# = _slot#;",
            dealloc,
        };
    }
    let declaration = pick(
        random,
        &[
            "- (Item *)slot#;\n- (void)setSlot#:(Item *)item;",
            "@property (nonatomic, retain) Item *slot#;",
            // The accessors own the value, whatever this says.
            "@property (nonatomic, assign) Item *slot#;",
        ],
    );
    let methods = pick(
        random,
        &[
            "- (Item *)slot# { return _slot#; }\n\
             - (void)setSlot#:(Item *)item {\n[item retain];\n[_slot# release];\n_slot# = item;\n}",
            "- (Item *)slot# { return [[_slot# retain] autorelease]; }\n\
             - (void)setSlot#:(Item *)item {\nif (item != _slot#) {\n[_slot# release];\n_slot# = [item retain];\n}\n}",
            "- (Item *)slot# {\nif (!_slot#) _slot# = [Item new];\nreturn _slot#;\n}\n\
             - (void)setSlot#:(Item *)item {\n[_slot# autorelease];\n_slot# = [item retain];\n}",
            "- (Item *)slot# { return _slot#; }\n\
             - (void)setSlot#:(Item *)item {\nItem *old = _slot#;\n_slot# = [item copy];\n[old release];\n}",
        ],
    );
    Feature { ivar: "Item *_slot#;", declaration, init, methods, dealloc }
}

fn delegate(random: &mut Rng) -> Feature {
    let by_hand = Feature {
        ivar: "id<Listener> delegate;",
        declaration: "- (id<Listener>)delegate;\n- (void)setDelegate:(id<Listener>)listener;",
        methods: "- (id<Listener>)delegate { return delegate; }\n\
                  - (void)setDelegate:(id<Listener>)listener { delegate = listener; }",
        ..NOTHING
    };
    let property = Feature {
        ivar: pick(random, &["", "id<Listener> delegate;"]),
        declaration: "@property (nonatomic, assign) id<Listener> delegate;",
        methods: "@synthesize delegate;",
        ..NOTHING
    };
    pick(random, &[by_hand, property])
}

fn handler(random: &mut Rng) -> Feature {
    let property = Feature {
        declaration: "@property (nonatomic, copy) Handler handler;",
        methods: "@synthesize handler;",
        dealloc: "[handler release];",
        ..NOTHING
    };
    let by_hand = Feature {
        ivar: "Handler handler;",
        declaration: "- (Handler)handler;\n- (void)setHandler:(Handler)block;",
        methods: "- (Handler)handler { return handler; }\n\
                  - (void)setHandler:(Handler)block {\nHandler old = handler;\nhandler = Block_copy(block);\n\
                  Block_release(old);\n}",
        dealloc: "Block_release(handler);",
        ..NOTHING
    };
    pick(random, &[property, by_hand])
}

fn items(random: &mut Rng) -> Feature {
    Feature {
        ivar: "NSMutableArray *items;",
        declaration: "- (NSMutableArray *)items;",
        init: pick(
            random,
            &["items = [[NSMutableArray alloc] init];", "items = [[NSMutableArray array] retain];"],
        ),
        methods: "- (NSMutableArray *)items { return items; }",
        dealloc: "[items release];",
    }
}

/// The watcher's `dealloc` must run before that of its holder, so both may print.
pub(super) fn source(random: &mut Rng) -> String {
    let mut features: Vec<Feature> = (0..SLOTS).map(|_| slot(random)).collect();
    features.extend([delegate(random), handler(random), items(random)]);
    let all = |part: fn(&Feature) -> &'static str| {
        let parts = features.iter().map(part).enumerate().filter(|(_, text)| !text.is_empty());
        parts.map(|(index, text)| text.replace('#', &index.to_string()) + "\n").collect::<String>()
    };
    let [ivars, declarations, init, methods, dealloc] = [
        all(|it| it.ivar),
        all(|it| it.declaration),
        all(|it| it.init),
        all(|it| it.methods),
        all(|it| it.dealloc),
    ];
    let holder = pick(random, &["[[Holder alloc] init]", "[[[Holder new] autorelease] retain]"]);
    let detach = pick(random, &["", "[holder setDelegate:nil];\n"]);
    format!(
        r#"typedef void (^Handler)(void);
@protocol Listener
- (void)heard:(Item *)item;
@end

@interface Holder : NSObject {{
{ivars}}}
{declarations}- (void)watchSelf;
@end

@implementation Holder
{methods}- (id)init {{
if (!(self = [super init])) return nil;
{init}return self;
}}
- (void)watchSelf {{
__block Holder *unretained = self;
[self setHandler:^{{ show([unretained slot0]); }}];
}}
- (void)dealloc {{
printf(" holder");
{dealloc}[super dealloc];
}}
@end

@interface Watcher : NSObject <Listener> {{
Holder *holder;
}}
- (Holder *)holder;
@end

@implementation Watcher
- (id)init {{
if ((self = [super init])) {{
holder = {holder};
[holder setDelegate:self];
}}
return self;
}}
- (Holder *)holder {{ return holder; }}
- (void)heard:(Item *)item {{ show(item); }}
- (void)dealloc {{
printf(" watcher");
{detach}[holder release];
[super dealloc];
}}
@end
"#
    )
}
