//! Names in nested scopes.

use rustc_hash::FxHashMap;

use crate::Symbol;

pub(crate) struct Scopes<T> {
    visible: FxHashMap<Symbol, T>,
    /// Each binding in order, with the one that it hides.
    hidden: Vec<(Symbol, Option<T>)>,
    starts: Vec<usize>,
}

impl<T> Default for Scopes<T> {
    fn default() -> Self {
        Self { visible: FxHashMap::default(), hidden: Vec::new(), starts: Vec::new() }
    }
}

impl<T: Copy> Scopes<T> {
    pub(crate) fn open(&mut self) {
        self.starts.push(self.hidden.len());
    }

    pub(crate) fn close(&mut self) {
        for (name, before) in self.hidden.drain(self.starts.pop().unwrap_or(0)..).rev() {
            match before {
                Some(value) => self.visible.insert(name, value),
                None => self.visible.remove(&name),
            };
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        !self.starts.is_empty()
    }

    pub(crate) fn bind(&mut self, name: Symbol, value: T) {
        self.hidden.push((name, self.visible.insert(name, value)));
    }

    pub(crate) fn get(&self, name: Symbol) -> Option<T> {
        self.visible.get(&name).copied()
    }
}
