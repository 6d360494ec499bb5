//! Signals that are no protocol are never claimed, and buses are found under any order of unnamed channels.

use proptest::prelude::*;

use crate::base::{Role, Span, Time, seeded};
use crate::capture::{Capture, Edge};
use crate::{Options, Setup, identify};

/// For each channel, the lengths of its levels in nanoseconds. It is sampled at 10 MHz.
fn found(channels: &[Vec<i64>], starts_high: u32) -> Option<Setup> {
    let mut edges = Vec::new();
    for (channel, lengths) in (0..).zip(channels) {
        let mut now = 0;
        for (index, length) in lengths.iter().enumerate() {
            edges.push(Edge::new(
                Time::ns(now / 100 * 100),
                channel,
                (index as u32 + (starts_high >> channel)) % 2 == 1,
            ));
            now += length;
        }
    }
    edges.sort_by_key(|edge| edge.time);
    let end = Time::ns(channels.iter().map(|lengths| lengths.iter().sum()).max().unwrap());
    let names: Vec<String> = (0..channels.len()).map(|channel| format!("CH{channel}")).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    identify(
        Capture::from_edges(&names, Some(1e7), Span::new(Time::ZERO, end), edges).unwrap(),
        &Options::default(),
    )
    .ok()
}

/// The same from a word of levels for each step.
fn found_in_steps(steps: &[u32], channels: &[usize], nanos: i64) -> Option<Setup> {
    let lengths =
        |&bit: &usize| steps.chunk_by(|a, b| (a ^ b) >> bit & 1 == 0).map(|run| run.len() as i64 * nanos).collect();
    let starts_high = channels.iter().rev().fold(0, |set, bit| set << 1 | steps[0] >> bit & 1);
    found(&channels.iter().map(lengths).collect::<Vec<_>>(), starts_high)
}

fn name(setup: &Option<Setup>) -> Option<&'static str> {
    setup.as_ref().map(|setup| setup.protocol_id.name())
}

fn channel_of(setup: &Option<Setup>, role: Role, order: &[usize]) -> Option<usize> {
    let pin = setup.as_ref()?.pins.iter().find(|pin| pin.0 == role)?;
    Some(order[pin.1[2..].parse::<usize>().ok()?])
}

fn shuffled(count: usize) -> impl Strategy<Value = Vec<usize>> {
    Just((0..count).collect::<Vec<usize>>()).prop_shuffle()
}

#[test]
fn one_burst_of_a_slow_clock_is_no_adapters_frame() {
    let burst = [vec![2_000_000, 160_000], [70_000, 60_000].repeat(12), vec![2_000_000]].concat();
    assert_eq!(name(&found(&[burst], 1)), None);
}

#[test]
fn the_answer_of_an_erased_flash_is_no_dc_pin() {
    // The clock, MOSI, the select and MISO. The addresses that are read look like a page and a column.
    let mut steps = vec![4; 5];
    for page in 0xB0..0xB8 {
        let bytes = [0x03, 0x01, page, 0x10].into_iter().chain([0x100; 32]);
        let bits = bytes.flat_map(|byte: u32| (0..8).rev().map(move |bit| (byte >> bit & 1) << 1 | byte >> 8 << 3));
        steps.extend([0, 0].into_iter().chain(bits.flat_map(|data| [data, data | 1])).chain([8, 8]).chain([4; 9]));
    }
    assert_eq!(name(&found_in_steps(&steps, &[0, 1, 2, 3], 500)), Some("spi"));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn random_levels_are_unknown(
        channels in prop::collection::vec(prop::collection::vec(3..300_i64, 4..400), 1..5), scale in 0..12_u32, starts_high: u32,
    ) {
        let channels: Vec<Vec<i64>> = channels.iter().map(|lengths| lengths.iter().map(|length| (length * 100) << scale).collect()).collect();
        prop_assert_eq!(name(&found(&channels, starts_high)), None);
    }

    #[test]
    fn clocks_and_pwm_are_unknown(
        waves in prop::collection::vec((5..3000_i64, 5..3000_i64), 1..5), scale in 0..8_u32, starts_high: u32,
    ) {
        let whole = waves.iter().map(|wave| wave.0 + wave.1).min().unwrap() * 600;
        let wave = |&(one, other): &(i64, i64)| [(one * 100) << scale, (other * 100) << scale].repeat((whole / (one + other)) as usize + 1);
        prop_assert_eq!(name(&found(&waves.iter().map(wave).collect::<Vec<_>>(), starts_high)), None);
    }

    #[test]
    fn counters_and_encoders_are_unknown(width in 2..9_usize, is_gray: bool, turns in prop::collection::vec(30..400_u32, 1..4), micros in 1..2000_i64) {
        let (mut steps, mut count) = (Vec::new(), 0_u32);
        for (index, length) in turns.into_iter().enumerate() {
            for _ in 0..length {
                count = if index % 2 == 0 { count.wrapping_add(1) } else { count.wrapping_sub(1) };
                steps.push(if is_gray { count ^ count >> 1 } else { count });
            }
        }
        prop_assert_eq!(name(&found_in_steps(&steps, &(0..width).collect::<Vec<_>>(), micros * 1000)), None);
    }

    #[test]
    fn spi_with_any_bytes_is_bare_spi_on_the_right_pins(
        transfers in prop::collection::vec(prop::collection::vec(any::<u8>(), 2..12), 3..12), order in shuffled(3),
    ) {
        let mut steps = vec![4; 5];
        for transfer in transfers {
            steps.extend([0, 0]);
            let bits = transfer.into_iter().flat_map(|byte| (0..8).rev().map(move |bit| u32::from(byte >> bit & 1) << 1));
            steps.extend(bits.flat_map(|data| [data, data | 1]).chain([0, 0]).chain([4; 9]));
        }
        let setup = found_in_steps(&steps, &order, 500);
        let pins = [Role::Sck, Role::Mosi, Role::Cs].map(|role| channel_of(&setup, role, &order));
        prop_assert_eq!((name(&setup), pins), (Some("spi"), [Some(0), Some(1), Some(2)]));
    }

    #[test]
    fn i2c_to_a_memory_is_bare_i2c_on_the_right_pins(
        transfers in prop::collection::vec(prop::collection::vec(any::<u8>(), 1..12), 2..8), order in shuffled(2),
    ) {
        let mut steps = vec![3; 9];
        for transfer in transfers {
            steps.extend([1, 1, 0]);
            let bits = [0xA0].into_iter().chain(transfer).flat_map(|byte| (0..9).rev().map(move |bit| (u32::from(byte) << 1 >> bit & 1) << 1));
            steps.extend(bits.flat_map(|data| [data, data | 1, data | 1, data]).chain([0, 1, 1]).chain([3; 9]));
        }
        let setup = found_in_steps(&steps, &order, 2500);
        prop_assert_eq!((name(&setup), channel_of(&setup, Role::Scl, &order)), (Some("i2c"), Some(0)));
    }

    #[test]
    fn a_uart_is_found_with_its_rate_and_framing(
        bytes in prop::collection::vec(any::<u8>(), 30..80), baud in prop::sample::select(vec![2400, 19_200, 115_200]), has_parity: bool, gap in 0..4_usize,
    ) {
        let frame = |byte: u8| {
            let parity = has_parity.then_some(byte.count_ones() % 2);
            [0].into_iter().chain((0..8).map(move |bit| u32::from(byte >> bit & 1))).chain(parity).chain(vec![1; 1 + gap])
        };
        let steps: Vec<u32> = [1; 30].into_iter().chain(bytes.into_iter().flat_map(frame)).chain([1; 30]).collect();
        let setup = found_in_steps(&steps, &[0], 1_000_000_000 / baud);
        let settings = vec![format!("{baud} baud"), if has_parity { "8e1" } else { "8n1" }.to_owned()];
        prop_assert_eq!((name(&setup), setup.map(|setup| setup.settings)), (Some("uart"), Some(settings)));
    }
}
