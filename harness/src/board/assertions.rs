//! Assertions for tests. Each prints the screens and the findings when it fails.

use std::convert::Infallible;

use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use lcdscope_decoder::Cause;
use lcdscope_decoder::display::{Screen, ScreenView};
use lcdscope_decoder::timing::Verdict;

use super::{Board, Reference};
use crate::rows::row_difference;

/// The letters of embedded-graphics' `MockDisplay`.
const PALETTE: [(&str, Rgb888); 8] = [
    (" .K", Rgb888::BLACK),
    ("#█W", Rgb888::WHITE),
    ("R", Rgb888::RED),
    ("G", Rgb888::GREEN),
    ("B", Rgb888::BLUE),
    ("Y", Rgb888::YELLOW),
    ("M", Rgb888::MAGENTA),
    ("C", Rgb888::CYAN),
];

/// What [`Board::assert_screen`] takes: a string with a line for each row, an array of rows, or a [`Screen`].
#[derive(Clone, Debug)]
pub struct Expected(Form);

#[derive(Clone, Debug)]
enum Form {
    Rows(Vec<String>),
    Whole(Screen),
}

impl From<&str> for Expected {
    fn from(text: &str) -> Expected {
        text.lines().collect::<Vec<_>>().as_slice().into()
    }
}

impl<S: AsRef<str>> From<&[S]> for Expected {
    fn from(rows: &[S]) -> Expected {
        Expected(Form::Rows(rows.iter().map(|row| row.as_ref().to_owned()).collect()))
    }
}

impl<S: AsRef<str>, const N: usize> From<[S; N]> for Expected {
    fn from(rows: [S; N]) -> Expected {
        rows.as_slice().into()
    }
}

impl<S: AsRef<str>, const N: usize> From<&[S; N]> for Expected {
    fn from(rows: &[S; N]) -> Expected {
        rows.as_slice().into()
    }
}

impl From<&Screen> for Expected {
    fn from(screen: &Screen) -> Expected {
        Expected(Form::Whole(screen.clone()))
    }
}

/// How the screen differs from what was expected, and a picture of that.
type Mismatch = Option<(String, String)>;

impl Board {
    /// Panics unless the display is on and shows these rows, with nothing after or below them.
    ///
    /// Text is given as it reads, and so are digits: `"12.34"`. Pixels are given from the top left, with `#` for on
    /// and `.` or a space for off. A colour display also takes `R`, `G`, `B`, `Y`, `M`, `C`, `W` and `K`.
    #[track_caller]
    pub fn assert_screen(&self, expected: impl Into<Expected>) {
        self.assert_with(|seen| match expected.into().0 {
            Form::Whole(screen) => screen.difference(seen).map(|difference| (difference, screen.to_string())),
            Form::Rows(rows) => match seen.view() {
                ScreenView::Text(text) => text_mismatch(rows, text.codes.len(), seen),
                ScreenView::Segments(_) => text_mismatch(rows, 1, seen),
                ScreenView::Graphic(_) | ScreenView::Colour(_) => pattern_mismatch(&rows, seen),
            },
        });
    }

    /// Panics unless the display shows exactly the pixels that `draw` puts on a blank [`Reference`].
    #[track_caller]
    pub fn assert_drawing<C, T>(&self, draw: impl FnOnce(&mut Reference<C>) -> Result<T, Infallible>)
    where
        C: PixelColor + From<Rgb888> + Into<Rgb888>,
    {
        self.assert_with(|seen| drawing_mismatch(draw, seen));
    }

    /// Panics unless [`check`](Board::check) passes. A margin under 10 % passes too.
    #[track_caller]
    pub fn assert_check(&self) {
        let check = self.check().unwrap_or_else(|error| panic!("the board cannot be checked: {error}"));
        if check.verdict() > Verdict::Marginal {
            let screen = self.screen().map(|screen| format!("\nThe display shows:\n{screen}")).unwrap_or_default();
            panic!("the check does not pass\n{}{screen}", self.findings());
        }
    }

    /// How the traffic was read, the verdict, each cause once, and the advice for each rule that does not pass.
    fn findings(&self) -> String {
        let Ok(mut analysis) = self.analysis() else { return String::new() };
        let Ok(check) = analysis.check(&mut ()) else { return String::new() };
        let setup = analysis.setup();
        let pins = setup.pins.iter().map(|(role, name)| format!("{role}={name}"));
        let details: Vec<String> = pins.chain(setup.settings.iter().cloned()).collect();
        let mut lines =
            vec![format!("Read as {} ({}): {}", setup.protocol_id, details.join(", "), check.verdict())];
        for Cause { finding, first, count, .. } in &check.causes {
            let when = if *count == 1 { "at".to_owned() } else { format!("{count} times from") };
            lines.push(format!(
                "- {} ({}, {when} {}): {}",
                finding.label(),
                finding.kind,
                first.start.stamp(),
                finding.message
            ));
        }
        lines.extend(check.rules.iter().filter_map(|rule| {
            let time = rule.worst.span.start.stamp();
            Some(format!("- {} ({}, worst at {time}): {}", rule.verdict, rule.rule, rule.advice()?))
        }));
        lines.extend(setup.notes.iter().chain(&check.obstacle).map(|note| format!("- note: {note}")));
        lines.join("\n") + "\n"
    }

    #[track_caller]
    fn assert_with(&self, compare: impl FnOnce(&Screen) -> Mismatch) {
        let seen = match self.screen() {
            Ok(screen) => screen,
            Err(error) => panic!("there is no screen: {error}\n{}", self.findings()),
        };
        if let Some((difference, expected)) = compare(&seen) {
            panic!(
                "the screen is wrong: {difference}\n\nExpected:\n{expected}\nThe display shows:\n{seen}\n{}",
                self.findings()
            );
        }
    }
}

fn text_mismatch(mut rows: Vec<String>, count: usize, seen: &Screen) -> Mismatch {
    rows.resize(rows.len().max(count), String::new());
    let difference = row_difference(&rows, seen)?;
    Some((difference, rows.iter().map(|row| format!("│{row}\n")).collect()))
}

fn pattern_mismatch(rows: &[String], seen: &Screen) -> Mismatch {
    let refuse = |why: String| Some((why, rows.iter().map(|row| format!("│{row}\n")).collect()));
    let glass = Reference::<Rgb888>::blank_like(seen)?.bounding_box();
    let mut pixels = Vec::new();
    for (y, row) in (0..).zip(rows) {
        for (x, letter) in (0..).zip(row.trim_end().chars()) {
            match PALETTE.iter().find(|entry| entry.0.contains(letter)) {
                None => return refuse(format!("it has pixels, and {letter:?} stands for no colour")),
                Some(_) if !glass.contains(Point::new(x, y)) => {
                    return refuse("it is smaller than the pattern".to_owned());
                }
                Some(&(_, colour)) => pixels.push(Pixel(Point::new(x, y), colour)),
            }
        }
    }
    drawing_mismatch(|reference| reference.draw_iter(pixels), seen)
}

fn drawing_mismatch<C, T>(draw: impl FnOnce(&mut Reference<C>) -> Result<T, Infallible>, seen: &Screen) -> Mismatch
where
    C: PixelColor + From<Rgb888> + Into<Rgb888>,
{
    let Some(mut reference) = Reference::blank_like(seen) else {
        return Some(("it has characters or digits, and no pixels".to_owned(), "a drawing\n".to_owned()));
    };
    let Ok(_) = draw(&mut reference);
    let is_off = matches!(seen, Screen::Graphic(screen) if !screen.display_on)
        || matches!(seen, Screen::Colour(screen) if !screen.display_on);
    let difference = is_off.then(|| "the display is off".to_owned()).or_else(|| reference.difference(seen))?;
    Some((difference, reference.as_screen(seen).to_string()))
}
