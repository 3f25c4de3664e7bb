//! Initializers, flattened to one designated value for each member that they name.

use objc_arc_frontend::sema::{Resolution, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{Designator, ExprId, ExprKind, Initializer, Node, Qualifiers};

use super::scope::Lifetime;
use super::{Lowerer, Value};
use crate::module::Spelling;

/// A range of more elements than this is taken for a mistake.
const MAX_RANGE: usize = 1 << 20;

/// A member, by its designators, and its value.
struct Entry {
    path: String,
    ty: Ty,
    value: ExprId,
}

/// An aggregate that is being filled, and the index of its next member.
#[derive(Clone)]
struct Level {
    ty: Ty,
    path: String,
    next: usize,
}

fn is_aggregate(ty: &Ty) -> bool {
    matches!(ty.kind, TyKind::Array(..) | TyKind::Record(_))
}

impl Lowerer<'_, '_> {
    /// Whether `init` gives an aggregate member by member, or a vector lane by lane.
    pub(super) fn is_list(&self, init: ExprId, ty: &Ty) -> bool {
        matches!(ty.kind, TyKind::Array(..))
            || is_aggregate(ty) && matches!(self.tree[init].kind, ExprKind::InitList(_))
    }

    /// Whether C's own initializer will do, since nothing in it needs an operation.
    pub(super) fn is_plain_initializer(&self, init: ExprId, ty: &Ty) -> bool {
        let is_special = |node: Node| {
            let Node::Expr(expr) = node else { return true };
            let ty = self.types.ty(expr);
            self.counts(ty)
                || self.module.is_managed(ty)
                || matches!(self.tree[expr].kind, ExprKind::Block { .. } | ExprKind::CompoundLiteral { .. })
                || ty.pointee().is_some_and(|to| to.extent.is_some())
        };
        !(self.usage.has_effects(init)
            || self.counts(ty.element())
            || self.module.is_managed(ty)
            || self.tree.any(init, is_special))
    }

    pub(super) fn scalar_initializer(&mut self, init: ExprId, ty: &Ty) -> Value {
        match &self.tree[init].kind {
            ExprKind::InitList(lanes) if matches!(ty.kind, TyKind::Vector(_)) => {
                let lanes: Vec<ExprId> = lanes.iter().map(|lane| lane.value).collect();
                let values: Vec<String> = self.operands(&lanes).into_iter().map(|value| value.code).collect();
                Value::load(format!("(({}){{{}}})", self.module.type_name(ty), values.join(", ")))
            }
            ExprKind::InitList(list) => match list.first() {
                Some(first) => self.scalar_initializer(first.value, ty),
                None if ty.is_retainable() => Value::nil(),
                None => Value::fixed("0"),
            },
            _ => self.value_as(init, ty),
        }
    }

    /// A C initializer. Its values are evaluated first, so none may change another.
    pub(super) fn braced_initializer(&mut self, init: ExprId, ty: &Ty) -> String {
        if !self.is_list(init, ty) {
            return self.scalar_initializer(init, ty).code;
        }
        let mut parts = Vec::new();
        for Entry { path, ty, value } in self.entries(init, ty) {
            let text = match self.tree[self.tree.without_parens(value)].kind {
                // Only GCC's own compound literals are constants to it.
                ExprKind::CompoundLiteral { init, .. } if self.is_static && is_aggregate(&ty) => {
                    self.braced_initializer(init, &ty)
                }
                _ => self.scalar_initializer(value, &ty).code,
            };
            if path.is_empty() {
                return text;
            }
            parts.push(format!("{path} = {text}"));
        }
        format!("{{{}}}", parts.join(", "))
    }

    pub(super) fn constant_initializer(&mut self, init: ExprId, ty: &Ty) -> String {
        let was_static = std::mem::replace(&mut self.is_static, true);
        let (ops, text) = self.collect(|this| {
            this.full_expression(init, |this| match this.tree[this.tree.without_parens(init)].kind {
                ExprKind::CompoundLiteral { init, .. } if is_aggregate(ty) => {
                    this.braced_initializer(init, ty)
                }
                _ => this.braced_initializer(init, ty),
            })
        });
        self.is_static = was_static;
        if !ops.is_empty() {
            self.invalid(init, "the initializer of a static variable must be a constant");
        }
        text
    }

    /// Clang lets a constant name a `const` variable, and takes that for its initializer.
    pub(super) fn folded(&mut self, name: ExprId) -> Option<Value> {
        let ty =
            Some(self.types.ty(name)).filter(|ty| ty.qualifiers == Qualifiers::CONST && !is_aggregate(ty))?;
        let code = match self.types.resolution(name) {
            Resolution::Global(global) => self.module.constant_value(global)?,
            // An initializer that names its own variable would never end.
            Resolution::Variable(Variable::Local(decl)) => {
                let init =
                    self.tree[*decl].init.filter(|&init| init < name && !self.usage.has_effects(init))?;
                self.scalar_initializer(init, ty).code
            }
            _ => return None,
        };
        Some(Value::fixed(format!("(({}){code})", self.module.type_name(ty))))
    }

    /// Initializes `place` one member after another. It is all zeroes if `init` is a list.
    pub(super) fn fill(&mut self, place: &str, ty: &Ty, init: ExprId, label: &str) {
        if !self.is_list(init, ty) {
            let value = self.scalar_initializer(init, ty);
            return self.initialize(place, ty, value, label);
        }
        let entries = self.entries(init, ty);
        let last: rustc_hash::FxHashMap<&str, usize> =
            entries.iter().map(|entry| entry.path.as_str()).zip(0..).collect();
        for (Entry { path, ty, value }, _) in
            entries.iter().zip(0..).filter(|(entry, index)| last[entry.path.as_str()] == *index)
        {
            let (value, member) = (self.scalar_initializer(*value, ty), format!("{place}{path}"));
            if matches!(ty.kind, TyKind::Array(..)) {
                let text = value.code;
                let size = format!("sizeof {member} < sizeof {text} ? sizeof {member} : sizeof {text}");
                self.run(format!("__builtin_memcpy((void *){member}, {text}, {size})"));
            } else {
                self.initialize(&member, ty, value, &format!("{label}{path}"));
            }
        }
    }

    /// The object of a compound literal, which lives to the end of the block.
    pub(super) fn compound_literal(&mut self, expr: ExprId, init: ExprId) -> String {
        let (ty, label) = (self.types.ty(expr), self.label(expr));
        if self.is_static {
            let (name, value) = (self.module.fresh("_Literal"), self.braced_initializer(init, ty));
            let declaration = self.module.spell(ty, &name, Qualifiers::empty(), Spelling::Definition);
            self.module.declare(&format!("static {declaration};"));
            self.module.define_data(&format!("static {declaration} = {value};"));
            return name;
        }
        let name = self.declare_hoisted(ty, Lifetime::Block, &label);
        if !self.module.is_managed(ty) {
            self.run(format!("_Arc_zero({name})"));
        }
        self.fill(&name, ty, init, &label);
        name
    }

    fn entries(&mut self, init: ExprId, ty: &Ty) -> Vec<Entry> {
        let mut entries = Vec::new();
        self.flatten(init, ty, String::new(), &mut entries);
        entries
    }

    /// Whether `value` is the whole of an aggregate: a record of its type, or a string for its characters.
    fn fills(&self, value: ExprId, ty: &Ty) -> bool {
        match (&self.types.ty(value).kind, &ty.kind) {
            (TyKind::Array(..), TyKind::Array(element, _)) => {
                element.is_integer() && matches!(self.types.resolution(value), Resolution::None)
            }
            (TyKind::Record(from), TyKind::Record(to)) => {
                from == to || from.tag.is_some() && from.tag == to.tag
            }
            _ => false,
        }
    }

    fn flatten(&mut self, init: ExprId, ty: &Ty, path: String, entries: &mut Vec<Entry>) {
        let list = match &self.tree[init].kind {
            ExprKind::InitList(list) if is_aggregate(ty) => list,
            _ if is_aggregate(ty) && !self.fills(init, ty) => {
                self.invalid(init, format!("this cannot initialize a value of type `{ty}`"));
                return;
            }
            _ => return entries.push(Entry { path, ty: ty.clone(), value: init }),
        };
        if let ([only], TyKind::Array(..)) = (&list[..], &ty.kind)
            && only.designators.is_empty()
            && self.fills(only.value, ty)
        {
            return self.flatten(only.value, ty, path, entries);
        }
        if self.module.layout(ty).is_none()
            && !matches!(ty.kind, TyKind::Array(_, None) if ty.extent.is_none())
        {
            self.invalid(init, format!("the size of `{ty}` must be known for it to be initialized"));
            return;
        }
        let root = Level { ty: ty.clone(), path, next: 0 };
        let mut levels = vec![root.clone()];
        for initializer in list {
            let starts = match initializer.designators.is_empty() {
                true => vec![std::mem::take(&mut levels)],
                false => self.designated(&root, initializer),
            };
            for start in starts {
                levels = start;
                self.flatten_next(initializer.value, &mut levels, entries);
            }
        }
    }

    fn flatten_next(&mut self, value: ExprId, levels: &mut Vec<Level>, entries: &mut Vec<Entry>) {
        let is_braced = matches!(self.tree[value].kind, ExprKind::InitList(_));
        // Values beyond the last member are dropped, as they are by other compilers.
        while let Some(member) = self.next_member(levels) {
            if is_braced || !is_aggregate(&member.ty) || self.fills(value, &member.ty) {
                return self.flatten(value, &member.ty, member.path, entries);
            }
            // A value that cannot be the whole of an aggregate starts it, with its braces left out.
            levels.push(member);
        }
    }

    /// The member that comes next. It leaves the inner aggregates that are full.
    fn next_member(&self, levels: &mut Vec<Level>) -> Option<Level> {
        loop {
            let level = levels.last_mut()?;
            let index = level.next;
            level.next = index.saturating_add(1);
            let member = match &level.ty.kind {
                TyKind::Array(element, length) => length
                    .is_none_or(|length| {
                        index < length as usize && self.module.layout(element).is_some_and(|it| it.size > 0)
                    })
                    .then(|| ((**element).clone(), format!("[{index}]"))),
                TyKind::Record(record) => {
                    match self.module.fields(&level.ty).unwrap_or_default().get(index) {
                        Some(padding) if padding.name.is_none() && padding.width.is_some() => continue,
                        Some(field) => {
                            level.next = if record.is_union { usize::MAX } else { level.next };
                            Some((
                                field.ty.clone(),
                                field.name.map(|name| format!(".{name}")).unwrap_or_default(),
                            ))
                        }
                        None => None,
                    }
                }
                _ => None,
            };
            match member {
                Some((ty, step)) => {
                    return Some(Level { ty, path: format!("{}{step}", level.path), next: 0 });
                }
                None => _ = levels.pop(),
            }
        }
    }

    /// For each member that the designators name, the levels at which it comes next.
    fn designated(&mut self, root: &Level, initializer: &Initializer) -> Vec<Vec<Level>> {
        let mut all: Vec<Vec<Level>> = vec![Vec::new()];
        for &designator in &initializer.designators {
            let mut deeper = Vec::new();
            for mut levels in all {
                let aggregate =
                    if levels.is_empty() { Some(root.clone()) } else { self.next_member(&mut levels) };
                match aggregate.and_then(|aggregate| self.descend(levels, aggregate, designator)) {
                    Some(found) if deeper.len() < MAX_RANGE => deeper.extend(found),
                    _ => {
                        self.invalid(
                            initializer.value,
                            format!("this designator names no member of `{}`", root.ty),
                        );
                        return Vec::new();
                    }
                }
            }
            all = deeper;
        }
        all
    }

    fn descend(
        &self,
        mut levels: Vec<Level>,
        mut aggregate: Level,
        designator: Designator,
    ) -> Option<Vec<Vec<Level>>> {
        let name = match designator {
            Designator::Field(name) => name.symbol,
            Designator::Index(first, last) => {
                let TyKind::Array(_, length) = aggregate.ty.kind else { return None };
                let index = |bound: ExprId| usize::try_from(self.types.constant(bound)?).ok();
                let (first, last) = (index(first)?, index(last.unwrap_or(first))?);
                let fits = length.is_none_or(|length| last < length as usize)
                    && last.saturating_sub(first) < MAX_RANGE;
                let at = |next: usize| [&levels[..], &[Level { next, ..aggregate.clone() }]].concat();
                return fits.then(|| (first..=last).map(at).collect());
            }
        };
        loop {
            let fields = self.module.fields(&aggregate.ty)?;
            let next = fields.iter().position(|field| {
                field.name.map_or_else(|| self.has_field(&field.ty, name), |own| own == name)
            })?;
            levels.push(Level { next, ..aggregate });
            if fields[next].name.is_some() {
                return Some(vec![levels]);
            }
            aggregate = self.next_member(&mut levels)?;
        }
    }

    fn has_field(&self, record: &Ty, name: objc_arc_frontend::Symbol) -> bool {
        let fields = self.module.fields(record).unwrap_or_default();
        fields
            .iter()
            .any(|field| field.name.map_or_else(|| self.has_field(&field.ty, name), |own| own == name))
    }
}
