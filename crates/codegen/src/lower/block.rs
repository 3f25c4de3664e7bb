//! Block literals and `__block` variables, as the blocks ABI lays them out.

use std::fmt::Write;
use std::rc::Rc;

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Signature, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, ExprId, StmtId, TypeId};

use super::function::{Definition, Incoming};
use super::scope::Lifetime;
use super::{Binding, Hold, Lowerer, Value};
use crate::ir::{Owner, Role};
use crate::module::{Operation, quote};

/// What a block's function calls the block itself.
pub(super) const CAPTURES: &str = "_Captures";

const HAS_HELPERS: u32 = 1 << 25;
const IS_GLOBAL: u32 = 1 << 28;
const RETURNS_IN_MEMORY: u32 = 1 << 29;
const HAS_SIGNATURE: u32 = 1 << 30;
/// What `_Block_object_assign` is told that a field holds.
const OBJECT_FIELD: u32 = 3;
const BLOCK_FIELD: u32 = 7;
const BYREF_FIELD: u32 = 8;

struct Capture {
    variable: Variable,
    field: String,
    /// The variable outside the block.
    outer: Binding,
}

impl Lowerer<'_, '_> {
    /// Declares a `__block` variable that a block uses, and gives its lvalue.
    pub(super) fn declare_byref(&mut self, id: DeclId, name: &str) -> String {
        let (ty, tag) = (self.types.decl_type(id), self.module.fresh("_Byref"));
        if self.module.layout(ty).is_none() {
            self.module.invalid("the size of a `__block` variable must be a constant");
        }
        let (field, is_managed) = (self.module.variable(ty, "value"), self.module.is_managed(ty));
        let helpers = if is_managed { "void *keep, *destroy; " } else { "" };
        self.module.declare(&format!(
            "struct {tag} {{ void *isa; struct {tag} *forwarding; int flags, size; {helpers}{field}; }};"
        ));
        let mut header = format!("0, &{name}, 0, sizeof {name}");
        if is_managed {
            let keep = self.module.apply(Operation::Move, ty, "to->value", "from->value");
            let destroy = self.module.apply(Operation::Destroy, ty, "to->value", "");
            self.module.declare(&format!(
                "static void {tag}_keep(struct {tag} *to, struct {tag} *from) {{ {keep}; }}\n\
                 static void {tag}_destroy(struct {tag} *to) {{ {destroy}; }}"
            ));
            header = format!("0, &{name}, {HAS_HELPERS}, sizeof {name}, {tag}_keep, {tag}_destroy");
        }
        self.run(format!("struct {tag} {name} = {{{header}}}"));
        let label = self.tree[id].name.map_or(name, |name| name.symbol.as_str());
        if is_managed {
            self.destroy_later(&format!("{name}.value"), ty, label);
        }
        self.defer_guarded(
            ["_Arc_disposeByref", &format!("&{name}"), "0"],
            Some(format!("release the shared storage of {label}")),
        );
        let place = format!("{name}.forwarding->value");
        self.frames.last_mut().into_iter().for_each(|frame| frame.names.push(name.to_owned()));
        self.bind(
            Variable::Local(id),
            Binding { byref: Some((tag, format!("&{name}"))), ..Binding::new(&place, ty) },
        );
        place
    }

    fn captures(&mut self, literal: ExprId) -> Vec<Capture> {
        let mut captures = Vec::new();
        for (&variable, index) in self.types.captures(literal).iter().zip(0..) {
            let Some(outer) = self.bindings.get(&variable).cloned() else { continue };
            let name = match variable {
                Variable::Local(decl) => self.tree[decl].name.map(|name| name.symbol),
                Variable::Parameter(index) => {
                    self.types.signature().parameters.get(index as usize).and_then(|it| it.name)
                }
                Variable::SelfValue => Some(objc_arc_frontend::sym::SELF),
                Variable::Command => Some(objc_arc_frontend::sym::CMD),
            };
            let field = name.map_or_else(|| format!("_{index}"), |name| name.to_string());
            let is_variable = |ty: &Ty| ty.extent.is_some() && ty.lanes().is_none();
            if outer.byref.is_none() && matches!(outer.ty.kind, TyKind::Array(..) | TyKind::VaList)
                || std::iter::successors(Some(&outer.ty), |ty| ty.pointee()).any(is_variable)
            {
                self.invalid(literal, format!("a block cannot capture the array `{field}`"));
            }
            captures.push(Capture { variable, field, outer });
        }
        captures
    }

    pub(super) fn block_literal(&mut self, expr: ExprId, written: TypeId, body: StmtId) -> Value {
        let Some(signature) = self.types.ty(expr).signature() else { return Value::nil() };
        let mut signature = Signature::clone(signature);
        // It returns nothing but nil.
        if signature.result.is_unknown() {
            signature.result = objc_arc_frontend::sema::ObjectBase::Id.into();
        }
        self.focus(expr);
        let (name, captures) = (self.module.fresh("_Block"), self.captures(expr));
        let mut fields = String::new();
        for Capture { field, outer, .. } in &captures {
            _ = match &outer.byref {
                Some((tag, _)) => write!(fields, " struct {tag} *{field};"),
                None => write!(fields, " {};", self.module.variable(&outer.ty, field)),
            };
        }
        let function = format!("{name}_invoke");
        let prototype = self.module.function(&signature, &function, &["void *"], None);
        self.module.declare(&format!(
            "struct {name} {{ struct _Arc_Block _Header;{fields} }};\nstatic {prototype};"
        ));
        let flags = self.describe_block(&name, &signature, &captures);
        self.define_block(&name, &signature, &captures, (written, body));
        let header = |isa: &str, flags: u32| format!("{{{isa}, {flags}, 0, {function}, {name}_descriptor}}");
        if captures.is_empty() {
            self.module.declare(&format!(
                "static struct _Arc_Block {name} = {};",
                header("_Arc_globalBlock", flags | IS_GLOBAL)
            ));
            return Value::new(format!("((_Id)&{name})"), Hold::Immortal);
        }
        self.hoist(Lifetime::Block, |this| this.run(format!("struct {name} {name}")));
        self.run(format!("{name}._Header = (struct _Arc_Block){}", header("_Arc_stackBlock", flags)));
        captures.iter().for_each(|capture| self.capture(&name, capture));
        Value::fixed(format!("((_Id)&{name})"))
    }

    /// Copies a variable into the block on the stack, which keeps it to the end of the scope.
    fn capture(&mut self, block: &str, Capture { field, outer, .. }: &Capture) {
        let (place, label, ty) = (format!("{block}.{field}"), format!("{field} in the block"), &outer.ty);
        if let Some((_, address)) = &outer.byref {
            return self.run(format!("{place} = {address}"));
        }
        if self.module.ownership(ty) == Some(Ownership::Strong) {
            let name = self.fresh("Captured");
            let owner =
                self.add_owner(Owner { is_constant: true, ..Owner::new(name.clone(), label, Role::Capture) });
            self.hoist(Lifetime::Block, |this| this.begin_owner(owner));
            self.acquire(
                owner,
                Value::new(&outer.code, outer.owner.map_or(Hold::Load, Hold::Variable)),
                false,
            );
            return self.run(format!("{place} = {name}"));
        }
        if !self.module.is_managed(ty) {
            return self.run(format!("{place} = {}", outer.code));
        }
        self.hoist(Lifetime::Block, |this| {
            this.run(format!("_Arc_zero({place})"));
            this.destroy_later(&place, ty, &label);
        });
        let statement = self.module.apply(Operation::Copy, ty, &place, &outer.code);
        self.manage(statement, format!("copy {label}"));
    }

    /// Defines the descriptor with its helpers, and gives the block's flags.
    fn describe_block(&mut self, name: &str, signature: &Signature, captures: &[Capture]) -> u32 {
        let (mut copy, mut dispose) = (String::new(), String::new());
        for Capture { field, outer, .. } in captures {
            let (to, from, ty) = (format!("to->{field}"), format!("from->{field}"), &outer.ty);
            let kind = match ty.is_block() {
                _ if outer.byref.is_some() => BYREF_FIELD,
                _ if self.module.is_managed(ty) => {
                    _ = write!(copy, " {};", self.module.apply(Operation::Copy, ty, &to, &from));
                    dispose = format!(" {};{dispose}", self.module.apply(Operation::Destroy, ty, &to, ""));
                    continue;
                }
                _ if self.module.is_arc
                    || !ty.is_retainable()
                    || ty.written_ownership() == Some(Ownership::UnsafeUnretained) =>
                {
                    continue;
                }
                true => BLOCK_FIELD,
                false => OBJECT_FIELD,
            };
            _ = write!(copy, " _Arc_blockAssign(&{to}, {from}, {kind});");
            dispose = format!(" _Arc_blockDispose({to}, {kind});{dispose}");
        }
        let mut helpers = String::new();
        if !copy.is_empty() {
            self.module.declare(&format!(
                "static void {name}_copy(struct {name} *to, struct {name} *from) {{{copy} }}\n\
                 static void {name}_dispose(struct {name} *to) {{{dispose} }}"
            ));
            helpers = format!("{name}_copy, {name}_dispose, ");
        }
        let types = quote(self.module.encode_signature(signature, &["@?"]));
        self.module.declare(&format!("static const void *const {name}_descriptor[] = {{0, (void *)sizeof(struct {name}), {helpers}{types}, 0}};"));
        let in_memory = self.module.is_returned_in_memory(&signature.result) == Some(true);
        HAS_SIGNATURE
            | if copy.is_empty() { 0 } else { HAS_HELPERS }
            | if in_memory { RETURNS_IN_MEMORY } else { 0 }
    }

    fn define_block(
        &mut self,
        name: &str,
        signature: &Signature,
        captures: &[Capture],
        (written, root): (TypeId, StmtId),
    ) {
        let (tree, at) = (self.tree, self.module.at);
        let statics = self.bindings.iter().filter(|(_, binding)| binding.is_static);
        let statics = statics.map(|(variable, binding)| (*variable, binding.clone())).collect();
        let title = format!("{}_block_invoke", self.title.trim_end_matches("_block_invoke"));
        let mut inner = Lowerer::new(self.module, self.body, Rc::clone(&self.usage), title);
        (inner.bindings, inner.result.is_retained) = (statics, signature.returns_retained);
        let parameters = signature.parameters.iter().zip(tree.parameters(written));
        let parameters = parameters
            .map(|(parameter, &id)| Incoming { variable: Variable::Local(id), parameter, decl: &tree[id] })
            .collect();
        let definition = Definition {
            storage: "static ",
            name: &format!("{name}_invoke"),
            signature,
            leading: &["void *_Literal"],
            parameters,
            root,
        };
        inner.define(definition, |this| {
            this.run(format!("struct {name} *{CAPTURES} = _Literal"));
            for Capture { variable, field, outer } in captures {
                let field = format!("{CAPTURES}->{field}");
                let code =
                    if outer.byref.is_some() { format!("{field}->forwarding->value") } else { field.clone() };
                let byref = outer.byref.as_ref().map(|(tag, _)| (tag.clone(), field));
                this.bindings.insert(*variable, Binding { byref, ..Binding::new(code, &outer.ty) });
            }
        });
        self.module.at = at;
    }
}
