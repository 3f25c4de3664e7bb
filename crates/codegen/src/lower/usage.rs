//! What a body does with each of its variables, and which of its expressions have side effects.

use objc_arc_frontend::sema::{Env, Inference, MethodSource, Resolution, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtKind, Tree, UnaryOp};
use objc_arc_frontend::{Body, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Uses {
    pub(super) is_assigned: bool,
    pub(super) is_address_taken: bool,
    pub(super) is_captured: bool,
    /// It is used in some other way than by calling it, or by passing it for a `noescape` parameter.
    pub(super) escapes: bool,
}

pub(super) struct Usage {
    variables: FxHashMap<Variable, Uses>,
    effects: Vec<bool>,
    /// The token of each label.
    pub(super) labels: FxHashMap<Symbol, Vec<u32>>,
    pub(super) has_blocks: bool,
}

/// The arguments of `call` whose parameters are declared `noescape`.
fn confined_arguments(env: &Env, tree: &Tree, types: &Inference, call: ExprId) -> Vec<ExprId> {
    let (declared, arguments) = match &tree[call].kind {
        ExprKind::Call { callee, arguments } => {
            let decl = types.global(*callee).and_then(|global| global.declarations.first());
            (decl.map(|decl| (decl.with(()), env.tree(decl.segment).parameters(env[*decl].ty))), arguments)
        }
        ExprKind::Message { arguments, .. } => {
            match types.send(call).and_then(|send| send.method.as_ref()).map(|it| it.source) {
                Some(MethodSource::Declared(method)) => {
                    (Some((method.with(()), &env[method].parameters[..])), arguments)
                }
                _ => return Vec::new(),
            }
        }
        _ => return Vec::new(),
    };
    let Some((home, parameters)) = declared else { return Vec::new() };
    let pairs = parameters.iter().zip(arguments);
    pairs
        .filter(|(decl, _)| env[home.with(**decl)].attributes.has(Symbol::new("noescape")))
        .map(|(_, &argument)| argument)
        .collect()
}

impl Usage {
    pub(super) fn of(env: &Env, body: &Body) -> Self {
        let (tree, types) = (body.tree(), body.types());
        let mut usage = Self {
            variables: FxHashMap::default(),
            effects: Vec::new(),
            labels: FxHashMap::default(),
            has_blocks: false,
        };
        let variable = |expr: ExprId| types.variable(tree.without_parens(expr));
        let mut confined: FxHashSet<ExprId> = FxHashSet::default();
        for id in tree.expr_ids() {
            confined.extend(confined_arguments(env, tree, types, id));
            match tree[id].kind {
                ExprKind::Assign { target, .. } => {
                    usage.note(variable(target), |uses| uses.is_assigned = true)
                }
                ExprKind::Unary(UnaryOp::Address, operand) => {
                    usage.note(variable(operand), |uses| uses.is_address_taken = true)
                }
                ExprKind::Call { callee, .. } => _ = confined.insert(callee),
                ExprKind::Block { .. } => {
                    usage.has_blocks = true;
                    types
                        .captures(id)
                        .iter()
                        .for_each(|&each| usage.note(Some(each), |uses| uses.is_captured = true));
                }
                _ => {}
            }
            // Children are numbered before their parents.
            let mut has_effects = has_own_effects(tree, types, id);
            tree.children(id, |child| {
                has_effects |= matches!(child, Node::Expr(child) if usage.has_effects(child))
            });
            usage.effects.push(has_effects);
        }
        for id in tree.expr_ids().filter(|id| !confined.contains(id)) {
            usage.note(types.variable(id), |uses| uses.escapes = true);
        }
        for id in tree.stmt_ids() {
            match &tree[id].kind {
                StmtKind::Label(name) => usage.labels.entry(name.symbol).or_default().push(name.token),
                StmtKind::Asm(operands) => {
                    operands
                        .iter()
                        .for_each(|&each| usage.note(variable(each), |uses| uses.is_address_taken = true));
                }
                StmtKind::ForIn { element, .. } if let StmtKind::Expr(target) = tree[*element].kind => {
                    usage.note(variable(target), |uses| uses.is_assigned = true);
                }
                _ => {}
            }
        }
        usage
    }

    fn note(&mut self, variable: Option<Variable>, change: impl FnOnce(&mut Uses)) {
        if let Some(variable) = variable {
            change(self.variables.entry(variable).or_default());
        }
    }

    pub(super) fn uses(&self, variable: Variable) -> Uses {
        self.variables.get(&variable).copied().unwrap_or_default()
    }

    /// Whether evaluating `expr` may change what another expression reads.
    pub(super) fn has_effects(&self, expr: ExprId) -> bool {
        self.effects.get(expr.index()).copied().unwrap_or(true)
    }
}

fn has_own_effects(tree: &Tree, types: &Inference, expr: ExprId) -> bool {
    match tree[expr].kind {
        ExprKind::Unary(op, _) => op.modifies_operand(),
        ExprKind::Call { callee, .. } => {
            !matches!(tree[callee].kind, ExprKind::Name(name) if super::builtin::is_pure(name.as_str()))
        }
        ExprKind::Assign { .. }
        | ExprKind::Message { .. }
        | ExprKind::Statement(_)
        | ExprKind::Boxed(_)
        | ExprKind::Array(_)
        | ExprKind::Dictionary(_)
        | ExprKind::VaArg { .. } => true,
        _ => matches!(types.resolution(expr), Resolution::Property(_)),
    }
}
