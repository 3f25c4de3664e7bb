//! Drives `objc-arc lsp` over stdio.

mod actions;
mod editor;
mod navigation;
mod neovim;
mod protocol;
mod reading;
mod typing;
