//! Scenes side by side, from the left and level at the top.

use std::io;

use super::scene::{Scene, svg_start};

/// Pixels between two modules.
const GAP: u32 = 24;
/// Each colour's level around the modules, which is white.
const BACKGROUND: u8 = 0xFF;

/// The place of each scene in a picture.
pub(super) struct Row {
    /// The left edge, the width and the height.
    places: Vec<(u32, u32, u32)>,
    pub(super) size: (u32, u32),
}

impl Row {
    pub(super) fn new(scenes: &[Scene]) -> Row {
        let mut row = Row { places: Vec::new(), size: (0, 0) };
        for (width, height) in scenes.iter().map(Scene::size) {
            let left = if row.places.is_empty() { 0 } else { row.size.0 + GAP };
            row.places.push((left, width, height));
            row.size = (left + width, row.size.1.max(height));
        }
        row
    }

    pub(super) fn svg(&self, scenes: &[Scene]) -> String {
        if let [only] = scenes {
            return only.svg();
        }
        let description = scenes.iter().map(Scene::description).collect::<Vec<_>>().join("; ");
        let mut svg = svg_start(self.size, &description);
        for (scene, (left, ..)) in scenes.iter().zip(&self.places) {
            svg += &format!("\n<g transform=\"translate({left})\">{}</g>", scene.svg());
        }
        svg + "</svg>\n"
    }

    /// Three bytes per pixel. A scene that is larger than its place is cut.
    pub(super) fn rgb(&self, scenes: &[Scene]) -> io::Result<Vec<u8>> {
        let bytes = |pixels: u32| 3 * pixels as usize;
        let mut rgb = vec![BACKGROUND; bytes(self.size.0) * self.size.1 as usize];
        for (scene, &(left, width, height)) in scenes.iter().zip(&self.places) {
            let (lines, length) = (rgb.chunks_mut(bytes(self.size.0)), bytes(width.min(scene.size().0)));
            for (line, drawn) in lines.zip(scene.rgb()?.chunks(bytes(scene.size().0))).take(height as usize) {
                line[bytes(left)..][..length].copy_from_slice(&drawn[..length]);
            }
        }
        Ok(rgb)
    }
}
