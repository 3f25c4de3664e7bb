//! What a step of a build gives.

use std::path::PathBuf;

use objc_arc_frontend::diagnostics::Report;

#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// `None` if the code has errors.
    pub product: Option<T>,
    /// Those of our own compiler, warnings included.
    pub reports: Vec<Report>,
    /// What other compilers and the linker printed.
    pub messages: String,
}

impl<T> Outcome<T> {
    pub(crate) fn of_tool(product: Option<T>, stderr: &[u8]) -> Self {
        Self { product, reports: Vec::new(), messages: String::from_utf8_lossy(stderr).into_owned() }
    }

    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> Outcome<U> {
        Outcome { product: self.product.map(change), reports: self.reports, messages: self.messages }
    }

    /// A header's diagnostics are kept once, however many files include it.
    pub(crate) fn all(outcomes: Vec<Self>) -> Outcome<Vec<T>> {
        let mut all =
            Outcome { product: Some(Vec::new()), reports: Vec::<Report>::new(), messages: String::new() };
        let mut seen = std::collections::HashSet::new();
        for Self { product, reports, messages } in outcomes {
            all.product = all.product.zip(product).map(|(mut products, product)| {
                products.push(product);
                products
            });
            let is_new =
                |it: &Report| seen.insert((it.at.path.clone(), it.at.range.clone(), it.message.clone()));
            all.reports.extend(reports.into_iter().filter(is_new));
            all.messages.push_str(&messages);
        }
        all
    }
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Preprocessed {
    pub text: Vec<u8>,
    /// Each file that was read, and whether it is a system header.
    pub files: Vec<(PathBuf, bool)>,
}
