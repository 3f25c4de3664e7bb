//! Leads from expanded tokens back to text that can be shown or edited.
//!
//! The origins of a segment form a tree. Its root is the file. An expansion hangs below the place
//! where its macro was named, and an argument below the parameter that it replaced. An argument's
//! tokens also keep the origin that they had at the call, so one run of tokens can have several
//! spellings: `x` in `RETAIN(x)` is both the `x` in the file and the parameter in the definition.

use smallvec::SmallVec;

use crate::Symbol;
use crate::lex::{OriginId, Token};
use crate::source::{FileId, Span};
use crate::syntax::TokenRange;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Location {
    span: Span,
    origin: OriginId,
}

impl Location {
    pub(super) fn of(token: &Token) -> Self {
        Self { span: token.span, origin: token.origin }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The body of a macro, whose use runs from `start` to `end`.
    Expansion { name: Symbol, definition: Span, start: Location, end: Location },
    /// An argument in place of `parameter`. At the call its tokens had the origin `inner`.
    Argument { expansion: OriginId, parameter: Span, inner: OriginId },
}

/// A node of the tree. All the runs of one substituted argument are the same node.
#[derive(Clone, Copy, PartialEq)]
enum Node {
    File,
    Body(OriginId),
    Argument(OriginId, Span),
}

/// Text that expands to exactly some range of tokens.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spelling {
    pub span: Span,
    /// The expansion of the macro whose definition holds the text, or [`OriginId::FILE`].
    pub within: OriginId,
}

/// One use of a macro.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expansion {
    pub id: OriginId,
    pub name: Symbol,
    /// The `#define` line.
    pub definition: Span,
    /// The use, where it is spelled.
    pub call: Span,
    /// The expansion of the macro whose definition holds the use, or [`OriginId::FILE`].
    pub within: OriginId,
}

/// The tokens of a tree, with their origins.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    pub(crate) tokens: &'a [Token],
    pub(crate) origins: &'a [Origin],
}

/// The place in a file that led to `at`: itself, or the use of the macro whose body holds it.
pub(super) fn file_span(origins: &[Origin], mut at: Location) -> Span {
    loop {
        at = match origins.get(at.origin.0 as usize) {
            None => return at.span,
            Some(Origin::Argument { inner, .. }) => Location { origin: *inner, ..at },
            Some(Origin::Expansion { start, end, .. }) if start.origin == end.origin => {
                Location { span: start.span.to(end.span), ..*start }
            }
            Some(Origin::Expansion { start, .. }) => *start,
        };
    }
}

impl<'a> Tokens<'a> {
    pub fn all(&self) -> &'a [Token] {
        self.tokens
    }

    pub fn slice(&self, range: TokenRange) -> &'a [Token] {
        self.tokens.get(range.start as usize..range.end as usize).unwrap_or_default()
    }

    /// Where to report something about `range`: always text outside any macro definition.
    pub fn span(&self, range: TokenRange) -> Span {
        if let Some(exact) = self.spellings(range).iter().find(|found| found.within == OriginId::FILE) {
            return exact.span;
        }
        let at = |index: u32| {
            let token = self.tokens.get(index as usize).or(self.tokens.last());
            token.map_or(Span::NONE, |token| file_span(self.origins, Location::of(token)))
        };
        let (first, last) = (at(range.start), at(range.end.max(range.start + 1) - 1));
        if last.contains(first) {
            last
        } else if first.contains(last) {
            first
        } else {
            first.to(last)
        }
    }

    pub fn expansion(&self, id: OriginId) -> Option<Expansion> {
        let Origin::Expansion { name, definition, start, end } = *self.origins.get(id.0 as usize)? else {
            return None;
        };
        let (start, end) = (self.spelled(start), self.spelled(end));
        let call = if start.origin == end.origin { start.span.to(end.span) } else { start.span };
        Some(Expansion { id, name, definition, call, within: start.origin })
    }

    /// Every use of a macro in the segment, in its declarations and in all its bodies.
    pub fn expansions(&self) -> impl Iterator<Item = Expansion> + 'a {
        let this = *self;
        (0..self.origins.len() as u32).filter_map(move |index| this.expansion(OriginId(index)))
    }

    /// The macros whose definitions spell token `index` and then each other's uses, innermost first.
    pub fn trail(&self, index: u32) -> impl Iterator<Item = Expansion> + 'a {
        let this = *self;
        let first = self
            .tokens
            .get(index as usize)
            .and_then(|t| self.expansion(self.spelled(Location::of(t)).origin));
        std::iter::successors(first, move |inner| this.expansion(inner.within))
    }

    /// All the tokens that came out of `expansion`, given one of them.
    pub fn extent(&self, expansion: OriginId, index: u32) -> TokenRange {
        let inside = |token: &&Token| self.passes_through(Location::of(token), expansion);
        let (before, after) = self.tokens.split_at(index as usize);
        let start = index - before.iter().rev().take_while(inside).count() as u32;
        TokenRange { start, end: index + after.iter().take_while(inside).count() as u32 }
    }

    fn passes_through(&self, at: Location, expansion: OriginId) -> bool {
        self.lift(at, Node::Body(expansion)).is_some()
            || matches!(self.node(at), Node::Argument(..)) && self.passes_through(self.inner(at), expansion)
    }

    /// Every stretch of text that expands to exactly `range`, outermost first. There is none if the
    /// range starts or ends in the middle of a macro.
    pub fn spellings(&self, range: TokenRange) -> SmallVec<[Spelling; 2]> {
        let at = |index: u32| self.tokens.get(index as usize).map(Location::of);
        let mut found = SmallVec::new();
        if let (Some(first), Some(last)) = (at(range.start), at(range.end.wrapping_sub(1)))
            && range.start < range.end
        {
            self.climb(
                [first, last],
                [at(range.start.wrapping_sub(1)), at(range.end)],
                Node::File,
                &mut found,
            );
        }
        found.retain(|spelling: &mut Spelling| spelling.span.file != FileId::NONE);
        found.sort_by_key(|spelling| spelling.within.0.wrapping_add(1));
        found
    }

    /// Takes both `ends` up the tree as far as `floor`. An end can leave a node only if its
    /// neighbour, the token just outside the range, is not in that node too.
    fn climb(
        &self,
        mut ends: [Location; 2],
        outside: [Option<Location>; 2],
        floor: Node,
        found: &mut SmallVec<[Spelling; 2]>,
    ) {
        loop {
            let nodes = ends.map(|end| self.node(end));
            let lifted = [0, 1].map(|side| outside[side].and_then(|at| self.lift(at, nodes[side])));
            let sides = if nodes[0] == nodes[1] {
                let [first, last] = ends.map(|end| end.span);
                match nodes[0] {
                    Node::Argument(expansion, _) => {
                        let call = self.node(self.up(Location { origin: expansion, ..ends[0] }, 0));
                        self.climb(
                            ends.map(|end| self.inner(end)),
                            lifted.map(|at| at.map(|at| self.inner(at))),
                            call,
                            found,
                        );
                    }
                    _ if first.file != last.file || first.start > last.start => {}
                    _ => found.push(Spelling { span: first.to(last), within: ends[0].origin }),
                }
                0..2
            } else if self.depth(ends[0]) >= self.depth(ends[1]) {
                0..1
            } else {
                1..2
            };
            for side in sides {
                if lifted[side].is_some() || nodes[side] == floor || nodes[side] == Node::File {
                    return;
                }
                ends[side] = self.up(ends[side], side);
            }
        }
    }

    fn node(&self, at: Location) -> Node {
        match self.origins.get(at.origin.0 as usize) {
            None => Node::File,
            Some(Origin::Expansion { .. }) => Node::Body(at.origin),
            Some(Origin::Argument { expansion, parameter, .. }) => Node::Argument(*expansion, *parameter),
        }
    }

    /// The start (side 0) or the end (side 1) of what `at` replaced, one level up.
    fn up(&self, at: Location, side: usize) -> Location {
        match self.origins.get(at.origin.0 as usize) {
            None => at,
            Some(Origin::Expansion { start, end, .. }) => [*start, *end][side],
            Some(Origin::Argument { expansion, parameter, .. }) => {
                Location { span: *parameter, origin: *expansion }
            }
        }
    }

    /// An argument's token as it was at the call.
    fn inner(&self, at: Location) -> Location {
        match self.origins.get(at.origin.0 as usize) {
            Some(Origin::Argument { inner, .. }) => Location { origin: *inner, ..at },
            _ => at,
        }
    }

    /// `at` with the origin whose text holds it.
    fn spelled(&self, mut at: Location) -> Location {
        while matches!(self.node(at), Node::Argument(..)) {
            at = self.inner(at);
        }
        at
    }

    fn ancestors(&self, at: Location) -> impl Iterator<Item = Location> {
        std::iter::successors(Some(at), |at| (at.origin != OriginId::FILE).then(|| self.up(*at, 0)))
    }

    fn depth(&self, at: Location) -> usize {
        self.ancestors(at).count()
    }

    fn lift(&self, at: Location, node: Node) -> Option<Location> {
        self.ancestors(at).find(|at| self.node(*at) == node)
    }
}
