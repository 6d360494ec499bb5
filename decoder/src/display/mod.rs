//! Reference models of the displays and adapters, and the screens that they show.

mod adapter;
mod characters;
mod graphic_command;
mod hd44780;
mod instruction;
mod segments;
mod text_command;
mod text_parser;
mod text_screen;
mod uc1601;

pub use adapter::{Outcome, TextAdapter, Work};
pub use characters::{BUILT_IN_GLYPHS, Glyph};
pub use graphic_command::GraphicCommand;
pub use hd44780::Hd44780;
pub use instruction::Instruction;
pub use segments::{Scan, SegmentScreen};
pub use text_command::TextCommand;
pub use text_parser::TextParser;
pub use text_screen::{Cursor, TextScreen};
pub use uc1601::{GraphicScreen, Uc1601};

/// What a display shows at one moment.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Screen {
    /// A text LCD.
    Text(TextScreen),
    /// 7-segment digits.
    Segments(SegmentScreen),
    /// A graphic LCD.
    Graphic(GraphicScreen),
}

impl Screen {
    /// The first visible way in which `seen` differs from this screen, leaving out what either cannot know.
    pub fn difference(&self, seen: &Screen) -> Option<String> {
        match (self, seen) {
            (Screen::Text(expected), Screen::Text(seen)) => expected.difference(seen),
            (Screen::Segments(expected), Screen::Segments(seen)) => expected.difference(seen),
            (Screen::Graphic(expected), Screen::Graphic(seen)) => {
                (expected.pixels != seen.pixels).then(|| "the pixels differ".to_owned())
            }
            _ => Some("they are different kinds of display".to_owned()),
        }
    }

    /// Whether a picture of one would do for the other.
    pub fn looks_like(&self, other: &Screen) -> bool {
        match (self, other) {
            (Screen::Text(one), Screen::Text(other)) => one.looks_like(other),
            _ => self.difference(other).is_none(),
        }
    }

    /// False where the capture began too late to tell all that is on the display.
    pub fn is_complete(&self) -> bool {
        match self {
            Screen::Text(screen) => screen.known.iter().flatten().all(|&known| known),
            Screen::Segments(_) => true,
            Screen::Graphic(screen) => screen.complete,
        }
    }
}
