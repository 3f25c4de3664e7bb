//! Runs the real `objc-arc`.

use std::env;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

/// `$OBJC_ARC`, which `cargo xtask test` sets. Plain `cargo test` does not build the binary of another
/// package, so then it is built here.
static BINARY: LazyLock<PathBuf> = LazyLock::new(|| {
    if let Some(path) = env::var_os("OBJC_ARC") {
        return std::path::absolute(path).unwrap();
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--package", "objc-arc", "--message-format", "json-render-diagnostics"]);
    let build = Run::of(cargo.current_dir(crate::repository(""))).expect_status(0);
    let mut messages =
        build.stdout.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    messages
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .expect("cargo built no binary")
});

/// The command, free of the caller's colour settings.
pub fn objc_arc() -> Command {
    let mut command = Command::new(&*BINARY);
    command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

/// A finished process.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        Self { status: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn expect_status(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("not JSON ({error}): {self:#?}"))
    }

    /// The path and status of each file in the output of `--format json`.
    #[track_caller]
    pub fn statuses(&self) -> Vec<String> {
        let json = self.json();
        let pair = |file: &serde_json::Value| {
            format!("{} {}", file["path"].as_str().unwrap(), file["status"].as_str().unwrap())
        };
        json["files"].as_array().unwrap().iter().map(pair).collect()
    }
}
