//! `cargo xtask bench lsp`: both servers get the same files and the same edits, in turns.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::json;
use xtask::{LspClient, file_uri};

use super::measure::{binary, existing};
use crate::execute;

const FILES: usize = 20;
const LINES: usize = 2000;
/// Edits before the first reading of memory, by which time caches and the heap have their size.
const WARM_UP: u32 = 200;
/// Before each timed edit, so that what one server does after its answer does not slow the other.
const PAUSE: Duration = Duration::from_millis(100);
/// The line that each edit rewrites.
const EDITED: &str = "    total += 0;";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A macOS SDK, whose Cocoa.h the files import
    #[arg(long, value_name = "PATH")]
    sdk: PathBuf,
    /// The peer
    #[arg(long, value_name = "PROGRAM", default_value = "clangd")]
    clangd: PathBuf,
    /// An objc-arc to measure, in place of a new release build
    #[arg(long, value_name = "PROGRAM")]
    binary: Option<PathBuf>,
    /// How many edits to time in each server
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    timed_edits: u32,
    /// Over how many edits to watch our memory
    #[arg(long, default_value_t = 10_000)]
    edits: u32,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let sdk = existing(&arguments.sdk)?;
    let flags = ["-fobjc-arc", "-target", "x86_64-apple-macos11", "-isysroot", &sdk.to_string_lossy()];
    execute(Command::new(&arguments.clangd).arg("--version"))?;
    let binary = binary(arguments.binary.as_deref())?;
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().canonicalize()?;
    std::fs::write(root.join("compile_flags.txt"), flags.join("\n"))?;
    (0..FILES).try_for_each(|number| std::fs::write(path(&root, number), source(number)))?;

    println!("{:<34}{:>10}{:>10}{:>9}", "", "clangd", "objc-arc", "ratio");
    let mut clangd = Command::new(&arguments.clangd);
    let (mut peer, peer_time) =
        Server::start(clangd.args(["--log=error", "--background-index=false"]), &root)?;
    let (mut ours, our_time) = Server::start(Command::new(binary).arg("lsp").args(flags), &root)?;
    row("start to diagnostics, ms", [peer_time, our_time]);
    // This finishes our index, which would otherwise compete with the peer for the cores.
    ours.client.request("workspace/symbol", json!({ "query": "" }));
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..arguments.timed_edits {
        for (server, times) in [&mut peer, &mut ours].into_iter().zip(&mut times) {
            std::thread::sleep(PAUSE);
            times.push(server.edit()?);
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    for (name, percent) in [("edit to diagnostics, p50, ms", 50), ("edit to diagnostics, p95, ms", 95)] {
        row(name, times.each_ref().map(|times| times[(times.len() * percent).div_ceil(100) - 1]));
    }
    for number in 1..FILES {
        peer.open(number)?;
        ours.open(number)?;
    }
    row(&format!("memory with {FILES} files open, MiB"), [peer.memory()?, ours.memory()?]);

    (0..WARM_UP).try_for_each(|_| ours.edit().map(drop))?;
    let before = ours.memory()?;
    (0..arguments.edits).try_for_each(|_| ours.edit().map(drop))?;
    println!("objc-arc over {} edits: {before:.1} MiB, then {:.1} MiB", arguments.edits, ours.memory()?);
    Ok(())
}

fn row(name: &str, [peer, ours]: [f64; 2]) {
    println!("{name:<34}{peer:>10.1}{ours:>10.1}{:>8.1}x", peer / ours);
}

fn path(root: &Path, number: usize) -> PathBuf {
    root.join(format!("Ledger{number}.m"))
}

/// A class of a little over [`LINES`] lines.
fn source(number: usize) -> String {
    let mut text = format!(
        "#import <Cocoa/Cocoa.h>\n\n@interface Ledger{number} : NSObject\n@property (strong) NSMutableArray *rows;\n\
         @property (weak) NSTextField *field;\n@end\n\n@implementation Ledger{number}\n"
    );
    for method in 0..LINES.div_ceil(17) {
        _ = write!(
            text,
            r#"- (NSUInteger)tally{method}:(NSString *)prefix limit:(NSUInteger)limit {{
    NSUInteger total = 0;
    NSMutableDictionary *seen = [NSMutableDictionary dictionary];
    for (NSString *row in self.rows) {{
        if ([row hasPrefix:prefix] && row.length < limit) {{
            seen[row] = @(total + {method});
            total += [[row componentsSeparatedByString:@","] count];
        }}
    }}
{EDITED}
    [seen enumerateKeysAndObjectsUsingBlock:^(id key, id value, BOOL *stop) {{
        NSLog(@"%@ = %@", key, value);
    }}];
    self.field.stringValue = [NSString stringWithFormat:@"%lu", (unsigned long)total];
    return MIN(total, limit);
}}

"#
        );
    }
    text + "@end\n"
}

struct Server {
    client: LspClient,
    root: PathBuf,
    /// That of the first file, in which every edit is made.
    version: i64,
    line: usize,
}

impl Server {
    /// Also opens the first file, and gives the time until its diagnostics.
    fn start(command: &mut Command, root: &Path) -> Result<(Self, f64)> {
        let start = Instant::now();
        let mut client = LspClient::spawn(command);
        client.initialize(root, json!({}));
        let lines = source(0)
            .lines()
            .zip(0..)
            .filter(|(line, _)| *line == EDITED)
            .map(|(_, at)| at)
            .collect::<Vec<usize>>();
        let mut server = Self { client, root: root.to_owned(), version: 1, line: lines[lines.len() / 2] };
        server.open(0)?;
        Ok((server, start.elapsed().as_secs_f64() * 1000.0))
    }

    fn open(&mut self, number: usize) -> Result<()> {
        let (uri, text) = (file_uri(&path(&self.root, number)), source(number));
        let document = json!({ "uri": uri, "languageId": "objective-c", "version": 1, "text": text });
        self.client.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.expect(&uri, 1, 0)
    }

    /// Every other edit makes an error, so each answer shows that the edit was analysed.
    fn edit(&mut self) -> Result<f64> {
        self.version += 1;
        let (uri, errors) = (file_uri(&path(&self.root, 0)), (self.version % 2) as usize);
        let text = format!("    total += {} + {};\n", ["limit", "undeclared"][errors], self.version);
        let [start, end] = [self.line, self.line + 1].map(|line| json!({ "line": line, "character": 0 }));
        let params = json!({
            "textDocument": { "uri": uri, "version": self.version },
            "contentChanges": [{ "range": { "start": start, "end": end }, "text": text }],
            // Or clangd would first wait for further edits.
            "wantDiagnostics": true,
        });
        let start = Instant::now();
        self.client.notify("textDocument/didChange", params);
        self.expect(&uri, self.version, errors)?;
        Ok(start.elapsed().as_secs_f64() * 1000.0)
    }

    fn expect(&mut self, uri: &str, version: i64, errors: usize) -> Result<()> {
        let found = self.client.diagnostics(uri, version);
        let count =
            found.iter().filter(|each| each["severity"] == 1 || each["code"] == "missing-header").count();
        ensure!(count == errors, "expected {errors} errors, and got {}", json!(found));
        Ok(())
    }

    /// The resident set, in MiB.
    fn memory(&self) -> Result<f64> {
        let output =
            Command::new("ps").args(["-o", "rss=", "-p", &self.client.process_id().to_string()]).output();
        Ok(String::from_utf8(output.context("cannot start `ps`")?.stdout)?.trim().parse::<f64>()? / 1024.0)
    }
}
