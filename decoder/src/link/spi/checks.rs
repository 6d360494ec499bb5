//! SPI proves itself by whole words in each selection or burst, and by data that is steady at one edge of the clock.

use crate::base::tally::{distinct, most_frequent, share};
use crate::base::{Evidence, Role, Time, criteria};
use crate::link::contract::Trial;
use crate::signal::{Rhythm, Sample};

criteria! {
    WHOLE_SELECTIONS = 4.0, up to 5, "selections hold whole words", "one in eight does by chance, and fewer pause there";
    WHOLE_BURSTS = 2.5, up to 6, "bursts of the clock hold whole words",
        "one in eight does by chance; long ones of one length count once, being another bus's frames";
    SELECT = 2.0, "a select around the clocks", "few other buses have one";
    EVEN_CLOCK = 2.0, "an even clock", "most data lines have none";
    DATA_IN_STEP = 3.0, "data in step with it", "an unrelated line moves at any phase";
    NO_CLOCK = -8.0, "the clock is uneven, or no data moves with it", "any two lines could pass for that";
    UNSTEADY_DATA = -20.0, "data moves at the sampling edge, or twice for a clock", "no receiver could read that";
    ENDLESS_CLOCK = -10.0, "the clock runs on where the select moves", "audio buses and counters do that";
    DIVIDER = -20.0, "the data flips every so many clocks", "that is a counter's or an encoder's other line";
    ENVELOPE = -10.0, "the data moves once in each burst", "that is the envelope of a carrier, as of infrared";
    STRAY_CD = -20.0, "D/C moves inside words", "it changes between them";
    CLOCKED_CD = -6.0, "D/C moves at an edge of the clock", "a program moves it in a pause, and a device's answer like this";
    NINE_BITS = -12.0, "the words have nine bits, and no select marks them", "only displays take such words, and their commands make up for this";
    PART_WORDS = -12.0, "many selections or bursts end inside a word", "it counts where under three in four are whole";
}
/// Pauses of so many clock periods are tried as the marks between words. A software clock stumbles within words too.
const PAUSES: [f64; 3] = [1.4, 4.0, 30.0];
/// Groups of so many clocks are longer than a word of a device with no select, and shorter than a picture.
const OTHER_FRAMES: std::ops::RangeInclusive<usize> = 33..=128;
/// The shortest pause at a select, in clock periods.
const PAUSE_AT_SELECT: f64 = 1.45;
/// Shares of the groups of clocks that are whole: the least that is sound, and the lead that nine bits need over eight.
const LEAST_WHOLE: f64 = 0.75;
const CLEAR_LEAD: f64 = 0.3;
/// Shares of the data's edges that are unsteady: what slow sampling explains, and what nothing does.
const FEW_UNSTEADY: f64 = 0.15;
const MANY_UNSTEADY: f64 = 0.3;
/// Shares of some edges that keep a rule.
const MOST: f64 = 0.6;
const NEARLY_ALL: f64 = 0.85;
/// With fewer edges or bursts a pattern is chance. With more than that it is no clearer.
const LEAST_REPEATS: usize = 4;
const ENOUGH_EDGES: usize = 512;

/// A selection or a burst: its clocks, and whether an end of the sample cuts it.
type Group = (usize, bool);

/// The clocks that a device takes, in groups.
pub(super) struct Words {
    clocks: Vec<Time>,
    pub(super) rhythm: Rhythm,
    /// Absent where no select moves.
    selections: Option<Vec<Group>>,
    /// For each length of pause.
    bursts: [Vec<Group>; 3],
    /// How many clocks come while it is not selected.
    unselected: usize,
}

/// How many of some groups hold whole words, and how many were judged. A cut group counts only if it does.
fn whole(groups: &[Group], bits: u8) -> (usize, usize) {
    let is_whole = |group: &&Group| group.0.is_multiple_of(bits.into());
    (groups.iter().filter(is_whole).count(), groups.iter().filter(|group| is_whole(group) || !group.1).count())
}

impl Words {
    /// A shift register takes every clock, and only the rise of its latch divides them.
    pub(super) fn new(sample: &Sample, on_rise: bool, always_shifts: bool) -> Words {
        let (mut clocks, mut selections, mut unselected) = (Vec::new(), Vec::new(), 0);
        let (mut first, mut is_cut) = (0, !sample.starts_high(Role::Cs) || always_shifts);
        for change in &sample.changes {
            if change.moves(Role::Sck) && change.is_high(Role::Sck) == on_rise {
                // A last clock may share its sample with the end of the selection.
                let count = clocks.len() + 1 - first;
                let is_last = change.moves(Role::Cs) && (count % 8 == 0 || count % 9 == 0);
                if always_shifts || !change.is_high(Role::Cs) || is_last {
                    clocks.push(change.time)
                } else {
                    unselected += 1
                }
            }
            if change.rises(Role::Cs) {
                selections.push((
                    clocks.len() - std::mem::replace(&mut first, clocks.len()),
                    std::mem::take(&mut is_cut),
                ));
            }
        }
        selections.push((clocks.len() - first, true));
        selections.retain(|group| group.0 > 0);
        let rhythm = Rhythm::of(&clocks, sample.resolution);
        let bursts = PAUSES.map(|periods| {
            let pause = rhythm.period.scaled(periods) + sample.resolution;
            let lengths: Vec<usize> =
                clocks.chunk_by(|one, next| *next - *one <= pause).map(<[Time]>::len).collect();
            let bursts =
                lengths.iter().enumerate().map(|(index, &it)| (it, index == 0 || index + 1 == lengths.len()));
            // A lone edge is a pin being set up.
            bursts.filter(|burst| burst.0 > 1).collect()
        });
        Words { clocks, rhythm, selections: sample.moves(Role::Cs).then_some(selections), bursts, unselected }
    }

    /// The bursts at whichever length of pause makes them most whole.
    fn bursts(&self, bits: u8) -> &[Group] {
        // One is added so that nine whole bursts in ten rank above a single whole one.
        let merit = |bursts: &&Vec<Group>| share(whole(bursts, bits).0, whole(bursts, bits).1 + 1);
        self.bursts.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).map_or(&[], Vec::as_slice)
    }

    fn groups(&self, bits: u8) -> &[Group] {
        self.selections.as_deref().unwrap_or_else(|| self.bursts(bits))
    }

    /// Nine bytes are eight words of nine bits, and then only the pauses tell.
    pub(super) fn likeliest_length(&self) -> u8 {
        let [eight, nine] = [8, 9].map(|bits| whole(self.groups(bits), bits)).map(|(whole, all)| share(whole, all));
        let pauses_tell = || whole(self.bursts(9), 9).0 > 2 * whole(self.bursts(8), 8).0;
        if nine > eight + CLEAR_LEAD || nine >= eight.max(NEARLY_ALL) && pauses_tell() { 9 } else { 8 }
    }

    pub(super) fn evidence(&self, trial: &Trial<'_>, bits: u8) -> Evidence {
        let (sample, groups, is_named) = (trial.sample, self.groups(bits), |role| trial.are_named(&[role]));
        let ((whole, judged), is_framed) = (whole(groups, bits), self.selections.is_some());
        let rises = sample.edges_to(Role::Sck, true);
        let is_bracketed = self.unselected == 0 && sample.edges(Role::Cs).count() > 1;
        let has_pauses = match is_framed {
            true => {
                pauses_at_selects(&rises, sample)
                    && (is_bracketed || !Rhythm::of(&rises, sample.resolution).is_free_running)
            }
            false => !self.rhythm.is_free_running,
        };
        let marked = if has_pauses || is_named(Role::Cs) { whole } else { 0 };
        let long = || {
            groups
                .iter()
                .map(|group| group.0)
                .filter(|&it| OTHER_FRAMES.contains(&it) && it % usize::from(bits) == 0)
        };
        let commonest =
            |values: Vec<usize>| most_frequent(values.iter().copied()).map_or(0.0, |it| share(it.1, values.len()));
        let [data, cd] = [Role::Mosi, Role::Cd].map(|role| places_among(&self.clocks, sample, role));
        let is_divider = data.len() > 2 * LEAST_REPEATS
            && commonest(data.windows(2).map(|it| it[1] - it[0]).collect()) > NEARLY_ALL;
        let is_cd_astray =
            cd.len() >= LEAST_REPEATS && commonest(cd.iter().map(|place| place % 8).collect()) < MOST;
        let with_clock = sample.edges(Role::Cd).filter(|edge| edge.moves(Role::Sck)).count();
        // An answer also ends with its selection, which is the other half of its edges.
        let is_cd_clocked = with_clock > 0 && 3 * with_clock >= sample.edges(Role::Cd).count();
        let (edges, unsteady, is_in_step) = self.steadiness(sample);
        let is_envelope = !is_framed && judged > LEAST_REPEATS && edges.abs_diff(judged) <= judged / 8;
        let explained =
            if judged == 0 { f64::from(self.clocks.len() >= bits.into()) } else { share(whole, judged) };
        let has_clock = edges > 0 && self.rhythm.is_even();
        let evidence = match is_framed {
            true => Evidence::default()
                .count(WHOLE_SELECTIONS, marked)
                .check(SELECT, share(self.clocks.len(), self.clocks.len() + self.unselected).min(marked as f64))
                .check(ENDLESS_CLOCK, !has_pauses && !is_named(Role::Cs)),
            false => {
                Evidence::default().count(WHOLE_BURSTS, marked.saturating_sub(long().count() - distinct(long())))
            }
        };
        evidence
            .check(EVEN_CLOCK, has_clock)
            .check(DATA_IN_STEP, unsteady <= FEW_UNSTEADY && edges > 1 && is_in_step)
            .check(NO_CLOCK, !has_clock)
            .check(UNSTEADY_DATA, unsteady > MANY_UNSTEADY)
            .check(DIVIDER, is_divider && !is_named(Role::Mosi))
            .check(ENVELOPE, is_envelope && !is_named(Role::Mosi))
            .check(STRAY_CD, is_cd_astray && !is_named(Role::Cd))
            .check(CLOCKED_CD, is_cd_clocked && !is_named(Role::Cd))
            .check(NINE_BITS, bits == 9 && !is_framed)
            .check(PART_WORDS, if is_named(Role::Cs) { 0.0 } else { 1.0 - explained / LEAST_WHOLE })
            .explaining(explained)
    }

    /// Of the data's edges within bursts: how many there are, the share that comes with a sampling edge or second
    /// within one clock, and whether nearly all fall into one half of the period.
    fn steadiness(&self, sample: &Sample) -> (usize, f64, bool) {
        let (mut eighths, mut unsteady, mut next, mut last_slot) = ([0; 8], 0, 0, 0);
        for time in sample.edges(Role::Mosi).map(|edge| edge.time) {
            next += self.clocks[next..].iter().take_while(|&&clock| clock < time).count();
            if let Some(&[before, after]) = self.clocks.get(next.wrapping_sub(1)..next + 1)
                && after - before <= self.rhythm.period * 2
            {
                unsteady += usize::from(time == after || std::mem::replace(&mut last_slot, next) == next);
                eighths[((time - before).seconds() * 8.0 / (after - before).seconds()) as usize % 8] += 1;
            }
        }
        let half = |first: usize| (first..first + 4).map(|eighth| eighths[eighth % 8]).sum::<usize>();
        let edges = half(0) + half(4);
        (edges, share(unsteady, edges), (0..8).any(|first| share(half(first), edges) >= LEAST_WHOLE))
    }
}

/// Whether the clock mostly rests where the select moves.
fn pauses_at_selects(rises: &[Time], sample: &Sample) -> bool {
    let gap_before = |place: usize| Some(*rises.get(place)? - rises[place.checked_sub(1)?]);
    let is_at_a_pause = |&place: &usize| {
        // At a low sample rate, the select's edge may share its sample with the last clock.
        let gaps = || (place.saturating_sub(2)..place + 3).filter_map(gap_before);
        let is_long = |gap: Time| gaps().min().is_some_and(|least| gap > least.scaled(PAUSE_AT_SELECT));
        [place, place + 1].into_iter().any(|place| gap_before(place).is_none_or(is_long))
    };
    let places = places_among(rises, sample, Role::Cs);
    share(places.iter().filter(|place| is_at_a_pause(place)).count(), places.len()) >= MOST
}

/// How many clocks come before each edge of a pin, for some edges from the start.
fn places_among(clocks: &[Time], sample: &Sample, role: Role) -> Vec<usize> {
    sample.edges(role).take(ENOUGH_EDGES).map(|edge| clocks.partition_point(|&clock| clock < edge.time)).collect()
}
