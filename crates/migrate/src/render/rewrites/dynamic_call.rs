//! # Calls chosen at run time
//!
//! ARC takes the result of `performSelector:` or of an `IMP` to be unowned. If the code released it,
//! that release is kept. A literal selector of an owning family becomes a plain message. A
//! result that nobody uses may be no object at all, and ARC would retain it. So that call becomes a plain
//! message too if it can, and otherwise its result is cast away. The counts are those of the original, so clang's
//! warning of a possible leak is switched off.
//!
//! ```objc
//! void use(id factory, SEL maker) {
//!     id tool = [factory performSelector:maker];
//!     NSLog(@"%@", tool);
//!     [tool release];
//! }
//! void notify(id target, SEL action) { [target performSelector:action withObject:nil]; }
//! ```
//!
//! ```objc
//!
//! #pragma clang diagnostic ignored "-Warc-performSelector-leaks"
//! void use(id factory, SEL maker) {
//!     id tool = [factory performSelector:maker];
//!     NSLog(@"%@", tool);
//!     CFBridgingRelease((__bridge CFTypeRef)tool);
//! }
//! void notify(id target, SEL action) { (void)(__bridge void *)[target performSelector:action withObject:nil]; }
//! ```

use objc_arc_frontend::sema::Subject;
use objc_arc_frontend::syntax::{ExprId, ExprKind, TokenRange};
use objc_arc_frontend::{Symbol, sym};

use crate::decide::table::Dispatch;
use crate::render::edit::Layer;
use crate::render::editor::Editor;
use crate::render::plan::Outcome;
use crate::render::writer::{Part, Writer};

/// ARC takes no count with the result, and neither did the original.
const NO_WARNING: &str = "#pragma clang diagnostic ignored \"-Warc-performSelector-leaks\"";

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    if editor.body.performs_unknown && !editor.program.text(editor.routine.span.file).contains(NO_WARNING) {
        editor.plan.declarations.push(NO_WARNING);
    }
    for &(call, ref dispatch) in &editor.body.dispatches {
        match dispatch {
            Dispatch::Direct(selector) => send_directly(editor, call, *selector),
            Dispatch::Retyped(result) => {
                retype(editor, call, &result.as_ref().map_or("void".to_owned(), |to| to.value().to_string()))
            }
            Dispatch::Untyped => retype(editor, call, "void *"),
            Dispatch::Discarded => editor.wrap_in(Layer::Value, call, "(void)(__bridge void *)", ""),
            Dispatch::AsPointer => editor.wrap_in(Layer::Value, call, "(__bridge void *)", ""),
            Dispatch::Unretained => editor.wrap_in(Layer::Value, call, "(__bridge id)(__bridge void *)", ""),
        }
    }
    if let (Some(locals), Subject::Function(function, _)) =
        (&editor.body.untyped_result, editor.routine.body.subject())
    {
        let head = Writer::new(editor.program, editor.routine.analysis.segment(function.segment).tokens());
        editor.plan.extend(untype(head, editor.routine.env()[function].specifiers));
        editor
            .plan
            .extend(locals.iter().filter_map(|&decl| untype(editor.writer, editor.tree[decl].specifiers)));
    }
}

fn untype(writer: Writer<'_>, specifiers: TokenRange) -> Option<Outcome> {
    let index = writer.tokens.slice(specifiers).iter().position(|token| token.symbol == sym::ID)?;
    Some(writer.replace(TokenRange::at(specifiers.start + index as u32), "void *"))
}

/// Casts the function of `call` to one with another result.
fn retype(editor: &mut Editor<'_>, call: ExprId, result: &str) {
    let ExprKind::Call { callee, ref arguments } = editor.tree[call].kind else { return };
    let own = editor
        .types
        .ty(editor.tree.without_parens(callee))
        .signature()
        .filter(|own| own.parameters.len() == arguments.len());
    let parameters = match own {
        Some(own) => {
            own.parameters.iter().map(|each| editor.type_name(&each.ty)).collect::<Vec<_>>().join(", ")
        }
        None => "id, SEL, ...".to_owned(),
    };
    editor.wrap(callee, editor.tree[call].range, &format!("(({result} (*)({parameters}))"), ")");
}

fn send_directly(editor: &mut Editor<'_>, call: ExprId, selector: Symbol) {
    let tree = editor.tree;
    let ExprKind::Message { receiver, ref arguments, .. } = tree[call].kind else { return };
    let mut parts = vec![Part::text("["), editor.operand(receiver)];
    for (keyword, &argument) in selector.as_str().split(':').zip(&arguments[1..]) {
        parts.extend([Part::Text(format!(" {keyword}:")), Part::Code(tree[argument].range)]);
    }
    parts.push(Part::Text(if arguments.len() == 1 { format!(" {selector}]") } else { "]".to_owned() }));
    editor.replace(tree[call].range, &parts);
}
