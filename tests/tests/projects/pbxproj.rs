//! Writes small projects laid out as Xcode does, and has an independent parser read the results.

use std::process::Command;

use objc_arc_tests::{Run, TempProject, repository, skip};

pub(crate) const FILE: &str = "App.xcodeproj/project.pbxproj";

#[derive(Default)]
pub(crate) struct Target<'a> {
    pub(crate) name: &'a str,
    /// Each is a path, and after a `|` any flags of its own.
    pub(crate) files: &'a [&'a str],
    /// Of both configurations, one to a line.
    pub(crate) settings: &'a str,
    /// Of `Debug` alone. `Release` is the default.
    pub(crate) debug: &'a str,
    pub(crate) xcconfig: Option<&'a str>,
    /// More of the target's own keys.
    pub(crate) keys: &'a str,
}

pub(crate) fn target<'a>(name: &'a str, files: &'a [&'a str], settings: &'a str) -> Target<'a> {
    Target { name, files, settings, ..Target::default() }
}

#[derive(Default)]
struct Objects {
    lines: Vec<String>,
    children: Vec<String>,
}

impl Objects {
    fn add(&mut self, body: String) -> String {
        let id = format!("A{:023X}", self.lines.len());
        self.lines.push(format!("\t\t{id} /* object */ = {body};\n"));
        id
    }

    /// Each folder of the path is a group.
    fn file(&mut self, path: &str) -> String {
        let mut parts = path.rsplit('/');
        let name = parts.next().unwrap();
        let file =
            self.add(format!("{{isa = PBXFileReference; path = \"{name}\"; sourceTree = \"<group>\"; }}"));
        let top = parts.fold(file.clone(), |child, folder| {
            self.add(format!(
                "{{isa = PBXGroup; children = ({child}, ); path = \"{folder}\"; sourceTree = \"<group>\"; }}"
            ))
        });
        self.children.push(top);
        file
    }

    fn configurations(&mut self, target: &Target<'_>) -> String {
        let base =
            target.xcconfig.map(|path| format!("\t\t\tbaseConfigurationReference = {};\n", self.file(path)));
        let ids = [("Debug", target.debug), ("Release", "")].map(|(name, own)| {
            let lines: String = target.settings.lines().chain(own.lines()).map(|it| format!("\t\t\t\t{};\n", it.trim())).collect();
            self.add(format!(
                "{{\n\t\t\tisa = XCBuildConfiguration;\n{}\t\t\tbuildSettings = {{\n{lines}\t\t\t}};\n\t\t\tname = {name};\n\t\t}}",
                base.as_deref().unwrap_or_default()
            ))
        });
        let ids = ids.join(", ");
        self.add(format!("{{isa = XCConfigurationList; buildConfigurations = ({ids}, ); defaultConfigurationName = Release; }}"))
    }

    fn target(&mut self, target: &Target<'_>) -> String {
        let mut files = String::new();
        for entry in target.files {
            let (path, flags) = entry.split_once('|').unwrap_or((entry, ""));
            let settings = if flags.is_empty() {
                String::new()
            } else {
                format!("settings = {{COMPILER_FLAGS = \"{flags}\"; }}; ")
            };
            let file = self.file(path);
            files += &(self
                .add(format!("{{isa = PBXBuildFile; fileRef = {file} /* {path} */; {settings}}}"))
                + ", ");
        }
        let phase = self.add(format!("{{isa = PBXSourcesBuildPhase; files = ({files}); }}"));
        let (list, Target { name, keys, .. }) = (self.configurations(target), target);
        self.add(format!("{{isa = PBXNativeTarget; buildConfigurationList = {list}; buildPhases = ({phase}, ); {keys}name = \"{name}\"; }}"))
    }
}

/// `settings` are the project's own.
pub(crate) fn text(settings: &str, targets: &[Target<'_>]) -> String {
    let mut objects = Objects::default();
    let targets: String = targets.iter().map(|target| objects.target(target) + ", ").collect();
    let list = objects.configurations(&target("", &[], settings));
    let children: String = objects.children.iter().map(|id| format!("{id}, ")).collect();
    let group = objects
        .add(format!("{{isa = PBXGroup; children = ({children}); name = Main; sourceTree = \"<group>\"; }}"));
    let root = objects.add(format!(
        "{{isa = PBXProject; buildConfigurationList = {list}; mainGroup = {group}; targets = ({targets}); }}"
    ));
    let objects = objects.lines.concat();
    format!(
        "// !$*UTF8*$!\n{{\n\tobjectVersion = 46;\n\tobjects = {{\n{objects}\t}};\n\trootObject = {root};\n}}\n"
    )
}

/// Asserts the lines of `settings.py`, unless its library is missing.
#[track_caller]
pub(crate) fn assert_says(project: &TempProject, file: &str, expected: &[&str]) {
    let python = || {
        let mut command = Command::new("python3");
        command.env("PYTHONPATH", repository("target/python"));
        command
    };
    let run = python().arg(repository("tests/cases/projects/settings.py")).arg(project.path(file)).output();
    if !run.as_ref().is_ok_and(|run| run.status.success())
        && !python().args(["-c", "import pbxproj"]).output().is_ok_and(|it| it.status.success())
    {
        return skip("projects", "needs python3 with pbxproj");
    }
    let run = run.unwrap();
    let [stdout, stderr] = [run.stdout, run.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let run = Run { status: run.status.code(), stdout, stderr }.expect_status(0);
    assert_eq!(run.stdout.lines().collect::<Vec<_>>(), expected);
}
