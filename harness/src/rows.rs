//! Holds a screen against the rows of text that a script or a test expects.

use lcdscope_decoder::display::Screen;

/// Blanks at the end of a row do not count, nor do those before 7-segment digits.
pub(crate) fn row_difference(expected: &[String], seen: &Screen) -> Option<String> {
    let rows: Vec<(String, &[u8])> = match seen {
        Screen::Text(text) if !text.display_on => return Some("the display is off".to_owned()),
        Screen::Text(text) => text.rows().into_iter().zip(text.codes.iter().map(Vec::as_slice)).collect(),
        Screen::Segments(digits) => vec![(digits.text(), &[])],
        _ => Vec::new(),
    };
    (1..).zip(expected).find_map(|(number, wanted)| {
        let Some((shown, codes)) = rows.get(number - 1) else { return Some(format!("there is no row {number}")) };
        let is_met = if codes.is_empty() {
            shown.trim().eq_ignore_ascii_case(wanted.trim())
        } else {
            // A cell may be given by how it looks, or by its code.
            let mut wanted = wanted.trim_end().chars();
            let mut cells = shown.chars().zip(*codes);
            cells.all(|(look, &code)| [look, char::from(code)].contains(&wanted.next().unwrap_or(' ')))
                && wanted.next().is_none()
        };
        (!is_met).then(|| format!("row {number} shows \"{}\", not \"{wanted}\"", shown.trim_end()))
    })
}
