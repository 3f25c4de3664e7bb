//! Tests by transformation: a right conversion stays right when the program is reshaped.
//!
//! A seed picks a case and a few [`Reshaping`]s, each of which keeps what the MRC program does. `source`
//! gives them the typed program, which is analysed anew after each. `verdict` judges the [`Variant`] that
//! results, and `survey` does so for a range of seeds.

mod message;
mod reshapings;
mod source;
mod survey;
mod variant;
mod verdict;

pub use reshapings::Reshaping;
pub use survey::{Tally, survey};
pub use variant::{Case, Variant};
pub use verdict::Verdict;
