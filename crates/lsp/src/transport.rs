//! Frames on stdin, fed to tower-lsp's service in their order.
//!
//! tower-lsp's own loop ends at the first malformed message, and does not end at `exit`.

use std::io::{self, BufRead, Read};

use futures::channel::mpsc;
use futures::executor::LocalPool;
use futures::task::LocalSpawnExt;
use futures::{FutureExt, StreamExt, future};
use serde_json::{Value, json};
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_service::Service;

use crate::Ending;
use crate::client::Client;
use crate::server::Server;

const LENGTH_HEADER: &str = "content-length:";
/// Room for the largest file that the frontend reads, with its escapes.
const MAX_MESSAGE: u64 = 256 << 20;

type Frame = Result<Value, String>;

pub(crate) fn run(server: Server, client: &Client) -> io::Result<Ending> {
    let (sender, mut frames) = mpsc::unbounded::<Frame>();
    std::thread::Builder::new().name("stdin".into()).spawn(move || {
        let mut input = io::stdin().lock();
        while read_frame(&mut input).is_some_and(|frame| sender.unbounded_send(frame).is_ok()) {}
    })?;
    let (mut service, _socket) = LspService::new(|_| server);
    let mut pool = LocalPool::new();
    let spawner = pool.spawner();
    Ok(pool.run_until(async {
        let mut ending = Ending::Abrupt;
        while let Some(frame) = frames.next().await {
            let Some(request) = request(frame, client) else { continue };
            match request.method() {
                "exit" => break,
                "shutdown" => ending = Ending::Orderly,
                _ => {}
            }
            if future::poll_fn(|cx| service.poll_ready(cx)).await.is_err() {
                break;
            }
            let (call, client) = (service.call(request), client.clone());
            let mut answer = Box::pin(async move {
                if let Ok(Some(response)) = call.await {
                    client.send(&json!(response));
                }
            });
            // A handler queues its job when it is first polled, so that must precede the next message.
            if (&mut answer).now_or_never().is_none() && spawner.spawn_local(answer).is_err() {
                break;
            }
        }
        ending
    }))
}

/// The request or notification in `frame`. A reply is delivered, and anything else is refused.
fn request(frame: Frame, client: &Client) -> Option<Request> {
    let refuse = |id: Id, error: Error, cause: String| {
        let message = format!("{}: {cause}", error.message).into();
        client.send(&json!(Response::from_error(id, Error { message, ..error })));
    };
    let mut message = frame.map_err(|cause| refuse(Id::Null, Error::parse_error(), cause)).ok()?;
    let has = |key: &str| message.get(key).is_some();
    if !has("method") && (has("result") || has("error")) {
        client.receive(&message);
        return None;
    }
    // Some clients send `null` or `{}` for no parameters, which tower-lsp refuses.
    if (message["params"].is_null() || message["method"] == "shutdown")
        && let Some(fields) = message.as_object_mut()
    {
        fields.remove("params");
    }
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    serde_json::from_value(message)
        .map_err(|cause| refuse(id, Error::invalid_request(), cause.to_string()))
        .ok()
}

/// Gives `None` at the end of the input. Whatever precedes a length header is stepped over, so that
/// the messages after a broken one are found.
fn read_frame(input: &mut impl BufRead) -> Option<Frame> {
    let mut length: Option<String> = None;
    let length = loop {
        let mut bytes = Vec::new();
        input.take(MAX_MESSAGE).read_until(b'\n', &mut bytes).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = Some(value.trim().to_owned());
        } else if let Some(length) = length.take_if(|_| line.trim().is_empty()) {
            break length;
        }
    };
    let Some(size) = length.parse::<u64>().ok().filter(|&size| size <= MAX_MESSAGE) else {
        return Some(Err(format!("Content-Length must be a number up to {MAX_MESSAGE}, and is `{length}`")));
    };
    let mut body = Vec::new();
    input.take(size).read_to_end(&mut body).ok()?;
    Some(serde_json::from_slice(&body).map_err(|cause| cause.to_string()))
}
