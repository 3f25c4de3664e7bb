//! A client of any language server on stdio, for the benchmark and the end-to-end suites.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Ends its server when dropped.
pub struct LspClient {
    server: Child,
    input: ChildStdin,
    messages: Receiver<Value>,
    /// What has arrived and was not yet waited for.
    backlog: Vec<Value>,
    last_id: u64,
}

/// The URI of a file whose path needs no escapes.
pub fn file_uri(path: &Path) -> String {
    format!("file://{}", path.display())
}

impl LspClient {
    pub fn spawn(command: &mut Command) -> Self {
        let server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut server = server.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        let (input, mut output) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(
            move || while read(&mut output).is_some_and(|message| sender.send(message).is_ok()) {},
        );
        Self { server, input, messages, backlog: Vec::new(), last_id: 0 }
    }

    /// Gives the server's capabilities.
    pub fn initialize(&mut self, root: &Path, capabilities: Value) -> Value {
        let mut result =
            self.request("initialize", json!({ "rootUri": file_uri(root), "capabilities": capabilities }));
        self.notify("initialized", json!({}));
        result["capabilities"].take()
    }

    pub fn process_id(&self) -> u32 {
        self.server.id()
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn reply(&mut self, request: &Value, result: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "id": request["id"], "result": result }).to_string());
    }

    /// Sends a request, and gives its id.
    pub fn begin(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }).to_string(),
        );
        self.last_id
    }

    /// The result of a request, or its error.
    pub fn finish(&mut self, id: u64) -> Result<Value, Value> {
        let mut reply = self.wait_for(|message| message["id"] == id && message["method"].is_null());
        if reply["error"].is_null() { Ok(reply["result"].take()) } else { Err(reply["error"].take()) }
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.begin(method, params);
        self.finish(id).unwrap()
    }

    /// Takes the first message that passes `test`.
    #[track_caller]
    pub fn wait_for(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.backlog.iter().position(&test) {
            return self.backlog.remove(index);
        }
        loop {
            match self.messages.recv_timeout(PATIENCE) {
                Ok(message) if test(&message) => return message,
                Ok(message) => self.backlog.push(message),
                Err(error) => panic!("{error}, after {}", json!(self.backlog)),
            }
        }
    }

    /// The diagnostics of one version of a document.
    #[track_caller]
    pub fn diagnostics(&mut self, uri: &str, version: i64) -> Vec<Value> {
        let published = self
            .wait_for(|message| message["params"]["uri"] == uri && message["params"]["version"] == version);
        published["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Waits for the server to end by itself, with its stdin still open.
    pub fn exit_status(&mut self) -> Option<i32> {
        loop {
            match self.messages.recv_timeout(PATIENCE) {
                Ok(_) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => return self.server.wait().unwrap().code(),
                Err(error) => panic!("the server did not end: {error}"),
            }
        }
    }
}

impl Drop for LspClient {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut length = 0;
    for line in output.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()) {
        length = line.strip_prefix("Content-Length: ").map_or(Some(length), |digits| digits.parse().ok())?;
    }
    let mut body = Vec::new();
    Read::take(output, length).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
