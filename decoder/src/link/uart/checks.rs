//! A UART proves itself by stop bits and a steady bit time, over enough frames that no simpler code explains.

use super::baud_fit::{Character, Fit, Line, standard_rate};
use crate::base::tally::{most_frequent, share};
use crate::base::{Criterion, Evidence, Framing, Role, Time, criteria};
use crate::link::clock::is_clocked;
use crate::link::contract::Trial;
use crate::link::counter;

criteria! {
    STOP_BITS = 1.0, up to 20, "frames have their stop bit", "half do by chance; lone pulses and repeats count less";
    STEADY_BITS = 0.35, up to 12, "a steady bit time", "most edges are near some grid by chance";
    USUAL_RATE = 4.0, "a usual rate", "those, with 3 % on either side, are a sixth of all rates";
    NEAR_A_RATE = 1.0, "a rate near a usual one", "those are half of all rates";
    VARIED_BYTES = 3.0, "varied bytes", "pulse codes have at most two lengths of low";
    UART_NAME = 6.0, "the channel is given or named for a UART", "few other lines are called TX or RX";
    ODD_RATE = -3.0, "the rate is no usual one", "few UARTs run at such a rate";
    NO_FRAME = Criterion::RULES_OUT, "no frame is sound", "a UART has frames";
    BAD_FRAMES = -88.0, "frames lack their stop bit", "a code on the same grid has most by chance; it counts below 88 %";
    FEW_LENGTHS = -22.0, "the levels have only one or two lengths", "pulse codes and Manchester codes are like that";
    NO_LONE_BIT = -8.0, up to 3, "no level is a single bit", "that is a slower code, the surer the more bytes there are";
    STRAY_EDGES = -6.0, up to 4, "most edges are in no frame", "a slow rate fits if its spikes are ignored, the surer the more";
    PERIODIC = -30.0, "it is one pulse without end", "a clock or a PWM signal fits some framing";
    SQUARE_WAVE = -8.0, "every frame is the same square wave", "so is a bit of a counter";
    ONE_GRID = -14.0, "frames follow each other after changing whole numbers of bits",
        "a UART sends at one pace or at random, and a synchronous code such as CAN like this";
    CLOCKED = -30.0, "another line ticks once for each bit", "the data of a clocked bus lies on a grid too";
    OTHER_RATE = Criterion::RULES_OUT, "the rate is not the receiver's", "it listens at its own only";
}
const WORDS: [&str; 10] = ["TX", "RX", "TXD", "RXD", "UART", "USART", "SERIAL", "DMX", "LIN", "MIDI"];
/// A value that comes again proves little more, and a lone pulse is a frame at almost any rate.
const MOST_REPEATS: usize = 4;
const LONE_PULSE: f64 = 0.3;
const LEAST_SOUND: f64 = 0.88;
/// With a UART's name, bad frames count only by this share.
const NAMED_DOUBT: f64 = 0.6;
const NEARLY_ALL: f64 = 0.9;
/// So many edges, or different frames, show whether a line has variety.
const ENOUGH_EDGES: usize = 32;
const ENOUGH_FRAMES: f64 = 10.0;
/// Lengths of time in bits: the pause after a frame that was typed, the longest that counts as none, and the jitter.
const TYPED_PAUSE: f64 = 2.5;
const SHORT_PAUSE: f64 = 6.0;
const JITTER: f64 = 0.25;
/// A UART sends at least this share of the frames that follow closely at one pace.
const ONE_PACE: f64 = 0.7;
/// A system clock, a bus's clock and its select may each be as regular as a counter's bit, so it takes one more.
const LEAST_COUNTER_BITS: usize = 4;

/// Whether a bit time is within 3 % of a rate's.
pub(super) fn is_near(bit: f64, baud: f64) -> bool {
    (baud * bit - 1.0).abs() < 0.03
}

pub(super) fn is_named(trial: &Trial<'_>) -> bool {
    let is_its_word = |word: &String| WORDS.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit()));
    trial
        .wiring
        .channels()
        .any(|line| !trial.channels.is_free(line) || trial.channels.words(line).iter().any(is_its_word))
}

/// What some frames say on their own. `given` is the rate that the user or the receiver fixes.
pub(super) fn of_frames(line: &Line, fit: Fit, framing: Framing, given: Option<f64>, is_named: bool) -> Evidence {
    if fit.good == 0 {
        return Evidence::default().check(NO_FRAME, true).explaining(0.0);
    }
    let (characters, length) = (line.characters(fit.bit, framing), framing.stop_index());
    let (good, bad): (Vec<&Character>, Vec<&Character>) = characters.iter().partition(|it| it.bits.is_some());
    // A bit for each length that a low has, and a high that ends before the stop bit.
    let (mut values, mut sound, mut lows, mut inner_highs) = (Vec::new(), 0.0, 0_u32, 0_u32);
    for character in &good {
        let bits = character.bits.unwrap_or(0) & ((1 << (length - 1)) - 1);
        if values.iter().filter(|&&value| value == bits).count() < MOST_REPEATS {
            sound += if character.edges > 1 { 1.0 } else { LONE_PULSE };
            values.push(bits);
        }
        let levels: Vec<bool> = (0..length).map(|index| bits << 1 >> index & 1 == 1).collect();
        for (from_the_end, run) in levels.chunk_by(bool::eq).rev().enumerate() {
            lows |= u32::from(!run[0]) << run.len();
            inner_highs |= u32::from(run[0] && from_the_end > 0) << run.len();
        }
    }
    let (edges, is_varied) = (good.iter().map(|it| it.edges).sum::<usize>(), lows.count_ones() > 2);
    // A break is one long low, which DMX and LIN send on purpose.
    let faults = bad.iter().filter(|character| character.edges > 0 || !is_named && !is_varied).count();
    let soundness = sound / (sound + faults as f64);
    let doubt = match is_named {
        true => NAMED_DOUBT * (1.0 - soundness.max(share(good.len(), good.len() + faults)) / LEAST_SOUND),
        false => 1.0 - soundness / LEAST_SOUND,
    };
    let nominal = given.or_else(|| standard_rate(1.0 / fit.bit));
    let is_usual = nominal.is_some_and(|baud| is_near(fit.bit, baud));
    let pause = |character: &&&Character| character.pitch - f64::from(length);
    let typed = good.iter().filter(|it| it.edges > 2 && pause(it) > TYPED_PAUSE).count();
    let is_typed = is_usual && share(typed, characters.len()) > NEARLY_ALL;
    let has_few_lengths = !is_varied || inner_highs == 0b10 && sound >= MOST_REPEATS as f64;
    let slower = usize::from(!is_usual) + 2 * usize::from(sound >= ENOUGH_FRAMES);
    let is_square =
        good.len() > 1 && (lows | inner_highs).count_ones() == 1 && values.iter().all(|&it| it == values[0]);
    let close = || good.iter().filter(|it| pause(it) < SHORT_PAUSE).map(|it| it.pitch);
    let paces = close().filter(|pitch| (pitch - pitch.round()).abs() < JITTER).map(|pitch| pitch.round() as u8);
    let is_one_grid = share(paces.clone().count(), characters.len()) > ONE_PACE
        && most_frequent(paces.clone()).is_some_and(|usual| share(usual.1, paces.count()) < ONE_PACE);
    Evidence::default()
        .check(STOP_BITS, sound)
        .count(STEADY_BITS, edges)
        .check(USUAL_RATE, is_usual)
        .check(NEAR_A_RATE, nominal.is_some() && !is_usual)
        .check(VARIED_BYTES, is_varied && faults == 0)
        .check(ODD_RATE, nominal.is_none())
        .check(BAD_FRAMES, doubt)
        .check(FEW_LENGTHS, has_few_lengths && line.edge_count() >= ENOUGH_EDGES && !is_typed && !is_named)
        .count(NO_LONE_BIT, if (lows | inner_highs) & 0b10 == 0 && !is_named { slower } else { 0 })
        .count(
            STRAY_EDGES,
            if soundness > NEARLY_ALL { line.edge_count() / (2 * (edges + good.len()) + 1) } else { 0 },
        )
        .check(PERIODIC, line.is_periodic(is_named))
        .check(SQUARE_WAVE, is_square && edges > good.len() && !is_named)
        .check(ONE_GRID, is_one_grid && !is_named)
        .explaining(fit.share())
}

/// Adds what the other channels and the names say. `own_rate` is the one that the receiver listens at.
pub(super) fn in_context(
    evidence: Evidence,
    trial: &Trial<'_>,
    bit: Time,
    given: Option<f64>,
    own_rate: Option<f64>,
) -> Evidence {
    let is_usual =
        given.or_else(|| standard_rate(1.0 / bit.seconds())).is_some_and(|baud| is_near(bit.seconds(), baud));
    let (is_named, may_be_simulated) = (is_named(trial), trial.sample.resolution == Time::ZERO && is_usual);
    let has_clock = |line: u32| is_clocked(trial.channels, line, bit, !may_be_simulated);
    // A sender may run its rate counter only during a frame, and then the top bit looks like a clock that pauses.
    let has_own_counter =
        || may_be_simulated && evidence.explained() == 1.0 && counter::bits(trial).count() >= LEAST_COUNTER_BITS;
    let is_synchronous = !is_named
        && evidence.points() > 0.0
        && trial.wiring.channel(Role::Data).is_some_and(has_clock)
        && !has_own_counter();
    let evidence = if is_named { evidence } else { counter::check(evidence, trial, Role::Data) };
    evidence
        .check(UART_NAME, is_named)
        .check(CLOCKED, is_synchronous)
        .check(OTHER_RATE, own_rate.is_some() && given != own_rate)
}
