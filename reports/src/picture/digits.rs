//! Red, slanted LED digits.

use lcdscope_decoder::display::SegmentScreen;

use super::scene::Scene;

const PITCH: f64 = 92.0;
const MARGIN: f64 = 30.0;
/// The length of a segment, and half its thickness.
const LENGTH: f64 = 48.0;
const HALF: f64 = 5.5;
const SLANT: f64 = 0.1;

/// Where segments a to g begin, in lengths, and whether they lie across.
const SEGMENTS: [(f64, f64, bool); 7] = [
    (0.0, 0.0, true),
    (1.0, 0.0, false),
    (1.0, 1.0, false),
    (0.0, 2.0, true),
    (0.0, 1.0, false),
    (0.0, 0.0, false),
    (0.0, 1.0, true),
];

pub(super) fn scene(screen: &SegmentScreen) -> Scene {
    let (width, height) =
        ((screen.segments.len() as f64 * PITCH + MARGIN + 6.0) as i32, (2.0 * (LENGTH + MARGIN)) as i32);
    let mut scene = Scene::new(width, height, screen.text());
    scene.rectangle(0x3A3A3C, 0, 0, width, height);
    scene.rectangle(0x121012, 4, 4, width - 8, height - 8);
    for (index, &pattern) in screen.segments.iter().enumerate() {
        let colour = |bit: usize| if pattern >> bit & 1 == 1 { 0xFF3B24 } else { 0x2A2224 };
        let place =
            |(x, y): (f64, f64)| (MARGIN + index as f64 * PITCH + x + (2.0 * LENGTH - y) * SLANT - 4.0, MARGIN + y);
        for (bit, (x, y, across)) in SEGMENTS.into_iter().enumerate() {
            let (from, to) = (1.5, LENGTH - 1.5);
            let hexagon = [
                (from, 0.0),
                (from + HALF, -HALF),
                (to - HALF, -HALF),
                (to, 0.0),
                (to - HALF, HALF),
                (from + HALF, HALF),
            ];
            let turned = hexagon.map(|(along, aside)| if across { (along, aside) } else { (aside, along) });
            scene.polygon(colour(bit), turned.map(|(dx, dy)| place((x * LENGTH + dx, y * LENGTH + dy))));
        }
        scene.disc(colour(7), place((LENGTH + 17.0, 2.0 * LENGTH)), HALF + 0.5);
    }
    scene
}
