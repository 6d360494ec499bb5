//! Notices when a lost or an extra strobe has left a 4-bit bus half a byte out.

use super::legibility::usualness;
use super::rewiring::Rewiring;
use crate::base::{Finding, Output, Span, Time};
use crate::transport::Access;

/// No driver rests this long between the halves of a byte.
const LONG_REST: Time = Time::ms(10);
/// Paired anew, the text must be this much more legible, as a binary logarithm, with this many different characters.
const CLEAR_GAIN: f64 = 10.0;
const LEAST_VARIETY: u32 = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct PairingWatch {
    /// The second half of the byte before.
    previous: Option<Access>,
    run: Option<Run>,
}

/// Characters in a row that read better when each half is paired with its other neighbour.
#[derive(Clone, Copy, Debug, Default)]
struct Run {
    start: Time,
    gain: f64,
    /// A bit for each legible character that the other pairing gives.
    characters: u128,
    bytes: u32,
    /// How many bytes have their halves further apart than they are from the byte before.
    split: u32,
    has_long_split: bool,
}

fn out_of_step(sign: &str) -> Finding {
    let message = format!(
        "a strobe was lost or is extra, so the bus is a nibble out of step until the next start-up ({sign}); check \
         the E wire and the length of its pulses"
    );
    Finding::error("half-byte", message).grouped_by(0x44780)
}

impl PairingWatch {
    /// Takes the two halves of a byte. `is_text` says that data goes to the text memory.
    pub(super) fn check(&mut self, [first, second]: [Access; 2], is_text: bool, out: &mut dyn Output) {
        let (previous, span) = (self.previous.replace(second), Span::new(first.span.start, second.span.end));
        let inside = second.span.end - first.span.end;
        if (first.data, first.read) != (second.data, second.read) {
            // A sender that was reset in the middle of a byte begins anew with 3, which is made for just that.
            let is_restart = inside > LONG_REST && !second.data && second.value == 3;
            let restart = || Finding::note("half-byte", "a new start-up begins in the middle of a byte");
            out.finding(
                span,
                if is_restart { restart() } else { out_of_step("RS or R/W changes between the halves of a byte") },
            );
        }
        let is_character = |half: &Access| half.data && !half.read && is_text;
        let Some(previous) = previous.filter(|previous| [previous, &first, &second].into_iter().all(is_character))
        else {
            self.run = None;
            return;
        };
        let (other, between) = (Rewiring::None.join([previous, first]), first.span.end - previous.span.end);
        let mut run = self.run.unwrap_or(Run { start: span.start, ..Run::default() });
        run.gain += usualness(true, other) - usualness(true, Rewiring::None.join([first, second]));
        run.characters |= u128::from(usualness(true, other) > 1.0) << (other & 0x7F);
        (run.bytes, run.split) = (run.bytes.saturating_add(1), run.split.saturating_add((inside > between).into()));
        run.has_long_split |= inside > between * 2;
        let is_paused_inside =
            run.has_long_split && 2 * run.split >= run.bytes || run.bytes >= 5 && run.split + 1 >= run.bytes;
        if run.gain >= CLEAR_GAIN && run.characters.count_ones() >= LEAST_VARIETY && is_paused_inside {
            let sign = "the pauses fall inside the bytes, and the text is legible when the halves are paired anew";
            out.finding(Span::new(run.start, span.end), out_of_step(sign));
            run.gain = 0.0;
        }
        self.run = Some(run).filter(|run| run.gain > 0.0);
    }

    /// The capture ends after half a byte. Where it `is_late`, the pairing was a guess to begin with.
    pub(super) fn half_is_left(&self, half: Access, end: Time, is_late: bool, out: &mut dyn Output) {
        let finding = if !is_late && end - half.span.end > LONG_REST {
            out_of_step("the bus comes to rest after half a byte")
        } else {
            Finding::note("half-byte", "the capture ends after half a byte")
        };
        out.finding(half.span, finding);
    }
}
