//! A grey graphic module, pixel by pixel.

use lcdscope_decoder::display::GraphicScreen;

use super::scene::Scene;

const PITCH: i32 = 5;
const DOT: i32 = 4;
const GLASS: u32 = 0xC9D2C0;

pub(super) fn scene(screen: &GraphicScreen) -> Scene {
    let (columns, rows) = (screen.pixels.first().map_or(0, Vec::len) as i32, screen.pixels.len() as i32);
    let (width, height) = (columns * PITCH - 1, rows * PITCH - 1);
    let (mut scene, left, top) =
        Scene::module(width, height, GLASS, format!("a graphic LCD of {columns}x{rows} pixels"));
    // Whole runs under a grid of gaps take far fewer shapes than a box per pixel.
    scene.rectangle(0xBFC8B6, left, top, width, height);
    for (y, row) in (0..).zip(&screen.pixels) {
        let mut x = 0;
        for run in row.chunk_by(bool::eq) {
            if run[0] {
                scene.rectangle(0x1B2026, left + x * PITCH, top + y * PITCH, run.len() as i32 * PITCH - 1, DOT);
            }
            x += run.len() as i32;
        }
    }
    let gap = GLASS + 1;
    (1..columns).for_each(|x| scene.rectangle(gap, left + x * PITCH - 1, top, 1, height));
    (1..rows).for_each(|y| scene.rectangle(gap, left, top + y * PITCH - 1, width, 1));
    scene
}
