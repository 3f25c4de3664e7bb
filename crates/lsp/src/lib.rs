//! The language server.
//!
//! `transport` reads messages and `server` routes them to the `worker`, one thread that owns the
//! `workspace` and answers in the order of arrival. Each of the `features` is a plain function of the
//! workspace. Only `conversion`, which can take seconds, runs beside the worker.

mod abilities;
mod client;
mod conversion;
mod features;
mod lines;
mod names;
mod publisher;
mod server;
#[cfg(test)]
mod tests;
mod transport;
mod worker;
mod workspace;

use std::io;

use objc_arc_project::CompileFlags;

/// How a session ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// The client asked for `shutdown` first.
    Orderly,
    Abrupt,
}

/// Serves one client on stdin and stdout, until it sends `exit` or closes stdin. Every file is read
/// with `flags`. Threads may still run afterwards, so the caller should end the process.
pub fn serve(flags: CompileFlags) -> io::Result<Ending> {
    let client = client::Client::default();
    let worker = worker::Worker::start(flags, client.clone())?;
    transport::run(server::Server::new(worker, client.clone()), &client)
}
