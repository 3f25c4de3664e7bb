//! Judges the variants of a range of seeds on every core, and counts the verdicts.

use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;
use std::{fmt, fs};

use super::{Case, Variant, Verdict};
use crate::in_parallel;

/// Of the counted variants.
const MAX_DECLINED_PERCENT: usize = 2;
/// Of all variants. Without a bound, a build that always fails would pass.
const MAX_DISCARDED_PERCENT: usize = 5;

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Tally {
    pub same: usize,
    pub declined: usize,
    pub different_silently: usize,
    pub different_with_warning: usize,
    pub discarded: usize,
}

impl Tally {
    fn counted(&self) -> usize {
        self.same + self.declined + self.different_silently + self.different_with_warning
    }

    /// Why the survey fails, if it does.
    pub fn failure(&self) -> Option<String> {
        if self.different_silently + self.different_with_warning > 0 {
            Some("a conversion changes what a variant does".to_owned())
        } else if self.declined * 100 > self.counted() * MAX_DECLINED_PERCENT {
            Some(format!("more than {MAX_DECLINED_PERCENT}% of the counted variants are declined"))
        } else if self.discarded * 100 > (self.counted() + self.discarded) * MAX_DISCARDED_PERCENT {
            Some(format!("more than {MAX_DISCARDED_PERCENT}% of the variants are discarded"))
        } else {
            None
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { same, declined, different_silently, different_with_warning, discarded } = self;
        write!(f, "{} counted: {same} same, {declined} declined, ", self.counted())?;
        write!(f, "{different_silently} different silently, ")?;
        write!(f, "{different_with_warning} different with a warning; {discarded} discarded")
    }
}

/// Prints each variant that is not the same, and keeps it in `kept`, in a folder that is named by its seed.
pub fn survey(seeds: Range<u64>, flags: &[String], kept: &Path) -> Tally {
    let (cases, tally) = (Case::all(), Mutex::new(Tally::default()));
    // The last item is taken first.
    in_parallel(seeds.rev(), |seed| {
        let variant = Variant::from_seed(&cases, seed);
        let verdict = Verdict::of(&variant, flags, &kept.join("checked"));
        let folder = kept.join(seed.to_string());
        if folder.exists() {
            fs::remove_dir_all(&folder).unwrap();
        }
        let tally = &mut *tally.lock().unwrap();
        let (count, problem) = match verdict {
            Verdict::Same => (&mut tally.same, None),
            Verdict::Declined(error) => (&mut tally.declined, Some(("declined", error))),
            Verdict::DifferentSilently(error) => {
                (&mut tally.different_silently, Some(("different silently", error)))
            }
            Verdict::DifferentWithWarning(error) => {
                (&mut tally.different_with_warning, Some(("different with a warning", error)))
            }
            Verdict::Discarded(error) => (&mut tally.discarded, Some(("discarded", error))),
        };
        *count += 1;
        if let Some((verdict, error)) = problem {
            variant.write_to(&folder);
            let command = variant.verify_arguments(flags).join(" ");
            let details =
                format!("{}\n{error}\nin {}: objc-arc {command}", variant.describe(), folder.display());
            println!("seed {seed}: {verdict}\n  {}", details.replace('\n', "\n  "));
        }
    });
    tally.into_inner().unwrap()
}
