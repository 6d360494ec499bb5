//! What is wrong with the traffic, and the flags that bear on it.

use anstyle::Style;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Cause, Error, Finding, Hint, Severity, printable};

use super::style;

/// A hint as the `lcdscope` program's flag, such as `--pin ROLE=CHANNEL`.
pub fn flag(hint: &Hint) -> String {
    format!("--{} {}", hint.setting, printable(&hint.value)).trim_end().to_owned()
}

/// The flags that may help with an error, each once, as in `Try: --baud RATE, --protocol NAME`.
pub fn flags_to_try(error: &Error) -> Option<String> {
    let mut flags: Vec<String> = Vec::new();
    for flag in error.hints().iter().map(flag) {
        if !flags.contains(&flag) {
            flags.push(flag);
        }
    }
    (!flags.is_empty()).then(|| format!("Try: {}", flags.join(", ")))
}

/// An error with its remedy, and the flags that may help.
pub fn error(error: &Error) -> String {
    flags_to_try(error).map_or_else(|| error.to_string(), |flags| format!("{error}\n  {flags}"))
}

pub(crate) fn with_hint(text: &str, hint: Option<&Hint>) -> String {
    format!("{}{}", printable(text), hint.map(|hint| format!(" ({})", flag(hint))).unwrap_or_default())
}

/// More than a remark.
pub(crate) fn is_trouble(finding: &Finding) -> bool {
    finding.severity != Severity::Note || finding.verdict != Verdict::Pass
}

pub(crate) fn finding_style(finding: &Finding) -> Style {
    match finding.verdict {
        Verdict::Fail => style::ERROR,
        _ if is_trouble(finding) => style::WARNING,
        _ => style::NOTE,
    }
}

/// When it first happened and how often, such as `at 0.001200 s` or `5 times from 0.001200 s`.
pub(crate) fn when(cause: &Cause, has_count: bool) -> String {
    let first = cause.first.start.stamp();
    if has_count && cause.count > 1 { format!("{} times from {first}", cause.count) } else { format!("at {first}") }
}

pub(crate) fn cause_line(cause: &Cause, has_count: bool) -> String {
    let (finding, when) = (&cause.finding, when(cause, has_count));
    let message = with_hint(&finding.message, finding.hint.as_deref());
    format!("{0}{1}{0:#} {when}: {message}", finding_style(finding), finding.label())
}

/// A line for each error, doubt and warning, up to `most` of them.
pub fn causes(causes: &[Cause], most: usize) -> String {
    let troubles: Vec<&Cause> = causes.iter().filter(|cause| is_trouble(&cause.finding)).collect();
    let lines: String = troubles.iter().take(most).map(|cause| cause_line(cause, true) + "\n").collect();
    match troubles.len().saturating_sub(most) {
        0 => lines,
        more => lines + &format!("and {more} more, which `lcdscope decode` lists\n"),
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_decoder::Setting;

    use super::*;

    #[test]
    fn a_flag_is_suggested_once() {
        let bare = Error::new("it failed", "Mend it.");
        assert_eq!(flags_to_try(&bare), None);
        let hints = [Setting::Protocol.to("NAME"), Setting::Format.to("text"), Setting::Protocol.to("NAME")];
        let hinted = hints.into_iter().fold(bare, Error::with_hint);
        assert_eq!(flags_to_try(&hinted).unwrap(), "Try: --protocol NAME, --format text");
    }
}
