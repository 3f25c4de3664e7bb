//! # Singletons
//!
//! ARC forbids overrides of `retain`, `release`, `autorelease` and `retainCount`. Those that only
//! make a shared instance immortal are removed, as its strong global does the same. So are those
//! that only call `super`. Any other is left to a person.
//!
//! ```objc
//! @interface Settings : NSObject
//! @end
//! @implementation Settings
//! + (Settings *)shared {
//!     static Settings *instance;
//!     if (!instance) instance = [[self alloc] init];
//!     return instance;
//! }
//!
//! - (id)retain { return self; }
//!
//! - (oneway void)release {}
//!
//! @end
//! ```
//!
//! ```objc
//! @interface Settings : NSObject
//! @end
//! @implementation Settings
//! + (Settings *)shared {
//!     static Settings *instance;
//!     if (!instance) instance = [[self alloc] init];
//!     return instance;
//! }
//!
//! @end
//! ```

use objc_arc_frontend::sema::Subject;

use crate::read::Spot;
use crate::render::Unit;
use crate::render::plan::Plan;
use crate::render::writer::Writer;

pub(super) fn rewrite(unit: Unit<'_>, plan: &mut Plan) {
    for routine in unit.decisions.removed_methods.iter().map(|&id| &unit.program.routines[id]) {
        let Subject::Method(method, root) = routine.body.subject() else { continue };
        let (head, range) = (
            Writer::new(unit.program, routine.analysis.segment(method.segment).tokens()),
            routine.env()[method].range,
        );
        let body = Writer::new(unit.program, routine.tokens());
        let to_end = |start: Spot| {
            Some(Spot {
                span: start.span.to(body.span_within(routine.tree()[root].range, start.within)?),
                ..start
            })
        };
        let whole = head
            .spots(range)
            .into_iter()
            .filter(|spot| unit.program.spelling(spot.span).starts_with('-'))
            .find_map(to_end);
        plan.add(whole.map_or_else(|| head.unspellable(range), |spot| head.remove(spot)));
    }
}
