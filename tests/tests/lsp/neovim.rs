//! A real client converts a project.

use objc_arc_tests::{Run, TempProject, has_tool, objc_arc, repository};

#[test]
fn neovim_applies_the_conversion_of_a_project() {
    if !has_tool("lsp in Neovim", "nvim") {
        return;
    }
    let [edited, expected] = [(); 2].map(|()| TempProject::copy_of(&repository("examples/playlist")));
    expected.run(&["migrate", "--write"]).expect_status(0);
    assert_ne!(edited.read("Track.m"), expected.read("Track.m"));

    let home = TempProject::new(&[]);
    let mut nvim = std::process::Command::new("nvim");
    // The script quits when it succeeds.
    nvim.args(["--headless", "--clean", "-n", "-S"]).arg(repository("tests/tests/lsp/convert.lua"));
    nvim.args(["-c", "cquit"]).current_dir(edited.root()).env("OBJC_ARC", objc_arc().get_program());
    nvim.env("XDG_STATE_HOME", home.root()).env("XDG_CACHE_HOME", home.root());
    Run::of(&mut nvim).expect_status(0);
    for name in ["Memory.h", "Playlist.h", "Playlist.m", "Track.h", "Track.m", "main.m"] {
        assert_eq!(edited.read(name), expected.read(name), "{name}");
    }
}
