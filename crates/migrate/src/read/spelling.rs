//! Which text spells a range of tokens: that of the file, or that of a macro on the way.

use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange};
use objc_arc_frontend::{Spelling, Tokens, sym};

use super::{Program, Routine};

/// Text that can be edited, and the macro or function whose definition holds it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spot {
    pub(crate) span: Span,
    pub(crate) within: OriginId,
    pub(crate) definition: Option<Span>,
}

impl Spot {
    pub(crate) fn is_in_macro(&self) -> bool {
        self.within != OriginId::FILE
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Speller<'a> {
    pub(crate) program: &'a Program,
    pub(crate) tokens: Tokens<'a>,
    /// The inline function of a header that the tokens belong to.
    pub(crate) shared: Option<Span>,
}

impl<'a> Speller<'a> {
    pub(crate) fn new(program: &'a Program, tokens: Tokens<'a>) -> Self {
        Self { program, tokens, shared: None }
    }

    pub(crate) fn of(program: &'a Program, routine: &'a Routine) -> Self {
        let in_header =
            routine.span.file != program.sources[routine.source].file && routine.body.root().is_some();
        Self { program, tokens: routine.tokens(), shared: in_header.then_some(routine.span) }
    }

    /// Every text of the project that spells `range`, outermost first.
    pub(crate) fn spots(&self, range: TokenRange) -> Vec<Spot> {
        let spellings = self
            .tokens
            .spellings(range)
            .into_iter()
            .filter(|each| self.program.is_in_project(each.span.file));
        let spot = |each: Spelling| {
            let definition =
                self.tokens.expansion(each.within).map(|expansion| expansion.definition).or(self.shared);
            Spot { span: self.with_pasted(each), within: each.within, definition }
        };
        spellings.map(spot).collect()
    }

    /// The outermost spelling, as wide as it goes.
    pub(crate) fn spot(&self, range: TokenRange) -> Option<Spot> {
        let spots = self.spots(range);
        spots.iter().copied().rfind(|spot| spot.within == spots[0].within)
    }

    pub(crate) fn span_within(&self, range: TokenRange, within: OriginId) -> Option<Span> {
        self.tokens
            .spellings(range)
            .iter()
            .find(|each| each.within == within)
            .map(|&each| self.with_pasted(each))
    }

    /// A token that `##` makes is found at one of its parts, and is spelled by all.
    fn with_pasted(&self, Spelling { span, within, .. }: Spelling) -> Span {
        let (text, is_word) =
            (self.program.text(span.file), |letter: char| letter.is_alphanumeric() || letter == '_');
        let (Some(mut before), Some(mut after)) =
            (text.get(..span.start as usize), text.get(span.end as usize..))
        else {
            return span;
        };
        while let Some(rest) =
            before.trim_end_matches([' ', '\t']).strip_suffix("##").filter(|_| within != OriginId::FILE)
        {
            before = rest.trim_end().trim_end_matches(is_word);
        }
        while let Some(rest) =
            after.trim_start_matches([' ', '\t']).strip_prefix("##").filter(|_| within != OriginId::FILE)
        {
            after = rest.trim_start().trim_start_matches(is_word);
        }
        Span::new(span.file, before.len()..text.len() - after.len())
    }

    /// `range` with the `;` that follows a macro, if one does.
    pub(crate) fn with_semicolon(&self, range: TokenRange) -> TokenRange {
        let longer = TokenRange { end: range.end + 1, ..range };
        let &[last, next] = self.tokens.slice(range.last().to(longer)) else { return range };
        let (follows, ends_in_macro) = (next.symbol == sym::SEMI, last.origin != next.origin);
        let within = |range: TokenRange| self.spot(range).map(|spot| spot.within);
        if follows
            && ends_in_macro
            && within(longer).is_some()
            && (within(range) == within(longer) || within(range).is_none())
        {
            longer
        } else {
            range
        }
    }

    /// The statement before which `expr` can be evaluated instead, with the same result.
    pub(crate) fn hoisting_point(&self, routine: &Routine, expr: ExprId) -> Option<StmtId> {
        let mut inner = expr;
        for node in routine.parents.ancestors(expr) {
            match node {
                Node::Expr(parent) => match routine.tree()[parent].kind {
                    ExprKind::Conditional { condition: first, .. } | ExprKind::Comma(first, _)
                        if first != inner =>
                    {
                        return None;
                    }
                    ExprKind::Binary(op, first, _) if op.is_test() && first != inner => return None,
                    _ => inner = parent,
                },
                Node::Stmt(stmt) => {
                    let is_for_head = matches!(routine.parents.of(stmt), Some(Node::Stmt(outer)) if matches!(routine.tree()[outer].kind, StmtKind::For { init, .. } if init == Some(stmt)));
                    let runs_once = match &routine.tree()[stmt].kind {
                        StmtKind::Declaration(declaration) => {
                            routine.tree()[declaration.decls[0]].init == Some(inner)
                        }
                        kind => matches!(
                            kind,
                            StmtKind::Expr(_)
                                | StmtKind::Return(_)
                                | StmtKind::If { .. }
                                | StmtKind::Switch { .. }
                                | StmtKind::ForIn { .. }
                        ),
                    };
                    let spot = |range: TokenRange| self.spot(range).map(|spot| spot.within);
                    let is_spelled = spot(routine.tree()[stmt].range)
                        .is_some_and(|within| self.span_within(routine.tree()[expr].range, within).is_some());
                    return (runs_once && !is_for_head && is_spelled).then_some(stmt);
                }
            }
        }
        None
    }

    /// Whether a macro uses the text of `expr` more than once.
    pub(crate) fn is_repeated(&self, routine: &Routine, expr: ExprId) -> bool {
        let first = self.tokens.slice(routine.tree()[expr].range)[0];
        self.spot(routine.tree()[expr].range)
            .is_some_and(|spot| !spot.is_in_macro() && spot.span.contains(first.span))
            && first.origin != OriginId::FILE
            && self.tokens.all().iter().filter(|token| token.span == first.span).count() > 1
    }
}
