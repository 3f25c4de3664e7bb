//! # Ivars, globals and fields
//!
//! Each gets the ownership that the code gave it. One that is never retained becomes `__weak`, or
//! `__unsafe_unretained` where weak is unavailable, where it is read during a `dealloc`, or where
//! MRC code still uses it. Strings and other plain values stay strong, which can do no harm.
//!
//! ```objc
//! @interface Scanner : NSObject {
//!     id delegate;
//!     NSMutableArray *words;
//! }
//! @end
//! @implementation Scanner
//! - (void)startWithDelegate:(id)given {
//!     delegate = given;
//!     words = [[NSMutableArray alloc] init];
//! }
//! - (void)dealloc { [words release]; [super dealloc]; }
//! @end
//! ```
//!
//! ```objc
//! @interface Scanner : NSObject {
//!     __weak id delegate;
//!     NSMutableArray *words;
//! }
//! @end
//! @implementation Scanner
//! - (void)startWithDelegate:(id)given {
//!     delegate = given;
//!     words = [[NSMutableArray alloc] init];
//! }
//! @end
//! ```

use crate::decide::table::Qualified;
use crate::read::written_ownerships;
use crate::render::plan::Plan;
use crate::render::writer::Writer;
use crate::render::{Unit, qualifier};

pub(super) fn rewrite(unit: Unit<'_>, plan: &mut Plan) {
    for place in &unit.decisions.places {
        let ((tree, tokens), decl, keyword) =
            (place.site.syntax(unit.program), place.site.decl, place.ownership.keyword());
        let (writer, words) = (Writer::new(unit.program, tokens), format!("{keyword} "));
        let mut others = written_ownerships(tree, decl).filter(|each| each.ownership != place.ownership);
        if let Some(other) =
            others.next().filter(|_| place.loses_others && place.qualifies == Some(Qualified::Declarator))
        {
            plan.add(writer.replace(other.range, keyword.as_str()));
            continue;
        }
        plan.extend(
            qualifier::remove_other(writer, tree, decl, place.ownership).filter(|_| place.loses_others),
        );
        match place.qualifies {
            Some(Qualified::Declarator) => plan.extend(qualifier::add(writer, tree, decl, &words)),
            Some(Qualified::Declaration) => plan.add(qualifier::add_to_all(writer, tree, decl, &words)),
            Some(Qualified::Pointee) => {
                plan.add(qualifier::add_to_pointee(writer, tree, tree[decl].ty, keyword))
            }
            None => {}
        }
    }
}
