//! An HD44780 proves itself by the instructions and the text that drivers usually send.

use super::legibility::{Byte, best_reading};
use super::rewiring::Rewiring;
use super::wiring;
use crate::base::{Criterion, Evidence, criteria};
use crate::transport::Access;

criteria! {
    USUAL_BYTES = 1.0, up to 50, "an HD44780's instructions and text",
        "each counts by how much more often drivers send it than chance would, and two lines prove all there is";
    UNUSUAL_BYTES = -1.0, up to 8, "the bytes are no usual instructions or text",
        "garbage on pins that are named for an LCD is still an LCD's";
    PIXEL_ADDRESSES = Criterion::RULES_OUT, "two addresses come before each run of data, which is no text",
        "that is a row and a column of pixels";
    REPEATS = -20.0, "many instructions just repeat the one before", "that does nothing on a text LCD, but a picture has such runs";
    NO_INSTRUCTIONS = -12.0, "most instructions are ones that drivers never send", "other buses carry text too";
}
/// Legibility from which no wiring fault could give more.
const PROVEN: f64 = 50.0;
const LEAST_RUNS: usize = 3;
/// A start-up repeats its function set, and a driver may step the cursor along a row.
const MOST_REPEATS: usize = 24;
/// Only these are sent again and again, to scroll.
const DISPLAY_SHIFTS: [u8; 2] = [0x18, 0x1C];
const RELATIVES: &str = "a graphic LCD, such as a KS0108 or an ST7920";

pub(super) fn evidence(strobes: &[Access]) -> Evidence {
    let as_wired = best_reading(strobes, Rewiring::None);
    let points =
        if as_wired.points() < PROVEN { wiring::best_points(strobes).max(as_wired.points()) } else { PROVEN };
    let is_address = |byte: &Byte| !byte.data && byte.value >= 0x40;
    let before_runs = as_wired.bytes.windows(3).filter(|three| !three[1].data && three[2].data);
    let pairs = before_runs.clone().filter(|three| three[..2].iter().all(is_address)).count();
    let is_graphic = pairs >= LEAST_RUNS && 2 * pairs > before_runs.count() && as_wired.text_points < 0.0;
    let is_foreign = is_graphic || as_wired.instruction_points < 0.0;
    let is_foreign = is_foreign && wiring::diagnose(strobes, false).is_none();
    let is_repeat =
        |pair: &&[Byte]| pair[0] == pair[1] && !pair[0].data && !DISPLAY_SHIFTS.contains(&pair[0].value);
    let repeats = as_wired.bytes.windows(2).filter(is_repeat).count();
    Evidence::default()
        .check(USUAL_BYTES, points)
        .check(UNUSUAL_BYTES, -points)
        .check(PIXEL_ADDRESSES, is_foreign && is_graphic)
        .check(REPEATS, repeats > MOST_REPEATS.max(as_wired.bytes.len() / 4))
        .check(NO_INSTRUCTIONS, is_foreign && points > 0.0)
        .suggesting(is_foreign && is_graphic, RELATIVES)
}
