//! The outline of a file, and the search through all outlines.

use objc_arc_frontend::Analysis;
use objc_arc_frontend::sema::{Ref, SegmentId, Subject, TyKind};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::syntax::{ContainerId, ContainerKind, DeclId, Item, Name, Storage, TokenRange};
use tower_lsp::lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Url,
};

use crate::lines::Lines;
use crate::workspace::{View, Workspace};

/// A client asks again as the query grows.
const MAX_MATCHES: usize = 500;

pub(crate) fn of_file(view: &View<'_>) -> DocumentSymbolResponse {
    let symbols = outline(&view.analysis, view.file, &view.lines);
    match view.workspace.uri(view.path()) {
        Some(uri) if !view.workspace.abilities.nested_symbols => flatten(symbols, None, &uri).into(),
        _ => symbols.into(),
    }
}

/// The symbols that have the letters of `query` in order, those that have them together first.
pub(crate) fn matching(workspace: &Workspace, query: &str) -> Vec<SymbolInformation> {
    let query = query.to_lowercase();
    let mut all = Vec::new();
    workspace.each_file(|analysis, file| {
        if let Some(uri) = workspace.uri(workspace.db.path(file)) {
            all.extend(flatten(outline(analysis, file, &workspace.lines(file)), None, &uri));
        }
    });
    all.retain(|symbol| {
        let mut letters = symbol.name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    });
    all.sort_by_cached_key(|symbol| (!symbol.name.to_lowercase().contains(&query), symbol.name.len()));
    all.truncate(MAX_MATCHES);
    all
}

#[expect(deprecated, reason = "the struct cannot be built without its field `deprecated`")]
fn flatten(symbols: Vec<DocumentSymbol>, container: Option<&str>, uri: &Url) -> Vec<SymbolInformation> {
    let mut all = Vec::new();
    for DocumentSymbol { name, kind, selection_range, children, .. } in symbols {
        let members = flatten(children.unwrap_or_default(), Some(&name), uri);
        let (location, container_name) =
            (Location::new(uri.clone(), selection_range), container.map(str::to_owned));
        all.push(SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name });
        all.extend(members);
    }
    all
}

fn outline(analysis: &Analysis, file: FileId, lines: &Lines) -> Vec<DocumentSymbol> {
    let mut all = Vec::new();
    for (segment, read) in analysis.project_segments().filter(|(_, segment)| segment.file() == file) {
        let (outline, tree) = (Outline { analysis, file, lines, segment }, read.tree());
        for item in &tree.items {
            match item {
                Item::Container(id) => all.extend(outline.container(*id)),
                Item::Declaration(each) => {
                    all.extend(each.decls.iter().filter_map(|&id| outline.declaration(id)))
                }
                _ => {}
            }
        }
        for record in tree.record_ids().map(|id| &tree[id]).filter(|record| record.fields.is_some()) {
            all.extend(record.tag.and_then(|tag| outline.named(tag, SymbolKind::STRUCT, record.range)));
        }
        for name in tree.enum_ids().flat_map(|id| &tree[id].enumerators).map(|each| each.name) {
            all.extend(outline.named(name, SymbolKind::ENUM_MEMBER, name.range()));
        }
    }
    all.sort_by_key(|symbol| symbol.range.start);
    all
}

struct Outline<'a> {
    analysis: &'a Analysis,
    file: FileId,
    lines: &'a Lines,
    segment: SegmentId,
}

impl Outline<'_> {
    #[expect(deprecated, reason = "the struct cannot be built without its field `deprecated`")]
    fn symbol(
        &self,
        name: String,
        kind: SymbolKind,
        focus: TokenRange,
        whole: Span,
    ) -> Option<DocumentSymbol> {
        let focus = self.span(focus);
        let whole = if whole.contains(focus) { whole } else { focus };
        (focus.file == self.file && !name.is_empty()).then(|| DocumentSymbol {
            name,
            detail: None,
            kind,
            tags: None,
            deprecated: None,
            range: self.lines.range(whole.range()),
            selection_range: self.lines.range(focus.range()),
            children: None,
        })
    }

    fn span(&self, range: TokenRange) -> Span {
        self.analysis.span(self.segment, range)
    }

    fn named(&self, name: Name, kind: SymbolKind, whole: TokenRange) -> Option<DocumentSymbol> {
        self.symbol(name.symbol.to_string(), kind, name.range(), self.span(whole))
    }

    /// `head`, and the body that follows it if there is one.
    fn with_body(&self, head: TokenRange, is_own: impl Fn(Subject) -> bool) -> Span {
        let body = self.analysis.bodies().iter().find(|body| is_own(body.subject()));
        let end = body.and_then(|body| Some(body.tokens().span(body.tree()[body.root()?].range.last())));
        end.map_or(self.span(head), |end| self.span(head).to(end))
    }

    fn declaration(&self, id: DeclId) -> Option<DocumentSymbol> {
        let (env, at) = (self.analysis.env(), Ref::new(self.segment, id));
        let (decl, name) = (&env[at], env[at].name?);
        let kind = match env.decl_type(at).kind {
            _ if decl.storage == Storage::Typedef => SymbolKind::TYPE_PARAMETER,
            TyKind::Function(_) => SymbolKind::FUNCTION,
            _ => SymbolKind::VARIABLE,
        };
        let is_own = |subject: Subject| matches!(subject, Subject::Function(owner, _) if owner == at);
        self.symbol(
            name.symbol.to_string(),
            kind,
            name.range(),
            self.with_body(decl.specifiers.to(decl.declarator), is_own),
        )
    }

    fn container(&self, id: ContainerId) -> Option<DocumentSymbol> {
        let tree = self.analysis.env().tree(self.segment);
        let container = &tree[id];
        let ivars = container
            .ivars
            .iter()
            .flat_map(|each| each.decls.iter().map(|&id| (id, SymbolKind::FIELD, each.range)));
        let properties =
            container.properties.iter().map(|&id| (tree[id].decl, SymbolKind::PROPERTY, tree[id].range));
        let variables =
            ivars.chain(properties).filter_map(|(id, kind, whole)| self.named(tree[id].name?, kind, whole));
        let methods = container.methods.iter().filter_map(|&id| {
            let (method, at) = (&tree[id], Ref::new(self.segment, id));
            let whole = self.with_body(
                method.range,
                |subject| matches!(subject, Subject::Method(owner, _) if owner == at),
            );
            let name = format!("{}{}", if method.is_class { '+' } else { '-' }, method.selector);
            self.symbol(name, SymbolKind::METHOD, TokenRange::at(method.keyword), whole)
        });
        let mut children: Vec<DocumentSymbol> = variables.chain(methods).collect();
        children.sort_by_key(|symbol| symbol.range.start);
        let class = container.name.symbol;
        let name = match container.category {
            Some(category) => format!("{class}({})", category.symbol),
            None if container.kind == ContainerKind::Extension => format!("{class}()"),
            None => class.to_string(),
        };
        let kind =
            if container.kind == ContainerKind::Protocol { SymbolKind::INTERFACE } else { SymbolKind::CLASS };
        let mut symbol = self.symbol(name, kind, container.name.range(), self.span(container.range))?;
        // Without its `@end`, a container's own tokens stop before the last body.
        symbol.range.end = children.iter().map(|child| child.range.end).fold(symbol.range.end, Ord::max);
        Some(DocumentSymbol { children: Some(children), ..symbol })
    }
}
