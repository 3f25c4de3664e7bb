//! Completion of selectors, members and names.

use objc_arc_frontend::lex::{TokenKind, tokenize};
use objc_arc_frontend::sema::{Env, Method, MethodSource, NameKind, Owner, RecordHome, Ty, TyKind};
use objc_arc_frontend::source::FileId;
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, StmtId, StmtKind, TokenRange};
use objc_arc_frontend::{Analysis, Body, Mode, Symbol, arc};
use rustc_hash::FxHashSet;
use tower_lsp::lsp_types::*;

use super::probe::{self, Cursor, MARK};
use super::signature;
use crate::lines::is_word_letter;
use crate::names;
use crate::workspace::Workspace;

/// The client asks again as the word grows.
const MAX_ITEMS: usize = 300;
const KEYWORDS: &str = "nil Nil NULL YES NO id instancetype SEL Class void char short int long float double unsigned \
    const static extern typedef struct enum sizeof if else for while do switch case default break continue return \
    __block __weak __strong __unsafe_unretained __autoreleasing __bridge __bridge_transfer __bridge_retained";
const DIRECTIVES: &str = "interface implementation protocol end class property synthesize dynamic optional required \
    public private protected selector encode try catch finally throw synchronized autoreleasepool";

pub(crate) fn at(
    workspace: &mut Workspace,
    position: &TextDocumentPositionParams,
) -> Option<CompletionResponse> {
    let cursor = Cursor::new(workspace, position)?;
    let (before, typed) = cursor.lines.text[..cursor.typed.end].split_at(cursor.typed.start);
    if !is_code(before)
        || typed.starts_with(|first: char| first.is_numeric())
        || before.ends_with('>') && !before.ends_with("->")
    {
        return None;
    }
    let mut list =
        List { typed, snippets: workspace.abilities.snippets, items: Vec::new(), seen: FxHashSet::default() };
    if before.ends_with('@') {
        DIRECTIVES.split(' ').for_each(|word| list.add(word, CompletionItemKind::KEYWORD, || None));
    } else {
        let analysis = cursor.analyze(workspace, "")?;
        // After an argument, a word parses only as the start of another piece.
        let is_member = list.members(&analysis).is_some()
            || before.ends_with(char::is_whitespace)
                && cursor.analyze(workspace, ":0").and_then(|other| list.members(&other)).is_some();
        if !is_member && !before.ends_with('.') {
            list.names(workspace, &analysis);
        }
    }
    let (range, is_incomplete) = (cursor.lines.range(cursor.typed.clone()), list.items.len() == MAX_ITEMS);
    for (rank, item) in list.items.iter_mut().enumerate() {
        let text = item.insert_text.take().unwrap_or_else(|| item.label.clone());
        (item.text_edit, item.sort_text) =
            (Some(TextEdit::new(range, text).into()), Some(format!("{rank:03}")));
    }
    Some(CompletionList { is_incomplete, items: list.items }.into())
}

/// Whether a word after `before` is outside every comment and string.
fn is_code(before: &str) -> bool {
    let tokens = tokenize(&format!("{before} {MARK}"), FileId::SCRATCH);
    matches!(&tokens[..], [.., last, _] if last.kind == TokenKind::Identifier && last.symbol.as_str() == MARK)
}

/// The items, the likeliest first.
struct List<'a> {
    typed: &'a str,
    snippets: bool,
    items: Vec<CompletionItem>,
    seen: FxHashSet<String>,
}

impl List<'_> {
    fn matches(&self, label: &str) -> bool {
        label.get(..self.typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(self.typed))
            && label != MARK
    }

    fn add(&mut self, label: &str, kind: CompletionItemKind, detail: impl FnOnce() -> Option<String>) {
        if self.items.len() < MAX_ITEMS && self.matches(label) && self.seen.insert(label.to_owned()) {
            self.items.push(CompletionItem {
                label: label.into(),
                kind: Some(kind),
                detail: detail(),
                ..Default::default()
            });
        }
    }

    fn typed_item(&mut self, name: Option<Symbol>, kind: CompletionItemKind, ty: impl FnOnce() -> Ty) {
        if let Some(name) = name {
            self.add(name.as_str(), kind, || Some(ty().to_string()));
        }
    }

    /// Gives `None` if the mark is neither a member nor part of a selector.
    fn members(&mut self, analysis: &Analysis) -> Option<()> {
        let ((body, mark), env) = (probe::marked(analysis)?, analysis.env());
        body.tree().expr_ids().find_map(|id| match body.tree()[id].kind {
            ExprKind::Member { base, name, arrow } if name.token == mark => {
                self.after_dot(env, body, base, arrow);
                Some(())
            }
            ExprKind::Message { receiver, selector, .. } => {
                let (sent, _) = selector.as_str().split_once(MARK)?;
                let is_allowed =
                    |each: &str| env.mode() == Mode::Mrc || !arc::is_banned_selector(Symbol::new(each));
                let is_wanted = |each: &str| {
                    each.strip_prefix(sent).is_some_and(|rest| !rest.is_empty() && self.matches(rest))
                        && is_allowed(each)
                };
                let methods = probe::methods(env, &probe::receiver(env, body, receiver), is_wanted);
                methods.iter().for_each(|method| self.selector(method, sent));
                Some(())
            }
            _ => None,
        })
    }

    /// Adds what is left of the selector after `sent`, with a placeholder for each argument.
    fn selector(&mut self, method: &Method, sent: &str) {
        let (rest, count) = (&method.selector.as_str()[sent.len()..], self.items.len());
        self.add(rest, CompletionItemKind::METHOD, || Some(signature::of_method(method).0));
        let Some(item) = self.items.get_mut(count).filter(|_| rest.contains(':')) else { return };
        if !self.snippets {
            item.insert_text = rest.split_inclusive(':').next().map(str::to_owned);
            return;
        }
        let parameters = method.signature.parameters.iter().skip(sent.matches(':').count());
        let parts = rest.split_inclusive(':').zip(parameters).zip(1..).map(
            |((piece, parameter), number): (_, u32)| {
                let [piece, name] =
                    [piece, signature::parameter_name(parameter)].map(|text| text.replace('$', "\\$"));
                format!("{piece}${{{number}:{name}}}")
            },
        );
        item.insert_text = Some(parts.collect::<Vec<String>>().join(" "));
        item.insert_text_format = Some(InsertTextFormat::SNIPPET);
    }

    fn after_dot(&mut self, env: &Env, body: &Body, base: ExprId, arrow: bool) {
        let ty = body.types().ty(base);
        if ty.object().is_none() {
            return self.fields(env, body, if arrow { ty.pointee().unwrap_or(ty) } else { ty });
        }
        let receiver = probe::receiver(env, body, base);
        if arrow {
            return self.ivars(env, &receiver.0);
        }
        for at in receiver.0.iter().flat_map(|&owner| names::containers(env, owner)) {
            for property in env[at].properties.iter().map(|&id| at.with(id)) {
                let decl = at.with(env[property].decl);
                if env.method(MethodSource::Getter(property)).is_class == receiver.1 {
                    self.typed_item(
                        env[decl].name.map(|name| name.symbol),
                        CompletionItemKind::PROPERTY,
                        || env.decl_type(decl).value(),
                    );
                }
            }
        }
        let is_getter = |each: &str| {
            !receiver.0.is_empty() && !each.contains(':') && !arc::is_banned_selector(Symbol::new(each))
        };
        for method in probe::methods(env, &receiver, is_getter) {
            if !method.signature.result.is_void() && method.family.is_none() {
                self.selector(&method, "");
            }
        }
    }

    fn fields(&mut self, env: &Env, body: &Body, ty: &Ty) {
        let fields = match &ty.kind {
            TyKind::Record(record) if let Some(RecordHome::FileScope(at)) = record.definition => {
                env.fields(at)
            }
            TyKind::Record(record) if let Some(RecordHome::Body(id)) = record.definition => {
                body.types().fields(id).cloned().unwrap_or_default()
            }
            _ => return,
        };
        fields
            .iter()
            .for_each(|field| self.typed_item(field.name, CompletionItemKind::FIELD, || field.ty.clone()));
    }

    fn ivars(&mut self, env: &Env, owners: &[Owner]) {
        for class in owners.iter().filter(|owner| matches!(owner, Owner::Class(_))).map(|owner| owner.name())
        {
            for at in env.class(class).containers.clone() {
                for decl in env[at].ivars.iter().flat_map(|each| &each.decls).map(|&id| at.with(id)) {
                    self.typed_item(
                        env[decl].name.map(|name| name.symbol),
                        CompletionItemKind::FIELD,
                        || env.decl_type(decl),
                    );
                }
            }
            for synthesis in env.syntheses(class).iter() {
                self.typed_item(Some(synthesis.ivar), CompletionItemKind::FIELD, || {
                    synthesis.property.ty.value()
                });
            }
        }
    }

    fn names(&mut self, workspace: &Workspace, analysis: &Analysis) {
        let env = analysis.env();
        if let Some((body, mark)) = probe::marked(analysis) {
            let types = body.types();
            for decl in locals(body, mark) {
                self.typed_item(
                    body.tree()[decl].name.map(|name| name.symbol),
                    CompletionItemKind::VARIABLE,
                    || types.decl_type(decl).clone(),
                );
            }
            for parameter in &types.signature().parameters {
                self.typed_item(parameter.name, CompletionItemKind::VARIABLE, || parameter.ty.clone());
            }
            if let Some(method) = types.method() {
                ["self", "super"]
                    .iter()
                    .for_each(|word| self.add(word, CompletionItemKind::KEYWORD, || None));
                self.ivars(
                    env,
                    &if method.is_class { Vec::new() } else { names::owners_of(env, method.owner) },
                );
            }
        }
        KEYWORDS.split(' ').for_each(|word| self.add(word, CompletionItemKind::KEYWORD, || None));
        for text in analysis.project_files().iter().map(|&file| workspace.text(file)) {
            let defined = text
                .lines()
                .filter_map(|line| line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("define"));
            let macros = defined
                .filter_map(|rest| rest.trim_start().split(|letter: char| !is_word_letter(letter)).next());
            macros
                .filter(|name| !name.is_empty())
                .for_each(|name| self.add(name, CompletionItemKind::CONSTANT, || None));
        }
        let mut globals: Vec<Symbol> = env.names().filter(|name| self.matches(name.as_str())).collect();
        globals
            .sort_by_cached_key(|name| (name.as_str().starts_with('_'), name.as_str().len(), name.as_str()));
        for name in globals.into_iter().take(MAX_ITEMS) {
            let ty = env.global(name).map(|global| global.ty.clone());
            let kind = match (env.name_kind(name), ty.as_ref().map(|ty| &ty.kind)) {
                (Some(NameKind::Class), _) => CompletionItemKind::CLASS,
                (Some(NameKind::Typedef(_)), _) => CompletionItemKind::STRUCT,
                (Some(NameKind::Enumerator(_)), _) => CompletionItemKind::ENUM_MEMBER,
                (_, Some(TyKind::Function(_))) => CompletionItemKind::FUNCTION,
                _ => CompletionItemKind::VARIABLE,
            };
            self.add(name.as_str(), kind, || ty.map(|ty| ty.declare(name.as_str())));
        }
    }
}

/// The locals that are in scope at a token, the latest first.
fn locals(body: &Body, token: u32) -> Vec<DeclId> {
    let (tree, at) = (body.tree(), TokenRange::at(token));
    let declared = |id: &StmtId| match &tree[*id].kind {
        StmtKind::Declaration(declaration) => &declaration.decls[..],
        _ => &[],
    };
    let mut all: Vec<DeclId> = Vec::new();
    for statement in tree.stmt_ids().map(|id| &tree[id]).filter(|each| each.range.contains(at)) {
        match &statement.kind {
            StmtKind::Compound(statements) => all.extend(statements.iter().flat_map(declared)),
            StmtKind::For { init: Some(first), .. } | StmtKind::ForIn { element: first, .. } => {
                all.extend(declared(first))
            }
            StmtKind::Try { catches, .. } => {
                all.extend(
                    catches
                        .iter()
                        .filter(|each| tree[each.body].range.contains(at))
                        .filter_map(|each| each.parameter),
                );
            }
            _ => {}
        }
    }
    for expr in tree.expr_ids().map(|id| &tree[id]).filter(|each| each.range.contains(at)) {
        if let ExprKind::Block { signature, .. } = expr.kind {
            all.extend(tree.parameters(signature));
        }
    }
    all.retain(|&decl| tree[decl].declarator.end <= token);
    all.sort_by(|a, b| b.cmp(a));
    all
}
