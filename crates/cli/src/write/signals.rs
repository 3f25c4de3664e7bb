//! Keeps Ctrl-C, a closed terminal and a limit on file sizes from ending the process in the middle of a write.

/// The signals are ignored until it is dropped.
pub(super) struct Ignored {
    #[cfg(unix)]
    handlers: [(libc::c_int, libc::sighandler_t); 4],
}

impl Ignored {
    pub(super) fn new() -> Self {
        Self {
            #[cfg(unix)]
            handlers: [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGXFSZ].map(|signal| {
                // SAFETY: each of these signals may be ignored, and no code of ours becomes a handler.
                (signal, unsafe { libc::signal(signal, libc::SIG_IGN) })
            }),
        }
    }
}

#[cfg(unix)]
impl Drop for Ignored {
    fn drop(&mut self) {
        for (signal, handler) in self.handlers {
            // SAFETY: this is what the signal had before.
            unsafe { libc::signal(signal, handler) };
        }
    }
}
