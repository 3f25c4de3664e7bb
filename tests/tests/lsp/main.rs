//! Drives `objc-arc lsp` over stdio.

mod actions;
mod cxx;
mod editor;
mod navigation;
mod neovim;
mod protocol;
mod reading;
mod typing;
