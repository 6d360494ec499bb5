//! Pictures of a display that look like the real module.

mod animation;
mod digits;
mod graphic_lcd;
mod scene;
mod text_lcd;

use std::io;

pub use animation::Animation;
use lcdscope_decoder::display::Screen;
use scene::Scene;
pub(crate) use scene::encode_png;

/// `blink_lit` is the phase of a blinking cursor.
fn scene(screen: &Screen, blink_lit: bool) -> Scene {
    match screen {
        Screen::Text(text) => text_lcd::scene(text, blink_lit),
        Screen::Segments(digits) => digits::scene(digits),
        Screen::Graphic(graphic) => graphic_lcd::scene(graphic),
        _ => Scene::new(1, 1, String::new()),
    }
}

/// The display as SVG.
pub fn svg(screen: &Screen) -> String {
    scene(screen, true).svg()
}

/// The display as PNG.
pub fn png(screen: &Screen) -> io::Result<Vec<u8>> {
    let scene = scene(screen, true);
    encode_png(&scene.rgb()?, scene.size())
}
