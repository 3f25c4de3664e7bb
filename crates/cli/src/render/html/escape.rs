//! Text as HTML.

use std::fmt::{self, Display, Formatter, Write};

/// Safe in an element or a quoted attribute.
pub(super) struct Escaped<'a>(pub(super) &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            // These reorder the text around them, so a reviewer would read other code than the compiler does.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => f.write_char('\u{fffd}'),
            _ if character.is_control() && !matches!(character, '\t' | '\n') => f.write_char('\u{fffd}'),
            _ => f.write_char(character),
        })
    }
}

/// A sentence, in which backticks mark code.
pub(super) struct Prose<'a>(pub(super) &'a str);

impl Display for Prose<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rest = self.0;
        while let Some((words, (code, after))) =
            rest.split_once('`').and_then(|(words, tail)| Some((words, tail.split_once('`')?)))
        {
            write!(f, "{}<code>{}</code>", Escaped(words), Escaped(code))?;
            rest = after;
        }
        Escaped(rest).fmt(f)
    }
}
