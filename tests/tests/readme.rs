//! The README's example and commands work as written, and the manual's links lead somewhere.

use std::fs;

use objc_arc_tests::{Run, TempProject, files_ending, objc_arc, repository};

fn blocks(language: &str) -> Vec<String> {
    let text = fs::read_to_string(repository("README.md")).unwrap();
    let opened = text.split(&format!("```{language}\n")).skip(1).map(str::to_owned).collect::<Vec<_>>();
    opened.iter().map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

#[test]
fn the_example_converts_as_shown() {
    let [before, after] = &blocks("objc")[..] else { panic!("the README has no before and after") };
    let import = "#import <Foundation/Foundation.h>\n";
    let project = TempProject::new(&[("Example.m", &format!("{import}{before}"))]);
    project.run(&["migrate", "--write"]).expect_status(0);
    assert_eq!(project.read("Example.m"), format!("{import}{after}"));
}

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
fn every_command_succeeds() {
    let project = TempProject::copy_of(&repository("examples/playlist"));
    let (mut folder, mut ran) = (repository(""), 0);
    for line in blocks("sh").iter().flat_map(|block| block.lines()) {
        match line.split('#').next().unwrap().split_whitespace().collect::<Vec<_>>()[..] {
            // That is what runs this test.
            ["cargo", "xtask", "test"] => {}
            // `cargo xtask check-release` installs the tool.
            ["cargo", "install", .., "--path", path] => {
                assert!(repository(path).join("src/main.rs").is_file(), "{line}")
            }
            ["cd", "~/MyApp"] => folder = project.root().to_owned(),
            ["objc-arc", ref arguments @ ..]
            | ["cargo", "run", "-p", "objc-arc", "--", ref arguments @ ..] => {
                assert!(folder != repository("") || !arguments.contains(&"--write"), "{line}");
                Run::of(objc_arc().args(arguments).current_dir(&folder)).expect_status(0);
                ran += 1;
            }
            _ => panic!("this test cannot run `{line}`"),
        }
    }
    assert!(ran >= 2);
}

/// The name by which a link leads to a heading.
fn anchor(heading: &str) -> String {
    let kept =
        heading.trim_start_matches('#').trim().chars().filter(|c| c.is_alphanumeric() || " -_".contains(*c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn links_lead_to_pages_and_headings() {
    let pages = files_ending(&repository("docs"), ".md");
    let readme = fs::read_to_string(repository("README.md")).unwrap();
    let mut broken: Vec<String> = Vec::new();
    for page in pages.iter().chain([&repository("README.md")]) {
        let text = fs::read_to_string(page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            if !(link.starts_with("https://") || target.exists() && (heading.is_empty() || has_heading())) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    let names = pages.iter().map(|page| format!("docs/{}", page.file_name().unwrap().display()));
    broken.extend(names.filter(|name| !readme.contains(name)).map(|name| format!("README.md lacks {name}")));
    assert_eq!(broken, [""; 0]);
}
