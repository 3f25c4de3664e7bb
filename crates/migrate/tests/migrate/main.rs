//! The migrator on small projects, with no SDK unless a test brings one.

mod bodies;
mod collector;
mod configurations;
mod cxx;
mod examples;
mod layers;
mod layout;
mod projects;
mod support;
mod whole;
