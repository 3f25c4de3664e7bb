//! Reads what the runtime's debugging aids reported.

use std::collections::BTreeMap;

/// How many there are of each name.
pub(crate) type Tally = BTreeMap<String, u64>;

#[derive(Debug, Clone, Default)]
pub(crate) struct Log {
    /// Objects left alive, by class. `None` if the program ended without running its exit handlers.
    pub(crate) live: Option<Tally>,
    /// Strong cycles among them, by path: `Parent._child -> Child._parent -> Parent`.
    pub(crate) cycles: Tally,
    pub(crate) use_after_free: Option<String>,
    /// All else, such as an uncaught exception.
    pub(crate) messages: Vec<String>,
}

impl Log {
    /// A program that forks reports once for each process, and the counts add up.
    pub(super) fn parse(text: &str) -> Self {
        let mut log = Self::default();
        for message in text.strip_prefix("objc: ").unwrap_or(text).split("\nobjc: ").map(str::trim_end) {
            if message.starts_with("live objects at exit:") {
                add(log.live.get_or_insert_default(), message);
            } else if message.starts_with("strong cycles:") {
                add(&mut log.cycles, message);
            } else if message.contains("deallocated") && !message.starts_with("uncaught exception") {
                log.use_after_free.get_or_insert_with(|| message.to_owned());
            } else if !message.is_empty() {
                log.messages.push(message.to_owned());
            }
        }
        log
    }

    /// The class of the freed object, from `-[Class selector]` or `<Class address>`.
    pub(super) fn freed_class(&self) -> Option<&str> {
        self.use_after_free.as_ref()?.split(['[', '<']).nth(1)?.split(' ').next()
    }
}

fn add(tally: &mut Tally, message: &str) {
    for (count, name) in message.lines().skip(1).filter_map(|line| line.trim_start().split_once(' ')) {
        *tally.entry(name.to_owned()).or_default() += count.parse::<u64>().unwrap_or(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reports_of_two_processes_add_up() {
        let log = Log::parse(
            "objc: live objects at exit: 3\n       2 A\n       1 block\nobjc: strong cycles: 1\n       1 A._a -> A\n\
             objc: uncaught exception of class E: deallocated\nobjc: live objects at exit: 1\n       1 A\n",
        );
        assert_eq!(log.live, Some([("A".into(), 3), ("block".into(), 1)].into()));
        assert_eq!(log.cycles, [("A._a -> A".into(), 1)].into());
        assert_eq!((log.messages.len(), log.use_after_free), (1, None));
    }
}
