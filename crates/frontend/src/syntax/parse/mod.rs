//! A recursive-descent parser whose functions mirror the grammar.
//!
//! It never fails: what does not fit is reported once and skipped, and a tree always results. It
//! pulls tokens only when it must look at them, so that after a top-level declaration none is
//! waiting and the segment can end there. Where C's grammar needs to know whether a name is a type
//! and no header has said, [`guess`] decides from the tokens around it.

mod attribute;
mod container;
mod cxx;
mod declaration;
mod declarator;
mod expr;
mod guess;
mod objc_expr;
mod specifiers;
mod stmt;
#[cfg(test)]
mod tests;
mod unknown_macro;

use std::sync::Arc;

use super::{
    BodyOwner, DeclId, Expr, ExprId, ExprKind, Name, Node, Stmt, StmtId, StmtKind, TokenRange, Tree,
    TreeNode, Type, TypeId, TypeKind,
};
use crate::diagnostics::{Diagnostic, codes};
use crate::lex::{Token, TokenKind};
use crate::preprocess::state::NameKind;
use crate::preprocess::{Boundary, Preprocessor, Tokens};
use crate::scopes::Scopes;
use crate::source::Span;
use crate::{Symbol, sym};

/// The deepest nesting, and the greatest height of a tree. [`crate::STACK_SIZE`] follows from it.
const MAX_DEPTH: u16 = 2_500;
const MAX_ERRORS: usize = 200;
/// How far ahead a guess may look, so that parsing stays linear.
const MAX_LOOKAHEAD: usize = 256;

/// A function or method body.
#[derive(Debug)]
pub(crate) struct ParsedBody {
    pub(crate) owner: BodyOwner,
    pub(crate) tree: Arc<Tree>,
    pub(crate) root: StmtId,
    pub(crate) tokens: Vec<Token>,
}

pub(crate) struct ParsedSegment {
    pub(crate) tree: Tree,
    pub(crate) tokens: Vec<Token>,
    pub(crate) bodies: Vec<ParsedBody>,
    pub(crate) end: Boundary,
}

/// Parses top-level declarations up to the next boundary that lies between two of them.
pub(crate) fn segment(pp: &mut Preprocessor<'_>) -> ParsedSegment {
    let is_cxx = pp.reads_cxx();
    let mut parser = Parser {
        pp,
        draft: Draft::new(is_cxx, Vec::new()),
        cxx: cxx::Context::new(is_cxx),
        outer: Vec::new(),
        bodies: Vec::new(),
        scopes: Scopes::default(),
        type_parameters: Vec::new(),
        depth: 0,
        last_error: None,
    };
    let end = loop {
        if parser.draft.at == parser.draft.tokens.len() {
            match parser.pp.next_or_boundary() {
                Ok(token) => parser.draft.tokens.push(parser.cxx.canonical(token)),
                Err(boundary) => break boundary,
            }
        }
        if parser.at(sym::EOF) {
            break Boundary::EndOfFile;
        }
        parser.making_progress(Parser::item);
    };
    let (tree, tokens) = parser.draft.finish();
    ParsedSegment { tree, tokens, bodies: parser.bodies, end }
}

/// A tree being built, with its tokens. Those from `at` on are look-ahead.
#[derive(Default)]
struct Draft {
    tree: Tree,
    tokens: Vec<Token>,
    at: usize,
    expr_heights: Vec<u16>,
    stmt_heights: Vec<u16>,
}

impl Draft {
    fn new(is_cxx: bool, tokens: Vec<Token>) -> Self {
        Self { tree: Tree { cxx: is_cxx.then(Box::default), ..Tree::default() }, tokens, ..Self::default() }
    }

    fn finish(mut self) -> (Tree, Vec<Token>) {
        self.tree.shrink_to_fit();
        self.tokens.shrink_to_fit();
        (self.tree, self.tokens)
    }
}

struct Parser<'p, 'db> {
    pp: &'p mut Preprocessor<'db>,
    draft: Draft,
    cxx: cxx::Context,
    /// The segment's own draft, while that of a body is being built.
    outer: Vec<Draft>,
    bodies: Vec<ParsedBody>,
    scopes: Scopes<NameKind>,
    /// Those of the class being declared, with their bounds.
    type_parameters: Vec<(Symbol, Option<TypeId>)>,
    depth: u16,
    last_error: Option<Token>,
}

impl Parser<'_, '_> {
    fn token(&mut self, ahead: usize) -> Token {
        if self.pp.gave_up {
            return Token::eof(Span::NONE);
        }
        while self.draft.tokens.len() <= self.draft.at + ahead {
            match self.draft.tokens.last() {
                Some(&end) if end.kind == TokenKind::Eof => return end,
                _ => self.draft.tokens.push(self.cxx.canonical(self.pp.next())),
            }
        }
        self.draft.tokens[self.draft.at + ahead]
    }

    fn nth(&mut self, ahead: usize) -> Symbol {
        self.token(ahead).symbol
    }

    fn peek(&mut self) -> Symbol {
        self.nth(0)
    }

    fn at(&mut self, symbol: Symbol) -> bool {
        self.peek() == symbol
    }

    /// Whether `@` and `word` come next.
    fn at_directive(&mut self, word: Symbol) -> bool {
        self.at(sym::AT) && self.nth(1) == word
    }

    /// Whether the token is an identifier and no keyword.
    fn is_name(&mut self, ahead: usize) -> bool {
        let token = self.token(ahead);
        token.is_identifier() && !token.symbol.is_keyword()
    }

    fn position(&self) -> u32 {
        self.draft.at as u32
    }

    fn since(&self, start: u32) -> TokenRange {
        TokenRange { start, end: self.position() }
    }

    fn bump(&mut self) -> Name {
        let name = Name { symbol: self.peek(), token: self.position() };
        self.draft.at += usize::from(name.symbol != sym::EOF);
        name
    }

    fn eat(&mut self, symbol: Symbol) -> bool {
        let found = self.at(symbol);
        self.draft.at += usize::from(found);
        found
    }

    fn eat_directive(&mut self, word: Symbol) -> bool {
        let found = self.at_directive(word);
        self.draft.at += 2 * usize::from(found);
        found
    }

    fn eat_name(&mut self) -> Option<Name> {
        self.is_name(0).then(|| self.bump())
    }

    fn expect(&mut self, symbol: Symbol) -> bool {
        let found = self.eat(symbol);
        if !found {
            self.expected(&format!("`{symbol}`"));
        }
        found
    }

    fn expect_name(&mut self, what: &str) -> Option<Name> {
        let name = self.eat_name();
        if name.is_none() {
            self.expected(what);
        }
        name
    }

    fn span(&self, range: TokenRange) -> Span {
        Tokens { tokens: &self.draft.tokens, origins: &self.pp.output.origins }.span(range)
    }

    fn expected(&mut self, what: &str) {
        let token = self.token(0);
        if self.last_error.replace(token) == Some(token) && !self.cxx.is_on || self.pp.gave_up {
            return;
        }
        let found = match (token.kind, token.symbol.as_str()) {
            (TokenKind::Eof, _) => "the end of the file".to_owned(),
            (TokenKind::Invalid, "/*") => "a comment that is never closed".to_owned(),
            (TokenKind::Invalid, text) if text.contains(['"', '\'']) => {
                "a quote that is never closed".to_owned()
            }
            (_, text) => format!("`{}`", &text[..text.floor_char_boundary(40)]),
        };
        // What is missing at the end of a line belongs to that line.
        let missing_before = token.starts_line() && token.kind != TokenKind::Invalid && what.starts_with('`');
        let at = self.position().saturating_sub(missing_before.into());
        let message = format!("expected {what}, found {found}");
        if let Some(error) =
            self.hold_back(Diagnostic::error(codes::SYNTAX, self.span(TokenRange::at(at)), message))
        {
            self.report(error);
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        // Most names in C++ come from headers that are not read.
        if self.cxx.is_on && diagnostic.code == codes::UNKNOWN_TYPE || self.pp.excuses_errors() {
            return;
        }
        let diagnostics = &mut self.pp.output.diagnostics;
        if diagnostics.len() < MAX_ERRORS
            || !diagnostic.needs_all_headers && diagnostics.len() < 2 * MAX_ERRORS
        {
            diagnostics.push(diagnostic);
        }
    }

    /// Runs `parse`, and drops one token if it took none, so that every loop ends.
    fn making_progress<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.position();
        let result = parse(self);
        if self.position() == start {
            self.bump();
        }
        result
    }

    /// Whether a directive comes next that can only stand at the top level.
    fn at_top_level_directive(&mut self) -> bool {
        self.at(sym::AT) && matches!(self.nth(1), sym::END | sym::INTERFACE | sym::IMPLEMENTATION)
    }

    /// Steps over balanced tokens, up to one of `stops` or a closing bracket.
    fn skip_to(&mut self, stops: &[Symbol]) {
        let mut depth = 0u32;
        while !self.at(sym::EOF) && !self.at_top_level_directive() {
            match self.peek() {
                symbol if depth == 0 && stops.contains(&symbol) => return,
                sym::L_PAREN | sym::L_BRACKET | sym::L_BRACE => depth += 1,
                sym::R_PAREN | sym::R_BRACKET | sym::R_BRACE if depth == 0 => return,
                sym::R_PAREN | sym::R_BRACKET | sym::R_BRACE => depth -= 1,
                _ => {}
            }
            self.bump();
        }
    }

    /// Steps over `( ... )`, if that comes next.
    fn skip_parens(&mut self) {
        if self.eat(sym::L_PAREN) {
            self.skip_to(&[]);
            self.expect(sym::R_PAREN);
        }
    }

    /// Takes a closing bracket, and anything unexpected before it on the same line.
    fn close(&mut self, bracket: Symbol) {
        if !self.expect(bracket) && !self.token(0).starts_line() {
            self.skip_to(&[sym::SEMI, sym::L_BRACE]);
            self.eat(bracket);
        }
    }

    fn semicolon(&mut self) {
        if !self.expect(sym::SEMI) && !self.token(0).starts_line() {
            self.skip_to(&[sym::SEMI, sym::L_BRACE]);
            while matches!(self.peek(), sym::R_PAREN | sym::R_BRACKET) {
                self.bump();
                self.skip_to(&[sym::SEMI, sym::L_BRACE]);
            }
            self.eat(sym::SEMI);
        }
    }

    /// Parses elements separated by commas, with an optional last comma, and then `close`.
    fn list<T>(&mut self, close: Symbol, mut element: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut elements = Vec::new();
        while !self.at(close) {
            elements.push(element(self));
            if !self.eat(sym::COMMA) {
                break;
            }
        }
        self.close(close);
        elements
    }

    /// Counts one level of recursion. Past the limit the input ends, which unwinds the parser.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        self.check_depth(self.depth);
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn check_depth(&mut self, depth: u16) {
        if depth > MAX_DEPTH {
            self.pp.give_up(format!("code is nested more than {MAX_DEPTH} deep"));
        }
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        let result = parse(self);
        self.scopes.close();
        result
    }

    fn name_kind(&mut self, name: Symbol) -> NameKind {
        match self.scopes.get(name) {
            Some(kind) => kind,
            None if matches!(name, sym::ID | sym::CLASS_TYPE | sym::SEL | sym::INSTANCETYPE) => {
                NameKind::Typedef
            }
            None if self.cxx.is_on
                && let Some(kind) = self.cxx_name_kind(name) =>
            {
                kind
            }
            None if name == sym::PROTOCOL_TYPE => NameKind::Class,
            None if self.type_parameters.iter().any(|(parameter, _)| *parameter == name) => NameKind::Typedef,
            None => self.pp.state.name_kind(name),
        }
    }

    fn declare(&mut self, name: Symbol, kind: NameKind) {
        if self.scopes.is_open() { self.scopes.bind(name, kind) } else { self.pp.state.declare(name, kind) }
    }

    fn add<N: TreeNode>(&mut self, node: N) -> N::Id {
        node.add_to(&mut self.draft.tree)
    }

    fn add_type(&mut self, kind: TypeKind, token: u32) -> TypeId {
        self.add(Type { kind, qualifiers: Default::default(), ownership: Vec::new(), token })
    }

    fn add_expr(&mut self, kind: ExprKind, start: u32) -> ExprId {
        let id = self.add(Expr { kind, range: self.since(start) });
        let height = self.height(id.into());
        self.draft.expr_heights.push(height);
        id
    }

    fn add_stmt(&mut self, kind: StmtKind, start: u32) -> StmtId {
        let id = self.add(Stmt { kind, range: self.since(start) });
        let height = self.height(id.into());
        self.draft.stmt_heights.push(height);
        id
    }

    /// A loop builds `a + b + c` without recursion, but whoever walks the tree will recurse.
    fn height(&mut self, node: Node) -> u16 {
        let mut tallest = 0;
        self.draft.tree.children(node, |child| {
            tallest = tallest.max(match child {
                Node::Expr(id) => self.draft.expr_heights[id.index()],
                Node::Stmt(id) => self.draft.stmt_heights[id.index()],
            });
        });
        self.check_depth(tallest + 1);
        tallest + 1
    }

    /// Parses the `{ ... }` that comes next into a tree of its own.
    fn body(&mut self, owner: BodyOwner, parameters: &[DeclId]) {
        self.body_of(owner, parameters, Self::compound);
    }

    fn body_of(&mut self, owner: BodyOwner, parameters: &[DeclId], parse: impl FnOnce(&mut Self) -> StmtId) {
        let names: Vec<Name> = parameters.iter().filter_map(|&id| self.draft.tree[id].name).collect();
        let tokens = self.draft.tokens.split_off(self.draft.at);
        let outer = std::mem::replace(&mut self.draft, Draft::new(self.cxx.is_on, tokens));
        self.outer.push(outer);
        let renamed = self.cxx.renamed.clone();
        let root = self.scoped(|this| {
            names.iter().for_each(|name| this.declare(name.symbol, NameKind::Value));
            this.tolerantly(parse)
        });
        self.cxx.renamed = renamed;
        let outer = self.outer.pop().unwrap_or_default();
        let mut inner = std::mem::replace(&mut self.draft, outer);
        self.draft.tokens.extend(inner.tokens.drain(inner.at..));
        let (tree, tokens) = inner.finish();
        self.bodies.push(ParsedBody { owner, tree: Arc::new(tree), root, tokens });
    }
}
