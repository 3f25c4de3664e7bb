//! Messages to the client, from any thread.
//!
//! tower-lsp's own client works only inside a future, and panics on a reply to a cancelled request.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{MessageType, ShowMessageParams};

/// Is given the reply's result, which is null after an error.
type OnReply = Box<dyn FnOnce(&Value) + Send>;

#[derive(Default)]
struct Pending {
    last_id: u64,
    replies: FxHashMap<u64, OnReply>,
}

#[derive(Clone, Default)]
pub(crate) struct Client(Arc<Mutex<Pending>>);

impl Client {
    pub(crate) fn send(&self, message: &Value) {
        let body = message.to_string();
        let mut out = io::stdout().lock();
        // A client that has gone closes stdin too, and that ends the server.
        _ = write!(out, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| out.flush());
    }

    pub(crate) fn notify<N: Notification>(&self, params: N::Params) {
        self.send(&json!({ "jsonrpc": "2.0", "method": N::METHOD, "params": params }));
    }

    pub(crate) fn show(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    pub(crate) fn request<R: Request>(
        &self,
        params: R::Params,
        on_reply: impl FnOnce(&Value) + Send + 'static,
    ) {
        let mut pending = self.pending();
        pending.last_id += 1;
        let id = pending.last_id;
        pending.replies.insert(id, Box::new(on_reply));
        drop(pending);
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "method": R::METHOD, "params": params }));
    }

    pub(crate) fn receive(&self, reply: &Value) {
        let on_reply = reply["id"].as_u64().and_then(|id| self.pending().replies.remove(&id));
        if let Some(on_reply) = on_reply {
            on_reply(&reply["result"]);
        }
    }

    fn pending(&self) -> MutexGuard<'_, Pending> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
