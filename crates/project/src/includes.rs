//! Finds the sources elsewhere in a project that bear on those being converted.
//!
//! Two kinds do: those that include a header which may change, since it must stay valid for them and they
//! show how its ivars are used; and those that implement what the sources call, since they show who owns
//! a result. So does a caller, however far off, that catches exceptions. Includes are read from the text,
//! in every branch of every `#if`.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::{HeaderMap, Source, header_map, paths, text};

/// What follows the `#` of each directive.
pub(crate) fn directives(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| Some(line.trim_start().strip_prefix('#')?.trim_start()))
}

#[derive(Default)]
struct Graph {
    includes: HashMap<PathBuf, Vec<PathBuf>>,
    includers: HashMap<PathBuf, Vec<PathBuf>>,
    /// Files that hold more than directives.
    declaring: HashSet<PathBuf>,
    catching: HashSet<PathBuf>,
}

impl Graph {
    fn new(sources: &[&Source], map: &HeaderMap) -> Self {
        let by_path: HashMap<&Path, &Source> = sources.iter().map(|it| (it.path.as_path(), *it)).collect();
        let mut graph = Self::default();
        let mut waiting: Vec<PathBuf> = sources.iter().map(|source| source.path.clone()).collect();
        let folders = sources.iter().flat_map(|it| it.flags.quote_dirs.iter().chain(&it.flags.include_dirs));
        let folders: BTreeSet<&PathBuf> = folders.collect();
        let mut searched: HashMap<String, Vec<PathBuf>> = HashMap::new();
        let existing = |path: PathBuf| path.is_file().then(|| path.canonicalize().ok()).flatten();
        while let Some(file) = waiting.pop() {
            if graph.includes.contains_key(&file) {
                continue;
            }
            let (text, folder) = (text::read(&file).unwrap_or_default(), file.parent().unwrap_or(&file));
            let mut found = by_path.get(&*file).map(|it| it.flags.prefix_headers.clone()).unwrap_or_default();
            let lines =
                directives(&text).filter(|line| line.starts_with("import") || line.starts_with("include"));
            let names = lines.filter_map(|line| line.split(['"', '<', '>']).nth(1));
            for name in names.filter(|name| !header_map::is_of_the_system(name)) {
                if let Some(beside) = existing(folder.join(name)) {
                    found.push(beside);
                    continue;
                }
                // Which search folders apply depends on the source, so all do.
                let search = || folders.iter().filter_map(|folder| existing(folder.join(name))).collect();
                found.extend_from_slice(searched.entry(name.to_owned()).or_insert_with(search));
                found.extend(map.find(name, folder).and_then(|header| existing(header.to_owned())));
            }
            found.retain(|path| path.is_absolute());
            found.iter().for_each(|it| graph.includers.entry(it.clone()).or_default().push(file.clone()));
            graph.declaring.extend(text.contains(");").then(|| file.clone()));
            graph
                .catching
                .extend((text.contains("@catch") || text.contains("NS_HANDLER")).then(|| file.clone()));
            waiting.extend_from_slice(&found);
            graph.includes.insert(file, found);
        }
        graph
    }
}

fn reach<'a>(
    start: impl Iterator<Item = &'a Path>,
    next: impl Fn(&'a Path) -> Vec<&'a Path>,
) -> HashSet<&'a Path> {
    let (mut reached, mut waiting) = (HashSet::new(), start.collect::<Vec<&Path>>());
    while let Some(file) = waiting.pop() {
        if reached.insert(file) {
            waiting.extend(next(file));
        }
    }
    reached
}

/// `Name`, of `Name.m`, `Name+Extras.m` and `Name_Private.h`.
fn class_name(path: &Path) -> String {
    let name = paths::folded_name(path);
    let name = name.split(['.', '+']).next().unwrap_or_default();
    name.trim_end_matches("private").trim_end_matches(['_', '-']).to_owned()
}

/// Those of `others` that bear on `asked`, or on the `headers` that may change.
pub(crate) fn related(
    asked: &[Source],
    headers: &[PathBuf],
    others: Vec<Source>,
    map: &HeaderMap,
) -> Vec<Source> {
    if others.is_empty() {
        return others;
    }
    let all: Vec<&Source> = asked.iter().chain(&others).collect();
    let graph = Graph::new(&all, map);
    let sources: HashSet<&Path> = all.iter().map(|source| source.path.as_path()).collect();
    fn edges<'a>(table: &'a HashMap<PathBuf, Vec<PathBuf>>, file: &Path) -> Vec<&'a Path> {
        table.get(file).into_iter().flatten().map(PathBuf::as_path).collect()
    }
    let own = || asked.iter().map(|source| source.path.as_path());
    let users =
        reach(own().chain(headers.iter().map(PathBuf::as_path)), |file| edges(&graph.includers, file));
    let mut by_class: HashMap<String, Vec<&Path>> = HashMap::new();
    sources.iter().for_each(|source| by_class.entry(class_name(source)).or_default().push(source));
    let needed = reach(own(), |file| {
        let mut next = edges(&graph.includes, file);
        if !sources.contains(file) {
            let includers = edges(&graph.includers, file);
            // Another program may have a class of the same name, with a header of its own.
            let is_rival =
                |source: &Path| !includers.contains(&source) && source.with_extension("h").is_file();
            match by_class.get(&class_name(file)) {
                Some(named) => {
                    next.extend(named.iter().filter(|it| it.parent() == file.parent() || !is_rival(it)))
                }
                None if graph.declaring.contains(file) => {
                    next.extend(includers.iter().filter(|it| sources.contains(*it)))
                }
                None => {}
            }
        }
        next
    });
    let callers = reach(users.iter().copied(), |file| {
        let own_headers =
            edges(&graph.includes, file).into_iter().filter(|it| class_name(it) == class_name(file));
        own_headers.chain(edges(&graph.includers, file)).collect()
    });
    let is_related = |source: &&Source| {
        let path = source.path.as_path();
        users.contains(path)
            || needed.contains(path)
            || callers.contains(path) && graph.catching.contains(path)
    };
    others.iter().filter(is_related).cloned().collect()
}
