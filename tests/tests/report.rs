//! `objc-arc migrate --report`

use objc_arc_tests::{TempProject, repository};

fn example() -> TempProject {
    TempProject::copy_of(&repository("examples/playlist"))
}

#[test]
fn the_page_stands_alone_and_has_every_file_and_reason() {
    let project = example();
    project.write("Stuck.m", "int f(id x) { return [x retainCount] > 1; } // </table><script>\n");
    let run = project.run(&["migrate", "--write", "--report", "page.html", "--format=json"]).expect_status(1);
    let (page, json) = (project.read("page.html"), run.json());
    for file in json["files"].as_array().unwrap() {
        assert!(page.contains(&format!("<b>{}</b>", file["path"].as_str().unwrap())), "{file}");
    }
    assert!(page.find("<b>Stuck.m") < page.find("<b>Playlist.m"));
    assert!(page.contains("error: retain-count") && page.contains("note: ownership-decision"));
    assert!(page.contains("[pool drain]") && page.contains("@autoreleasepool"), "both sides are shown");
    assert!(page.contains("&lt;/table&gt;&lt;script&gt;"));
    assert!(["<script", "src=", "<link", "url(", "href=\"h"].iter().all(|outside| !page.contains(outside)));
}

#[test]
fn a_page_that_cannot_be_written_is_an_error_and_nothing_changes() {
    let project = example();
    let before = project.read("Track.m");
    let long = "x".repeat(300);
    for (path, cause) in [
        ("gone/page.html", "its folder does not exist"),
        (".", "it is a folder"),
        ("Track.m", "is the name of a source file"),
        ("Track.h", "is the name of a source file"),
        (&long, "cannot write the report"),
    ] {
        let run = project.run(&["migrate", "--write", "--report", path]).expect_status(2);
        assert!(run.stderr.contains(cause), "{run:#?}");
        assert_eq!(project.read("Track.m"), before);
    }
}
