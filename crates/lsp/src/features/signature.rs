//! Signature help for the call or message around the cursor.

use objc_arc_frontend::sema::{Method, Parameter, Signature};
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use tower_lsp::lsp_types::*;

use super::probe::{self, Cursor};
use crate::workspace::Workspace;

/// A message to `id` may match very many.
const MAX_SIGNATURES: usize = 20;

pub(crate) fn at(workspace: &mut Workspace, position: &TextDocumentPositionParams) -> Option<SignatureHelp> {
    let analysis = Cursor::new(workspace, position)?.analyze(workspace, "")?;
    let (body, mark) = probe::marked(&analysis)?;
    let (tree, env) = (body.tree(), analysis.env());
    let in_arguments = |id: ExprId| match &tree[id].kind {
        ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }
            if mark < tree[id].range.end =>
        {
            Some((id, arguments.iter().rposition(|&argument| tree[argument].range.start <= mark)?))
        }
        _ => None,
    };
    let (call, index) =
        tree.expr_ids().filter_map(in_arguments).max_by_key(|(id, _)| tree[*id].range.start)?;
    let labels = match tree[call].kind {
        ExprKind::Message { receiver, selector, .. } => {
            let mut methods = probe::methods(env, &probe::receiver(env, body, receiver), |each| {
                each.starts_with(selector.as_str())
            });
            methods.sort_by_key(|method| method.selector != selector);
            methods.iter().take(MAX_SIGNATURES).map(|method| of_method(method)).collect()
        }
        ExprKind::Call { callee, .. } => {
            let name = body.tokens().slice(tree[callee].range.last()).first()?.symbol;
            vec![of_function(name.as_str(), body.types().ty(callee).signature()?)]
        }
        _ => Vec::new(),
    };
    let information = |(label, parameters): (String, Vec<String>)| {
        let parameter =
            |text: String| ParameterInformation { label: ParameterLabel::Simple(text), documentation: None };
        let parameters = Some(parameters.into_iter().map(parameter).collect());
        SignatureInformation { label, documentation: None, parameters, active_parameter: None }
    };
    let signatures: Vec<SignatureInformation> = labels.into_iter().map(information).collect();
    (!signatures.is_empty()).then_some(SignatureHelp {
        signatures,
        active_signature: Some(0),
        active_parameter: Some(index as u32),
    })
}

pub(super) fn parameter_name(parameter: &Parameter) -> &'static str {
    parameter.name.map_or("", |name| name.as_str())
}

/// The declaration, and its part for each parameter.
pub(super) fn of_method(method: &Method) -> (String, Vec<String>) {
    let pieces = method.selector.as_str().split_inclusive(':').zip(&method.signature.parameters);
    let parts: Vec<String> =
        pieces.map(|(piece, each)| format!("{piece}({}){}", each.ty, parameter_name(each))).collect();
    let selector = if parts.is_empty() { method.selector.to_string() } else { parts.join(" ") };
    let (sign, rest) =
        (if method.is_class { '+' } else { '-' }, if method.signature.variadic { ", ..." } else { "" });
    (format!("{sign} ({}){selector}{rest}", method.signature.result), parts)
}

fn of_function(name: &str, signature: &Signature) -> (String, Vec<String>) {
    let declared = signature.parameters.iter().map(|each| each.ty.declare(parameter_name(each)));
    let parts: Vec<String> = declared.chain(signature.variadic.then(|| "...".into())).collect();
    (signature.result.declare(&format!("{name}({})", parts.join(", "))), parts)
}
