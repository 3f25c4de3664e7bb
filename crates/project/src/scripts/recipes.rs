//! Finds the variables through which a makefile compiles Objective-C, from the text of its rules.

use std::collections::{BTreeMap, BTreeSet};

use super::block::OFF;

/// Of a recipe's variables, the first of these takes the flags.
const FOR_FLAGS: [&str; 6] = ["OBJCXXFLAGS", "OBJCFLAGS", "OBJC_FLAGS", "CXXFLAGS", "CFLAGS", "CPPFLAGS"];
/// The names of variables that hold a compiler, alone or after an underscore.
const FOR_COMPILERS: [&str; 9] = ["CC", "CXX", "OBJC", "OBJCC", "OBJCXX", "GCC", "CLANG", "COMPILER", "LD"];

/// Make's own commands.
const BUILT_IN: [(&str, &str); 4] = [
    ("COMPILE.m", "$(OBJC) $(OBJCFLAGS) -c"),
    ("COMPILE.c", "$(CC) $(CFLAGS) -c"),
    ("COMPILE.cc", "$(CXX) $(CXXFLAGS) -c"),
    ("COMPILE.cpp", "$(CXX) $(CXXFLAGS) -c"),
];
/// How many variables may stand between a recipe and its compiler.
const MAX_ALIASES: usize = 4;

#[derive(Default)]
pub(super) struct Recipes {
    /// A flag in each of these reaches every Objective-C file.
    pub(super) variables: BTreeSet<String>,
    /// Those that compile or link.
    pub(super) compilers: BTreeSet<String>,
    /// A recipe has the compiler's name, where it could have a variable.
    pub(super) names_cc: bool,
    /// A rule makes something other than an object of its first prerequisite.
    pub(super) compiles_together: bool,
    /// Why that may not be all.
    pub(super) doubt: Option<&'static str>,
}

/// A line of a recipe that runs a compiler.
struct Command<'a> {
    rule: &'a str,
    text: &'a str,
    /// A variable, or else the program.
    compiler: Result<&'a str, &'a str>,
}

fn variable(word: &str) -> Option<&str> {
    let name = word.strip_prefix("$(").or(word.strip_prefix("${"))?.strip_suffix([')', '}'])?;
    name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_.".contains(letter)).then_some(name)
}

fn has_file(text: &str, extensions: &[&str]) -> bool {
    let mut words = text.split(|letter: char| letter.is_whitespace() || ":;()\"'".contains(letter));
    // `.m.o` is a rule for `.m` too.
    words.any(|word| {
        word.strip_suffix(".o").unwrap_or(word).rsplit_once('.').is_some_and(|it| extensions.contains(&it.1))
    })
}

/// The text, in which a recipe that starts with a variable such as `COMPILE = $(CC) -c` has that value. One that
/// is set with `:=` stays, since no later line changes it.
fn with_aliases_expanded(text: &str) -> String {
    let assignments = text.lines().filter_map(|line| line.split_once('='));
    let values: BTreeMap<&str, &str> =
        BUILT_IN.into_iter().chain(assignments.map(|(name, value)| (name.trim_end(), value))).collect();
    let expanded = |line: &str| {
        let recipe = line.strip_prefix('\t')?.trim_start_matches(['@', '-', ' ', '\t']);
        let first = recipe.split_whitespace().next().filter(|first| Command::of("", first).is_none())?;
        Some(format!("\t{}{}", values.get(variable(first)?)?, recipe.strip_prefix(first)?))
    };
    let steps = |line: &str| std::iter::successors(Some(line.to_owned()), |line| expanded(line));
    let resolved =
        |line: &str| steps(line).take(MAX_ALIASES + 1).find(|line| Command::of("", line).is_some());
    text.lines().map(|line| resolved(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}

impl<'a> Command<'a> {
    fn of(rule: &'a str, text: &'a str) -> Option<Self> {
        let compiler = |word: &'a str| match variable(word) {
            Some(name) => FOR_COMPILERS.contains(&name.rsplit('_').next()?).then_some(Ok(name)),
            None => {
                let program =
                    word.rsplit('/').next()?.trim_end_matches(|it: char| it.is_ascii_digit() || it == '-');
                ["cc", "c++", "gcc", "g++", "clang", "clang++"].contains(&program).then_some(Err(program))
            }
        };
        // A variable that keeps make quiet may stand right before the compiler, as in `$(Q)$(CC)`.
        let words = text.split_whitespace().map(|word| word.trim_start_matches(['@', '-', '+']));
        let mut words = words.map(|word| &word[word.rfind('$').unwrap_or(0)..]);
        let is_echo = words.clone().next() == Some("echo") && !text.contains([';', '&']);
        Some(Self { rule, text, compiler: words.find_map(compiler).filter(|_| !is_echo)? })
    }

    fn has(&self, extensions: &[&str]) -> bool {
        has_file(self.rule, extensions) || has_file(self.text, extensions)
    }

    fn makes_an_object(&self) -> bool {
        self.text.split_whitespace().any(|word| word == "-c")
    }

    fn variable_for_flags(&self) -> Option<&'a str> {
        let used: Vec<&str> = self.text.split_whitespace().filter_map(variable).collect();
        let other = || used.iter().copied().find(|name| name.ends_with("FLAGS") && !name.contains("LD"));
        FOR_FLAGS.into_iter().find(|name| used.contains(name)).or_else(other).or(self.compiler.ok())
    }
}

impl Recipes {
    pub(super) fn read<'a>(text: &str, sources: impl Iterator<Item = &'a str>) -> Self {
        let text = with_aliases_expanded(&text.replace("\\\n", " "));
        let mut with_recipes = BTreeSet::new();
        let (mut rule, mut commands) = ("", Vec::new());
        for line in text.lines() {
            if line.starts_with('\t') {
                with_recipes.insert(rule);
                commands.extend(Command::of(rule, line));
            } else if !line.starts_with('#') && line.contains(':') && !line.contains(":=") {
                rule = line;
                commands.extend(line.split_once(';').and_then(|(_, recipe)| Command::of(rule, recipe)));
            }
        }
        let mut this = Self::default();
        let extensions: BTreeSet<&str> = sources.filter_map(|name| Some(name.rsplit_once('.')?.1)).collect();
        let is_used = |extension: &&str| *extension == "m" || has_file(&text, &[extension]);
        extensions.into_iter().filter(is_used).for_each(|extension| this.add(extension, &commands, &text));
        // `ld` itself takes none of a compiler's flags, and one such as `ARM_CC` is for other code.
        let is_common = |name: &&str| *name != "LD" && !name.contains('_');
        this.compilers
            .extend(commands.iter().filter_map(|it| it.compiler.ok()).filter(is_common).map(String::from));
        if !commands.iter().any(|command| !command.makes_an_object()) {
            // Make's own rule links.
            this.compilers.insert("CC".into());
        }
        this.names_cc = commands.iter().any(|command| command.compiler.is_err());
        // `a.o: CFLAGS = -g`
        let resets = |line: &str| {
            let name = line.split_once(':').and_then(|(_, rest)| rest.split_once('=')).map(|it| it.0);
            name.is_some_and(|name| this.variables.contains(name.trim_end_matches(':').trim()))
        };
        if text.lines().any(resets) || text.contains(OFF) {
            this.doubt = Some("its own flags for single files may outweigh them; take those out");
        }
        let understood: BTreeSet<&str> = commands.iter().map(|command| command.rule).collect();
        let compiles = |rule: &&str| {
            rule.split(':').next().is_some_and(|targets| targets.trim_end().ends_with(".o"))
                && has_file(rule, &["m", "mm", "M"])
        };
        if with_recipes.difference(&understood).any(compiles) {
            this.doubt = Some("the compiler of a recipe was not found; use that recipe's variables");
        }
        if this.variables.is_empty() {
            this.variables.insert("OBJCFLAGS".into());
            this.doubt.get_or_insert("no rule for its Objective-C files was found");
        }
        this
    }

    fn add(&mut self, extension: &str, commands: &[Command<'_>], text: &str) {
        let mut own: Vec<&Command<'_>> = commands.iter().filter(|it| it.has(&[extension])).collect();
        let has_objects = text.contains(".o");
        if own.is_empty() {
            // The sources are behind a variable.
            let is_for_others =
                |it: &Command<'_>| it.has(&["c", "cc", "cpp", "cxx", "s", "S", "m", "mm", "M"]);
            own.extend(
                commands.iter().filter(|it| !is_for_others(it) && (it.makes_an_object() || !has_objects)),
            );
        }
        let includes = text.lines().any(|line| line.starts_with("include ") && !line.contains(".d"));
        if own.is_empty() && extension == "m" && has_objects && !includes {
            // Make has a rule of its own for `.m`, and none for `.mm`.
            self.variables.insert("OBJCFLAGS".into());
            self.compilers.insert("OBJC".into());
        } else if own.is_empty() {
            self.variables.insert(if extension == "m" { "OBJCFLAGS" } else { "CXXFLAGS" }.into());
            self.compilers.insert(if extension == "m" { "OBJC" } else { "CXX" }.into());
            self.doubt = Some("no rule for its Objective-C files was found");
        }
        for command in own {
            let (targets, prerequisites) = command.rule.split_once(':').unwrap_or_default();
            let first = prerequisites.rsplit(':').next().and_then(|list| list.split_whitespace().next());
            let starts_with_a_header = first.is_some_and(|first| has_file(first, &["h", "pch"]));
            let is_other_target = !targets.contains('$') && !targets.trim_end().ends_with(".o");
            self.compiles_together |= !command.makes_an_object() || starts_with_a_header || is_other_target;
            self.compilers.extend(command.compiler.ok().map(String::from));
            self.variables.extend(command.variable_for_flags().map(String::from));
            if matches!(command.compiler, Err("gcc" | "g++")) {
                self.doubt = Some("a recipe names GCC, which has no ARC; change it to clang");
            } else if command.variable_for_flags().is_none() {
                self.doubt = Some("a recipe has no variable for its flags; add the one that these set");
            }
        }
    }
}
