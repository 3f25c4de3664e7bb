//! The queries from a parsed unit to typed bodies, and their results as plain data.
//!
//! A body is a tracked struct identified by its name and kind. Its inference depends on its own tree
//! and on the unit's declarations, and neither holds an offset. So an edit inside one body leaves
//! every other body's result valid.
//!
//! A command that looks at each unit once goes round the queries, with a [`Transient`](super::Transient), so
//! that the result is freed with its last user.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::read::{HEADERS_LAYER, MAIN_LAYER, ParsedUnit, parse};
use super::{Inclusion, MissingHeader, Segment};
use crate::check::Findings;
use crate::db::{Db, UnitInput};
use crate::diagnostics::Diagnostic;
use crate::preprocess::{Branch, Tokens};
use crate::sema::{self, Env, Inference, Layer, Ref, SegmentId, Subject};
use crate::source::{FileId, Span};
use crate::syntax::{BodyOwner, DeclId, StmtId, TokenRange, Tree};
use crate::{Database, Mode, Symbol, Target, Unit};

/// A tree, compared by address.
#[derive(Clone)]
struct Shared(Arc<Tree>);

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Shared {}

impl Hash for Shared {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

#[salsa::interned]
struct Run<'db> {
    trees: Vec<Shared>,
}

/// Units that read the same headers the same way share one index of them.
#[salsa::tracked(no_eq)]
fn index_run<'db>(db: &'db dyn Db, run: Run<'db>) -> Arc<Layer> {
    Arc::new(Layer::new(run.trees(db).iter().map(|tree| Arc::clone(&tree.0)).collect()))
}

#[salsa::tracked]
fn declarations(db: &dyn Db, unit: UnitInput) -> Arc<Env> {
    environment(db, unit, parse(db, unit), HEADERS_LAYER)
}

/// The database keeps and shares the layers from `first_shared` on.
fn environment(db: &dyn Db, unit: UnitInput, parsed: &ParsedUnit, first_shared: usize) -> Arc<Env> {
    let layers = parsed.layers.iter().enumerate().map(|(index, segments)| {
        let trees = segments.iter().map(|segment| Arc::clone(&segment.tree));
        match index < first_shared {
            true => Arc::new(Layer::new(trees.collect())),
            false => Arc::clone(index_run(db, Run::new(db, trees.map(Shared).collect::<Vec<_>>()))),
        }
    });
    let target = Target::new(unit.config(db).flags(db));
    let missing: Vec<Symbol> = parsed.missing.iter().map(|header| header.name).collect();
    Arc::new(Env::new(layers.collect(), HEADERS_LAYER + 1, &missing, target, unit.mode(db)))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum BodyName {
    FileScope(FileId),
    Function(Option<Symbol>),
    Method { class: Symbol, category: Option<Symbol>, is_class: bool, selector: Symbol },
}

#[salsa::tracked]
struct BodyItem<'db> {
    #[returns(copy)]
    unit: UnitInput,
    name: BodyName,
    #[tracked]
    tree: Arc<Tree>,
    #[tracked]
    #[returns(copy)]
    subject: Subject,
}

/// Every body of the project's files: its segment, and its index there unless it is the segment's
/// file scope, which counts as a body if it has initializers.
fn body_places(parsed: &ParsedUnit) -> impl Iterator<Item = (SegmentId, &Arc<Segment>, Option<usize>)> {
    project_segments(parsed).flat_map(|(id, segment)| {
        segment
            .has_initializers
            .then_some(None)
            .into_iter()
            .chain((0..segment.bodies.len()).map(Some))
            .map(move |index| (id, segment, index))
    })
}

fn project_segments(parsed: &ParsedUnit) -> impl Iterator<Item = (SegmentId, &Arc<Segment>)> {
    [HEADERS_LAYER, MAIN_LAYER].into_iter().flat_map(|layer| {
        parsed.layers[layer]
            .iter()
            .enumerate()
            .map(move |(index, segment)| (SegmentId::new(layer, index), segment))
    })
}

/// The tree at one of the [`body_places`], and what it is the body of.
fn subject(id: SegmentId, segment: &Segment, index: Option<usize>) -> (&Arc<Tree>, Subject) {
    let Some(body) = index.map(|index| &segment.bodies[index]) else {
        return (&segment.tree, Subject::FileScope(id));
    };
    match body.owner {
        BodyOwner::Function(decl) => (&body.tree, Subject::Function(Ref::new(id, decl), body.root)),
        BodyOwner::Method(method) => (&body.tree, Subject::Method(Ref::new(id, method), body.root)),
    }
}

#[salsa::tracked]
fn bodies(db: &dyn Db, unit: UnitInput) -> Vec<BodyItem<'_>> {
    let item = |(id, segment, index): (SegmentId, &Arc<Segment>, Option<usize>)| {
        let (tree, (own_tree, subject)) = (&segment.tree, subject(id, segment, index));
        let name = match subject {
            Subject::FileScope(_) => BodyName::FileScope(segment.file),
            Subject::Function(decl, _) => BodyName::Function(tree[decl.id].name.map(|name| name.symbol)),
            Subject::Method(method, _) => {
                let (declared, container) = (&tree[method.id], &tree[tree[method.id].container]);
                BodyName::Method {
                    class: container.name.symbol,
                    category: container.category.map(|name| name.symbol),
                    is_class: declared.is_class,
                    selector: declared.selector,
                }
            }
        };
        BodyItem::new(db, unit, name, Arc::clone(own_tree), subject)
    };
    body_places(parse(db, unit)).map(item).collect()
}

/// A body's types, and the findings that rest on them.
struct Typed {
    inference: Inference,
    findings: Findings,
}

impl Typed {
    fn new(env: &Env, tree: &Tree, subject: Subject) -> Arc<Self> {
        Arc::new(Self { inference: sema::infer(env, tree, subject), findings: Findings::default() })
    }
}

#[salsa::tracked(no_eq)]
fn infer<'db>(db: &'db dyn Db, body: BodyItem<'db>) -> Arc<Typed> {
    Typed::new(declarations(db, body.unit(db)), body.tree(db), body.subject(db))
}

#[salsa::tracked(no_eq)]
fn check_declarations(db: &dyn Db, unit: UnitInput) -> Arc<[(SegmentId, Findings)]> {
    segment_findings(declarations(db, unit))
}

/// Where the findings in the declarations of each project segment are kept.
fn segment_findings(env: &Env) -> Arc<[(SegmentId, Findings)]> {
    let segments = [HEADERS_LAYER, MAIN_LAYER].into_iter().flat_map(|layer| env.segments(layer));
    segments.map(|segment| (segment, Findings::default())).collect()
}

/// A function, a method, or the initializers at the file scope of one segment, with its types.
#[derive(Clone)]
pub struct Body {
    segment: Arc<Segment>,
    index: Option<usize>,
    subject: Subject,
    typed: Arc<Typed>,
}

impl Body {
    fn new(env: &Env, id: SegmentId, segment: &Arc<Segment>, index: Option<usize>) -> Self {
        let (tree, subject) = subject(id, segment, index);
        Self { segment: Arc::clone(segment), index, subject, typed: Typed::new(env, tree, subject) }
    }

    pub fn subject(&self) -> Subject {
        self.subject
    }

    /// The file in which its segment starts.
    pub fn file(&self) -> FileId {
        self.segment.file
    }

    pub fn tree(&self) -> &Tree {
        self.index.map_or(&self.segment.tree, |index| &self.segment.bodies[index].tree)
    }

    pub fn tokens(&self) -> Tokens<'_> {
        let tokens = self.index.map_or(&self.segment.tokens, |index| &self.segment.bodies[index].tokens);
        Tokens { tokens, origins: &self.segment.origins }
    }

    /// Its outermost block. File scope has none.
    pub fn root(&self) -> Option<StmtId> {
        Some(self.segment.bodies[self.index?].root)
    }

    pub fn types(&self) -> &Inference {
        &self.typed.inference
    }

    pub(crate) fn findings(&self) -> &Findings {
        &self.typed.findings
    }
}

/// All that is known about a unit. It stays valid, as of its time, when the database changes.
#[derive(Clone)]
pub struct Analysis {
    file: FileId,
    mode: Mode,
    parsed: Arc<ParsedUnit>,
    env: Arc<Env>,
    bodies: Vec<Body>,
    pub(crate) findings: Arc<[(SegmentId, Findings)]>,
}

impl Database {
    /// Call it on a thread with [`STACK_SIZE`](crate::STACK_SIZE) of stack.
    pub fn analyze(&self, Unit(unit): Unit) -> Analysis {
        let parsed = parse(self, unit);
        let body = |((_, segment, index), &item): ((SegmentId, &Arc<Segment>, _), &BodyItem<'_>)| Body {
            segment: Arc::clone(segment),
            index,
            subject: item.subject(self),
            typed: Arc::clone(infer(self, item)),
        };
        Analysis {
            file: unit.file(self),
            mode: unit.mode(self),
            parsed: Arc::clone(parsed),
            env: Arc::clone(declarations(self, unit)),
            bodies: body_places(parsed).zip(bodies(self, unit)).map(body).collect(),
            findings: Arc::clone(check_declarations(self, unit)),
        }
    }

    /// The conditional branches of the unit's project files. It does less work than [`Self::analyze`].
    pub fn branches(&self, Unit(unit): Unit) -> &[Branch] {
        &parse(self, unit).branches
    }
}

impl Analysis {
    /// The database keeps none of it but the index of the SDK.
    pub(super) fn detached(db: &dyn Db, unit: UnitInput, parsed: ParsedUnit) -> Self {
        let env = environment(db, unit, &parsed, HEADERS_LAYER + 1);
        let bodies =
            body_places(&parsed).map(|(id, segment, index)| Body::new(&env, id, segment, index)).collect();
        let (file, mode, findings) = (unit.file(db), unit.mode(db), segment_findings(&env));
        Self { file, mode, parsed: Arc::new(parsed), env, bodies, findings }
    }

    pub fn file(&self) -> FileId {
        self.file
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn env(&self) -> &Env {
        &self.env
    }

    /// Those of the main file and of the project's headers.
    pub fn bodies(&self) -> &[Body] {
        &self.bodies
    }

    /// The body of a function that `decl` defines, or else the file scope that holds its initializer.
    /// It is typed anew on each call, and so is meant for the SDK's headers, which [`Self::bodies`] omits.
    pub fn definition(&self, decl: Ref<DeclId>) -> Body {
        let segment = &self.parsed.layers[decl.segment.layer()][decl.segment.index()];
        let index = segment.bodies.iter().position(|body| body.owner == BodyOwner::Function(decl.id));
        Body::new(&self.env, decl.segment, segment, index)
    }

    pub fn segment(&self, id: SegmentId) -> &Segment {
        &self.parsed.layers[id.layer()][id.index()]
    }

    /// Those of the project's headers, and then those of the main file.
    pub fn project_segments(&self) -> impl Iterator<Item = (SegmentId, &Segment)> {
        project_segments(&self.parsed).map(|(id, segment)| (id, &**segment))
    }

    /// Where to report something about tokens of a segment's declarations.
    pub fn span(&self, segment: SegmentId, range: TokenRange) -> Span {
        self.segment(segment).tokens().span(range)
    }

    /// What the preprocessor and the parser found wrong. Missing headers are not among them.
    pub fn syntax_diagnostics(&self) -> &[Diagnostic] {
        &self.parsed.diagnostics
    }

    pub fn missing_headers(&self) -> &[MissingHeader] {
        &self.parsed.missing
    }

    /// The project files that the unit reads, its own included.
    pub fn project_files(&self) -> &[FileId] {
        &self.parsed.files
    }

    /// The includes that stand between declarations in project files, in the order of reading.
    pub fn inclusions(&self) -> &[Inclusion] {
        &self.parsed.inclusions
    }

    pub fn branches(&self) -> &[Branch] {
        &self.parsed.branches
    }
}
