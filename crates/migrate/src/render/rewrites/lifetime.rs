//! # Lifetimes
//!
//! ARC keeps a local's object to the end of its scope at most. Where MRC kept it longer, and only an
//! unretained reference or a C pointer leads to it, it stays in the pool. Where MRC freed it sooner,
//! and its `dealloc` has effects that the code then looks at, the local is set to nil. A receiver that
//! dies inside its call goes through a local that does not retain.
//!
//! ```objc
//! @interface Log : NSObject
//! @end
//! @implementation Log
//! - (void)dealloc { NSLog(@"closed"); [super dealloc]; }
//! @end
//! void run(NSStream *stream) {
//!     [stream setDelegate:[[[Log alloc] init] autorelease]];
//!     Log *log = [[Log alloc] init];
//!     [log description];
//!     [log release];
//!     NSLog(@"done");
//! }
//! ```
//!
//! ```objc
//! @interface Log : NSObject
//! @end
//! @implementation Log
//! - (void)dealloc { NSLog(@"closed"); }
//! @end
//! void run(NSStream *stream) {
//!     __autoreleasing Log *pooledLog = [[Log alloc] init];
//!     [stream setDelegate:pooledLog];
//!     Log *log = [[Log alloc] init];
//!     [log description];
//!     log = nil;
//!     NSLog(@"done");
//! }
//! ```

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{DeclId, Node, StmtKind, TokenRange};

use crate::decide::table::{Keeper, KeeperForm, Qualifier, Side};
use crate::render::edit::Layer;
use crate::render::editor::{Binding, Distance, Editor};
use crate::render::qualifier;
use crate::render::writer::Part;

const POOLED: Qualifier = Qualifier::Ownership(Ownership::Autoreleasing);

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, body) = (editor.routine, editor.body);
    body.keepers.iter().for_each(|keeper| declare(editor, keeper));
    for &(decl, own) in body.qualifiers.iter().filter(|(decl, _)| !routine.is_enumeration_variable(*decl)) {
        qualify(editor, decl, own);
    }
    body.holders.iter().for_each(|&decl| qualify(editor, decl, Qualifier::Precise));
    let is_cleared = |&decl: &DeclId| {
        editor.types.decl_type(decl).is_const() && body.clears(routine.variable_name(Variable::Local(decl)))
    };
    let constants: Vec<u32> =
        editor.tree.decl_ids().filter(is_cleared).filter_map(|decl| routine.own_const(decl)).collect();
    for range in constants.into_iter().map(TokenRange::at) {
        let outcome = editor
            .writer
            .spot(range)
            .map_or_else(|| editor.writer.unspellable(range), |spot| editor.writer.remove(spot));
        editor.push(range, outcome);
    }
    for (stmt, side, target) in &body.nils {
        let line =
            vec![[editor.clearing(std::slice::from_ref(target), None), vec![Part::text(";")]].concat()];
        let (before, after) = if *side == Side::Before { (line, Vec::new()) } else { (Vec::new(), line) };
        editor.surround(*stmt, Distance::Nil, before, after);
    }
}

/// An optimiser turns the autorelease of a result that has no other use into a release, unless it is `volatile`.
fn qualify(editor: &mut Editor<'_>, decl: DeclId, own: Qualifier) {
    let written = &editor.tree[decl];
    if own == POOLED && editor.routine.uses(Variable::Local(decl)).is_empty() {
        editor.push(written.focus(), editor.writer.wrap(written.focus(), "volatile ", ""));
    }
    let outcomes = qualifier::add(editor.writer, editor.tree, decl, &qualifier::words(own));
    outcomes.into_iter().for_each(|outcome| editor.push(written.declarator, outcome));
}

fn declaration(editor: &Editor<'_>, keeper: &Keeper) -> String {
    let (routine, name, words) = (editor.routine, &keeper.name, qualifier::words(keeper.qualifier));
    let (value, is_unused) =
        (editor.tree.without_casts(editor.effective(keeper.expr)), routine.is_discarded(keeper.expr));
    let is_result = routine.location(value).is_none() || editor.types.send(value).is_some();
    let needs_class =
        keeper.form != KeeperForm::Enclosed || editor.required_binding(keeper.expr) == Binding::Postfix;
    let ty =
        Some(editor.types.ty(editor.effective(keeper.expr))).filter(|ty| ty.is_retainable() && needs_class);
    let declared = ty.map_or(format!("id {name}"), |ty| editor.declare(ty, name));
    match keeper.qualifier == POOLED && is_unused && keeper.form != KeeperForm::Enclosed {
        true if is_result => format!("__attribute__((unused)) {words}volatile id {name}"),
        true => format!("__attribute__((unused)) {words}{declared}"),
        false => words + &declared,
    }
}

fn declare(editor: &mut Editor<'_>, keeper: &Keeper) {
    let (declared, name, range) = (declaration(editor, keeper), &keeper.name, editor.tree[keeper.expr].range);
    match keeper.form {
        KeeperForm::Statement(stmt) => {
            editor.wrap_in(Layer::Keep, keeper.expr, &format!("{declared} = "), "");
            editor.surround(stmt, Distance::Keeper, Vec::new(), Vec::new());
        }
        KeeperForm::Hoisted(stmt) => {
            let line = vec![Part::Text(format!("{declared} = ")), Part::Moved(range), Part::text(";")];
            let emptying = keeper.empties.then(|| {
                let words =
                    editor.routine.tokens().slice(editor.tree[editor.tree.without_parens(keeper.expr)].range);
                vec![Part::Text(format!("{} = nil;", words[0].symbol))]
            });
            editor.surround(
                stmt,
                Distance::moved(range),
                [line].into_iter().chain(emptying).collect(),
                Vec::new(),
            );
            editor.take(range, &[Part::text(name)]);
        }
        KeeperForm::Assigned(stmt) => {
            let stands_alone = matches!(editor.routine.parents.of(keeper.expr), Some(Node::Stmt(own)) if editor.tree[own].kind == StmtKind::Expr(keeper.expr));
            let (open, close) = if stands_alone { ("", "") } else { ("(", ")") };
            editor.surround(
                stmt,
                Distance::Keeper,
                vec![vec![Part::Text(format!("{declared} = nil;"))]],
                Vec::new(),
            );
            editor.wrap_in(Layer::Keep, keeper.expr, &format!("{open}{name} = "), close);
        }
        KeeperForm::Enclosed => {
            editor.wrap_in(Layer::Keep, keeper.expr, &format!("({{ {declared} = "), &format!("; {name}; }})"))
        }
    }
}
