//! Scopes, their cleanups, and the jumps that leave them.

use objc_arc_frontend::syntax::{Node, TokenRange};

use super::Lowerer;
use crate::ir::{Op, OwnerId};

#[derive(Debug, Clone)]
pub(super) enum Cleanup {
    Release(OwnerId),
    /// `guard` names what does the same for an exception, and is switched off first.
    Statement {
        statement: String,
        description: Option<String>,
        guard: Option<String>,
    },
    /// A jump has to pass through the `@finally` with this index and name.
    Finally(usize, String),
}

/// Where a jump goes.
#[derive(Debug, Clone)]
pub(super) enum Exit {
    /// To a label of the compiler's, which is inside this many frames.
    Break(String, usize),
    /// To a label of the source, at this token.
    Goto(String, u32),
    Return,
}

#[derive(Default)]
pub(super) struct Frame {
    is_expression: bool,
    pub(super) range: TokenRange,
    /// Each with the token from which it holds.
    cleanups: Vec<(u32, Cleanup)>,
    /// Declarations for the start of a full expression, where all its branches see them.
    temporaries: Vec<Op>,
    /// Declarations that go before a full expression, and last to the end of the block around it.
    lasting: Vec<Op>,
    pub(super) names: Vec<String>,
}

/// How long something lives that an expression creates.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lifetime {
    Expression,
    Block,
}

impl Lowerer<'_, '_> {
    pub(super) fn framed<T>(
        &mut self,
        range: TokenRange,
        is_expression: bool,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.frames.push(Frame { is_expression, range, ..Frame::default() });
        let (mut ops, result) = self.collect(|this| {
            let result = lower(this);
            let cleanups =
                this.frames.last_mut().map(|frame| std::mem::take(&mut frame.cleanups)).unwrap_or_default();
            if !cleanups.is_empty() && this.is_reachable() {
                if !is_expression {
                    this.mark_line(range.last());
                }
                cleanups.iter().rev().for_each(|(_, cleanup)| this.clean_up(cleanup));
            }
            result
        });
        let Frame { temporaries, lasting, .. } = self.frames.pop().unwrap_or_default();
        self.ops.extend(lasting);
        ops.splice(0..0, temporaries);
        match &ops[..] {
            [] => {}
            [Op::Scope(_) | Op::If { .. } | Op::Return(_) | Op::Goto(_)] => self.ops.append(&mut ops),
            _ => self.emit(Op::Scope(ops)),
        }
        result
    }

    pub(super) fn scoped<T>(&mut self, node: impl Into<Node>, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.framed(self.tree.range(node), false, lower)
    }

    /// The temporaries of what `lower` emits die at its end.
    pub(super) fn full_expression<T>(
        &mut self,
        node: impl Into<Node>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.framed(self.tree.range(node), true, lower)
    }

    pub(super) fn is_reachable(&self) -> bool {
        let mut last = self.ops.last();
        while let Some(Op::Scope(body)) = last {
            last = body.last();
        }
        !last.is_some_and(Op::is_jump)
    }

    pub(super) fn mark_line(&mut self, range: TokenRange) {
        self.module.at = self.body.tokens().span(range);
        let line = self.module.line(self.module.at);
        self.line = Some(line);
        self.emit(Op::Line(line));
    }

    /// Adds a cleanup to the innermost scope.
    pub(super) fn defer(&mut self, cleanup: Cleanup) {
        if let Some(frame) = self.frames.last_mut() {
            frame.cleanups.push((self.position, cleanup));
        }
    }

    /// Declares something ahead of the current full expression, whatever branch of it this is.
    /// `declare` must leave it in a state that its cleanups accept.
    pub(super) fn hoist<T>(&mut self, lifetime: Lifetime, declare: impl FnOnce(&mut Self) -> T) -> T {
        self.frames.push(Frame::default());
        let (ops, result) = self.collect(declare);
        let cleanups = self.frames.pop().unwrap_or_default().cleanups;
        let block = self.frames.iter().rposition(|frame| !frame.is_expression).unwrap_or(0);
        let innermost = self.frames.len().saturating_sub(1);
        match (lifetime, block == innermost) {
            (_, true) => self.ops.extend(ops),
            (Lifetime::Expression, _) => self.frames[innermost].temporaries.extend(ops),
            (Lifetime::Block, _) => self.frames[block + 1].lasting.extend(ops),
        }
        if let Some(frame) = self.frames.get_mut(if lifetime == Lifetime::Block { block } else { innermost })
        {
            frame.cleanups.extend(cleanups);
        }
        result
    }

    /// A cleanup that an exception runs too, by calling `action(subject, count)`.
    pub(super) fn defer_guarded(&mut self, [action, subject, count]: [&str; 3], description: Option<String>) {
        let guard = self.fresh("Guard");
        self.run(format!("_Arc_Guard {guard} __attribute__((cleanup(_Arc_unwind))) = {{{action}, (void *){subject}, {count}}}"));
        let statement = format!("{action}((void *){subject}, {count})");
        self.defer(Cleanup::Statement { statement, description, guard: Some(guard) });
    }

    /// Drops the release of a temporary, whose reference is going elsewhere.
    pub(super) fn cancel_release(&mut self, owner: OwnerId) {
        for frame in self.frames.iter_mut().rev() {
            let found = frame
                .cleanups
                .iter()
                .rposition(|(_, cleanup)| matches!(cleanup, Cleanup::Release(it) if *it == owner));
            if let Some(index) = found {
                frame.cleanups.remove(index);
                return;
            }
        }
    }

    fn clean_up(&mut self, cleanup: &Cleanup) {
        match cleanup.clone() {
            Cleanup::Release(owner) => self.emit(Op::Release(owner)),
            Cleanup::Statement { statement, description, guard } => {
                guard.inspect(|guard| self.run(format!("{guard}.action = 0")));
                match description {
                    Some(description) => self.manage(statement, description),
                    None => self.run_call(statement),
                }
            }
            // The end of a `@try` runs on into its `@finally`.
            Cleanup::Finally(..) => {}
        }
    }

    /// The cleanups between here and `exit`, innermost first.
    pub(super) fn cleanups_before(&self, exit: &Exit) -> Vec<Cleanup> {
        let mut cleanups = Vec::new();
        for (depth, frame) in self.frames.iter().enumerate().rev() {
            let is_left = |start: u32| match *exit {
                Exit::Break(_, kept) => depth >= kept,
                Exit::Goto(_, token) => !(frame.range.start.max(start)..frame.range.end).contains(&token),
                Exit::Return => true,
            };
            cleanups.extend(
                frame.cleanups.iter().rev().filter(|(start, _)| is_left(*start)).map(|(_, it)| it.clone()),
            );
        }
        cleanups
    }

    /// Jumps. At a `@finally` it notes where to go on to, and that emits the rest of the way.
    pub(super) fn leave(&mut self, exit: Exit) {
        for cleanup in self.cleanups_before(&exit) {
            if let Cleanup::Finally(index, name) = cleanup {
                self.finally_exits[index].push(exit);
                self.run(format!("{name}_next = {}", self.finally_exits[index].len()));
                return self.emit(Op::Goto(name));
            }
            self.clean_up(&cleanup);
        }
        match exit {
            Exit::Break(label, _) | Exit::Goto(label, _) => self.emit(Op::Goto(label)),
            Exit::Return => self.return_result(),
        }
    }
}
