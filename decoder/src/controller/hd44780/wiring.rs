//! Faults of the wiring or the driver that spoil all of the traffic, and how each would be undone.

use super::legibility::{Framing, Reading, best_reading, read, usualness};
use super::rewiring::Rewiring;
use crate::base::Finding;
use crate::base::tally::distinct;
use crate::transport::Access;

/// A rewiring must make the traffic this much more legible, as a binary logarithm, before it is believed.
const CLEAR_GAIN: f64 = 20.0;

fn best_rewiring(strobes: &[Access]) -> Option<(Rewiring, Reading)> {
    let readings = Rewiring::all(strobes.first()?.bits).map(|rewiring| (rewiring, best_reading(strobes, rewiring)));
    readings.max_by(|a, b| a.1.total().total_cmp(&b.1.total()))
}

/// The evidence for an LCD whose wiring is at fault. So many tries find some sense by chance, which is taken off.
pub(super) fn best_points(strobes: &[Access]) -> f64 {
    best_rewiring(strobes).map_or(0.0, |(_, reading)| reading.points() - CLEAR_GAIN / 2.0)
}

/// What is wrong with all of the traffic, and the rewiring that shows what the sender meant, if one does.
pub(super) fn diagnose(strobes: &[Access], is_powered_on: bool) -> Option<(Finding, Option<Rewiring>)> {
    let lines = strobes.first()?.bits;
    let undone = |rewiring: Rewiring| Some((rewiring.finding(lines)?, Some(rewiring)));
    if strobes.iter().all(|strobe| strobe.read) {
        return undone(Rewiring::ReadsAreWrites).filter(|_| reads_as_a_start_up(strobes));
    }
    let as_wired = best_reading(strobes, Rewiring::None);
    let stuck = stuck_select(strobes).or_else(|| stuck_data_line(strobes, &as_wired));
    let rewired = || {
        let (rewiring, reading) = best_rewiring(strobes)?;
        // Text in another script can look like scrambled English, but then the instructions are right as they are.
        let (gain, instruction_gain) =
            (reading.total() - as_wired.total().max(0.0), reading.instruction_points - as_wired.instruction_points);
        let has_start_up = reads_as_a_start_up(&rewiring.of_all(strobes));
        let is_better = gain > CLEAR_GAIN
            && (instruction_gain > 4.0
                || has_start_up && (instruction_gain > 1.0 || !reads_as_a_start_up(strobes)));
        // Two low lines of eight leave half of the letters alone, so a mended set-up makes up for a smaller gain.
        let text_gain = reading.text_points - as_wired.text_points;
        let mends_the_set_up = has_start_up && instruction_gain > 5.0 && instruction_gain + text_gain > 5.0;
        undone(rewiring).filter(|_| is_better || mends_the_set_up)
    };
    stuck.map(|message| (Finding::error("stuck-line", message), None)).or_else(rewired).or_else(|| {
        let message = "there is no function set after power-on, so the display is still 8 bits wide and takes each half \
            for a byte; begin with the nibbles 3, 3, 3 and 2";
        let is_missing = is_powered_on && lines == 4 && lacks_a_start_up(strobes);
        is_missing.then(|| (Finding::error("no-start-up", message), Some(Rewiring::None)))
    })
}

/// Whether the strobes, all taken as written instructions, begin with a function set and the rest of a set-up.
fn reads_as_a_start_up(strobes: &[Access]) -> bool {
    let instructions: Vec<Access> =
        strobes.iter().take(32).map(|&strobe| Access { data: false, read: false, ..strobe }).collect();
    let bytes = read(&instructions, Rewiring::None, Framing::PowerOn).bytes;
    let rest = bytes.iter().map(|byte| byte.value).filter(|code| matches!(code, 0x01 | 0x06 | 0x08 | 0x0C..=0x0F));
    bytes.iter().take(2).any(|byte| matches!(byte.value, 0x20 | 0x30..=0x3F)) && distinct(rest) >= 2
}

fn stuck_select(strobes: &[Access]) -> Option<String> {
    /// Fewer letters than this among the instructions may be meant as such.
    const LEAST_LETTERS: usize = 4;

    let mut writes = strobes.iter().filter(|strobe| !strobe.read);
    if writes.clone().all(|strobe| strobe.data) {
        let message =
            "RS is stuck high, so the start-up arrives as text and the display is never set up; check the RS wire";
        return reads_as_a_start_up(strobes).then(|| message.to_owned());
    }
    if writes.any(|strobe| strobe.data) {
        return None;
    }
    // Text that is taken for function sets changes the bus width, so it is read as text here.
    let as_text: Vec<Access> = strobes.iter().map(|&strobe| Access { data: true, ..strobe }).collect();
    let bytes = best_reading(&as_text, Rewiring::None).bytes;
    let odd: Vec<u8> = bytes.iter().map(|byte| byte.value).filter(|&code| usualness(false, code) < 0.0).collect();
    let letters = odd.iter().filter(|&&code| usualness(true, code) > 1.0);
    let is_text = distinct(letters.clone()) >= LEAST_LETTERS && 4 * letters.count() >= 3 * odd.len();
    is_text.then(|| "RS is stuck low, so the text arrives as instructions; check the RS wire".to_owned())
}

/// A data line that never moves through a start-up and some text.
fn stuck_data_line(strobes: &[Access], as_wired: &Reading) -> Option<String> {
    /// The function sets that a start-up begins with, on four lines and on eight.
    const NARROW_STARTS: [&[u8]; 3] = [&[3, 3, 3, 2], &[2, 2, 8], &[0, 3, 0, 3, 0, 3, 0, 2]];
    const WIDE_STARTS: [&[u8]; 2] = [&[0x38], &[0x30]];
    /// With fewer different characters, or halves of them, a line may have no reason to move.
    const LEAST_VARIETY: usize = 5;

    let writes: Vec<Access> = strobes.iter().copied().filter(|strobe| !strobe.read).collect();
    let (lines, first) = (writes.first()?.bits, writes[0].byte());
    let text = || writes.iter().filter(|strobe| strobe.data).map(|strobe| strobe.byte());
    let is_stuck = |&line: &u8| {
        let (bit, starts) = (1 << line, if lines == 4 { &NARROW_STARTS[..] } else { &WIDE_STARTS[..] });
        let begins_with = |start: &&[u8]| {
            writes.len() > start.len()
                && start
                    .iter()
                    .zip(&writes)
                    .all(|(code, strobe)| !strobe.data && (code ^ strobe.byte()) & !bit == 0)
        };
        // On eight lines a set-up moves only the lower six, and digits need neither of the others.
        let has_reason = lines == 4 || line < 6 || first & bit != 0 || {
            let gain: f64 = text().map(|code| usualness(true, code | bit) - usualness(true, code)).sum();
            gain > CLEAR_GAIN / 2.0 && text().filter(|code| matches!(code, 0x08..0x20)).count() > 0
        };
        writes.iter().all(|strobe| (strobe.byte() ^ first) & bit == 0)
            && starts.iter().any(begins_with)
            && has_reason
    };
    // A short set-up on eight lines need not move every line, but then it still switches the display on.
    let is_sound = lines == 8 && as_wired.total() > 2.0 * as_wired.bytes.len() as f64;
    let line = (0..lines).find(is_stuck).filter(|_| distinct(text()) >= LEAST_VARIETY && !is_sound)?;
    let (level, cause) = if first >> line & 1 == 1 {
        ("high", "a loose wire reads high")
    } else {
        ("low", "look for a short to ground")
    };
    Some(format!(
        "D{} is stuck {level} through the start-up and the text, so the display gets garbage; {cause}",
        line + 8 - lines
    ))
}

/// Whether the first strobes are pairs already, with no function set that would narrow the bus.
fn lacks_a_start_up(strobes: &[Access]) -> bool {
    let writes = strobes.iter().filter(|strobe| !strobe.read);
    writes.clone().count() >= 8
        && !writes.take_while(|strobe| !strobe.data).take(12).any(|strobe| strobe.value == 2)
}
