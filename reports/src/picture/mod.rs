//! Pictures of displays that look like the real modules.

mod animation;
mod colour;
mod digits;
mod graphic;
mod row;
mod scene;
#[cfg(test)]
mod tests;
pub(crate) mod text_lcd;

use std::io;

pub use animation::Animation;
use lcdscope_decoder::display::{Screen, ScreenView};
use row::Row;
use scene::Scene;
pub(crate) use scene::encode_png;

/// `blink_lit` is the phase of a blinking cursor.
fn scene(screen: &Screen, blink_lit: bool) -> Scene {
    match screen.view() {
        ScreenView::Text(text) => text_lcd::scene(text, blink_lit),
        ScreenView::Segments(digits) => digits::scene(digits),
        ScreenView::Graphic(graphic) => graphic::scene(graphic),
        ScreenView::Colour(colour) => colour::scene(colour),
    }
}

fn scenes(screens: &[Screen]) -> Vec<Scene> {
    screens.iter().map(|screen| scene(screen, true)).collect()
}

/// The display as SVG.
pub fn svg(screen: &Screen) -> String {
    svg_side_by_side(std::slice::from_ref(screen))
}

/// The display as PNG.
pub fn png(screen: &Screen) -> io::Result<Vec<u8>> {
    png_side_by_side(std::slice::from_ref(screen))
}

/// Displays as one SVG, from the left and level at the top.
pub fn svg_side_by_side(screens: &[Screen]) -> String {
    let scenes = scenes(screens);
    Row::new(&scenes).svg(&scenes)
}

/// Displays as one PNG, from the left and level at the top, on white. It fails if there is none.
pub fn png_side_by_side(screens: &[Screen]) -> io::Result<Vec<u8>> {
    let scenes = scenes(screens);
    let row = Row::new(&scenes);
    encode_png(&row.rgb(&scenes)?, row.size)
}
