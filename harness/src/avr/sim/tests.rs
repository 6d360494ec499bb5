use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Analysis, Content, Event, Options, ProtocolId, Role};
use proptest::prelude::*;

use super::*;
use crate::suite::{self, SuiteOptions};
use crate::testing::{seeded, uart};
use crate::{DeviceOptions, device};

const UNO_CLOCK: Clock = Clock { hertz: 16_000_000 };
const NOP: u16 = 0x0000;
const STAY: u16 = 0xCFFF;
/// The ATmega328P's registers, by their addresses in the data space.
const DDRB: u16 = 0x24;
const SPCR: u16 = 0x4C;
const SPDR: u16 = 0x4E;
const WDTCSR: u16 = 0x60;
const UCSR0B: u16 = 0xC1;
const UCSR0C: u16 = 0xC2;
const UBRR0L: u16 = 0xC4;
const UDR0: u16 = 0xC6;

/// `ldi r16, value` and `sts address, r16`.
fn store(address: u16, value: u8) -> [u16; 3] {
    [0xE000 | u16::from(value >> 4) << 8 | u16::from(value & 15), 0x9300, address]
}

fn machine(words: &[u16], chip: Chip) -> Machine {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    Machine::new(&Program { flash: vec![(0, bytes)], ..Program::default() }, chip, UNO_CLOCK, None).unwrap()
}

fn uno() -> Chip {
    Chip::named(chips::UNO).unwrap()
}

fn trace_of(machine: &mut Machine) -> Trace {
    let (mut edges, length) = (Vec::new(), UNO_CLOCK.time(machine.now()));
    take_edges(machine.pins(), UNO_CLOCK, &mut edges);
    trace(machine.pins(), edges, uno(), length)
}

fn pins_after(stores: &[[u16; 3]]) -> Trace {
    let mut machine = machine(&[stores.concat(), vec![STAY]].concat(), uno());
    machine.run_until(160_000).unwrap();
    trace_of(&mut machine)
}

fn frames(trace: &Trace, options: &Options) -> Vec<u32> {
    let mut events: Vec<Event> = Vec::new();
    Analysis::new(trace.capture().unwrap(), options).unwrap().run(&mut events).unwrap();
    events
        .iter()
        .filter_map(|event| if let Content::Frame(frame) = &event.content { frame.value() } else { None })
        .collect()
}

fn times(trace: &Trace, name: &str) -> Vec<Time> {
    trace.edges.iter().filter(|edge| trace.channels[edge.channel as usize] == name).map(|edge| edge.time).collect()
}

fn example(name: &str, options: &RunOptions) -> Run {
    crate::avr::run(format!("firmware/examples/{name}.hex"), options, |_| {}).unwrap()
}

fn rows(trace: &Trace, protocol: ProtocolId) -> Vec<String> {
    let mut options = Options::default();
    options.protocol_id = Some(protocol);
    let Screen::Text(screen) = Analysis::new(trace.capture().unwrap(), &options).unwrap().screen_at(None).unwrap()
    else {
        panic!()
    };
    screen.rows().iter().map(|row| row.trim_end().to_owned()).collect()
}

#[test]
fn spi_has_the_mode_order_and_rate_that_were_set() {
    for (mode, order, expected) in [(0, 0, 0xC5), (1, 0, 0xC5), (2, 0, 0xC5), (3, 0, 0xC5), (0, 0x20, 0xA3)] {
        // The clock is 16 MHz / 16. The pin is an output only after that, so it begins at its idle level.
        let trace = pins_after(&[store(SPCR, 0x51 | mode << 2 | order), store(DDRB, 0x2C), store(SPDR, 0xC5)]);
        let clock = times(&trace, "D13");
        let edges = &clock[clock.len() - 16..];
        assert!(edges.windows(2).all(|pair| pair[1] - pair[0] == Time::ns(500)), "{clock:?}");
        let sampled = edges.iter().skip(usize::from(mode & 1)).step_by(2);
        let data = times(&trace, "D11");
        let bit_at = |time: &Time| (data.partition_point(|edge| edge < time) + 1) % 2;
        assert_eq!(sampled.fold(0, |byte, time| byte << 1 | bit_at(time)), expected, "mode {mode}");
        let first = trace.edges.iter().find(|edge| trace.channels[edge.channel as usize] == "D13").unwrap();
        assert_eq!((clock.len(), first.level), (17, (mode >= 2).into()), "the idle level of mode {mode}");
    }
}

#[test]
fn a_uart_has_the_rate_and_framing_that_were_set() {
    // 16 MHz / 16 / 104 is 9615 baud. Then seven bits and even parity.
    let wait = [[NOP; 3]; 2000];
    let set_up = [store(UBRR0L, 103), store(UCSR0C, 0x24), store(UCSR0B, 0x08)];
    let trace = pins_after(&[&set_up[..], &wait, &[store(UDR0, b'U'), store(UDR0, b'1')]].concat());
    assert_eq!(times(&trace, "D1")[2] - times(&trace, "D1")[1], Time::us(104));
    let mut options = Options::default();
    (options.protocol_id, options.baud, options.framing) =
        (Some(ProtocolId::UART), Some(9600.0), "7e1".parse().ok());
    assert_eq!(frames(&trace, &options), [0x55, 0x31]);
}

#[test]
fn only_a_displays_address_is_acknowledged_and_the_clock_has_its_rate() {
    let mut options = RunOptions::new(Time::ms(150));
    let run = example("backpack", &options);
    assert_eq!(rows(&run.trace, ProtocolId::HD44780_I2C), ["27 yes 68 no", "up 0 s"]);
    assert_eq!(
        (run.reconstructed[0].rate, &run.reconstructed[0].channels[..]),
        (100e3, &["A5", "A4"].map(String::from)[..])
    );
    assert_eq!(times(&run.trace, "A5")[5] - times(&run.trace, "A5")[3], Time::us(10));

    options.address = Some(0x68);
    let log_only = example("backpack", &options);
    assert!(log_only.trace.edges.len() < run.trace.edges.len() / 2, "the backpack was acknowledged");
}

#[test]
fn a_bus_made_in_software_is_pulled_up_and_acknowledged() {
    assert_eq!(
        rows(&example("soft-i2c", &RunOptions::new(Time::ms(300))).trace, ProtocolId::HD44780_I2C)[0],
        "Soft I2C"
    );
}

#[test]
fn an_lcd_is_never_busy() {
    let mut options = Options::default();
    let pins = [
        (Role::Rs, "D7"),
        (Role::Rw, "A1"),
        (Role::E, "D4"),
        (Role::D4, "A0"),
        (Role::D5, "D9"),
        (Role::D6, "D2"),
        (Role::D7, "D6"),
    ];
    (options.protocol_id, options.pins) =
        (Some(ProtocolId::HD44780), pins.map(|(role, name)| (role, name.to_owned())).into());
    let trace = example("busy-flag", &RunOptions::new(Time::ms(100))).trace;
    let screen = Analysis::new(trace.capture().unwrap(), &options).unwrap().screen_at(None).unwrap();
    assert!(matches!(&screen, Screen::Text(text) if text.rows()[0].starts_with("Not busy now")), "{screen:?}");
}

#[test]
fn a_crash_has_its_cause_and_address() {
    for (words, expected) in [
        (&[NOP, 0x940C, 0x1000][..], "address 0x2000: it ran into erased flash, coming from 0x002"),
        (&[NOP, 0x940C, 0x7000], "address 0xE000: it left the flash"),
        (&[NOP, 0x9509], "address 0x002: it jumped to address 0"),
        (&[NOP, 0xDFFF], "address 0x002: its stack overflowed"),
        (&[NOP, 0x95D8, STAY], "address 0x002: it met an opcode that this chip does not have"),
    ] {
        let crash = machine(words, uno()).run_until(100_000).unwrap_err();
        assert!(crash.cause.contains(expected), "{}", crash.cause);
    }
}

#[test]
fn time_goes_on_through_a_watchdog_reset() {
    let mut machine =
        machine(&[&store(WDTCSR, 0x08)[..], &store(DDRB, 1), &store(DDRB + 1, 1), &[STAY]].concat(), uno());
    machine.run_until(UNO_CLOCK.cycle(Time::ms(100))).unwrap();
    let edges = times(&trace_of(&mut machine), "D8");
    assert!(machine.watchdog_resets() > 1 && edges.is_sorted());
    assert!((edges[2] - Time::ms(16)).abs() < Time::us(10), "{edges:?}");
}

#[test]
fn skipping_waits_changes_no_timing() {
    let program = Program::open(Path::new("firmware/stx-arduino.hex")).unwrap();
    let (input, wire) = (uno().board_pin("A4").unwrap(), uart(b"ab\r\ncd\n", 4800.0));
    let changes = |step: usize| {
        let mut machine = Machine::new(&program, uno(), UNO_CLOCK, None).unwrap();
        let stretches = [(true, Time::ZERO)].into_iter().chain(wire.stretches()).chain([(true, Time::ms(25))]);
        for (is_high, end) in stretches.map(|(is_high, end)| (is_high, UNO_CLOCK.cycle(Time::ms(90) + end))) {
            machine.drive(input, is_high);
            (machine.now()..end)
                .step_by(step)
                .for_each(|cycle| machine.run_until(end.min(cycle + step as u64)).unwrap());
        }
        std::mem::take(&mut machine.pins().changes)
    };
    // In steps of four cycles, nothing can be skipped.
    let stepped = changes(4);
    assert!(stepped.len() > 300);
    assert_eq!(changes(1 << 24), stepped);
}

#[test]
fn every_chip_can_be_made() {
    for chip in Chip::all() {
        machine(&[NOP, STAY], chip)
            .run_until(1000)
            .unwrap_or_else(|crash| panic!("{}: {}", chip.name, crash.cause));
    }
}

#[test]
fn a_bad_file_is_an_error() {
    for (bytes, expected) in [
        (&b""[..], "x: line 1: the image is empty"),
        (b"void setup() {}", "x: line 1: not an Intel HEX record"),
        (b":020010000000EE\n:00000001FF\n", "x: there is no code at address 0"),
        (b"\x7fELF\x02\x01\x01", "x: this ELF file is not a program for an AVR"),
    ] {
        let message = Program::from_bytes("x", bytes).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
    let large = Program { flash: vec![(0, vec![0; 40_000])], ..Program::default() };
    assert!(
        Machine::new(&large, uno(), UNO_CLOCK, None)
            .err()
            .unwrap()
            .cause()
            .contains("does not fit the 32768 bytes")
    );
}

#[test]
fn our_sketch_loses_nothing_of_back_to_back_text_that_scrolls() {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_ARDUINO);
    let mut adapter = device::open("emu", &options).unwrap();
    let lines = (0..60_u32).map(|line| format!("\r\n{:016X}", u64::from(line).wrapping_mul(0x9E37_79B9_7F4A_7C15)));
    let text: String = lines.chain(["\r\nx\n\n\n".repeat(40), "\r\n0123456789abcdef\r\nlast".to_owned()]).collect();
    for baud in [4800.0 * 0.97, 4800.0, 4800.0 * 1.03] {
        let mut trace = adapter.restart().unwrap().unwrap();
        assert_eq!(rows(&trace, ProtocolId::HD44780), ["STX-UART-LCD", ""]);
        let counted = format!("{text}\r{}", "x\x08".repeat(300) + "LA");
        trace.append(&adapter.play(uart(counted.as_bytes(), baud).hold(true, Time::ms(10))).unwrap()).unwrap();
        assert_eq!(rows(&trace, ProtocolId::HD44780), ["0123456789abcdef", "LAst"], "{baud}");
        let mut bus = Options::default();
        bus.protocol_id = Some(ProtocolId::HD44780);
        assert_eq!(
            Analysis::new(trace.capture().unwrap(), &bus).unwrap().check(&mut ()).unwrap().verdict(),
            Verdict::Pass
        );
    }
}

#[test]
fn faulty_sketches_are_caught_and_shrunk() {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_ARDUINO);
    for (fault, reason, telltale) in
        [("tab-stop", "shows", "\\t"), ("crash", "crashed at address 0x7000", "shift right")]
    {
        let mut adapter = device::open(&format!("emu:firmware/faulty/arduino-{fault}.hex"), &options).unwrap();
        let results = suite::run(
            adapter.as_mut(),
            &options,
            &SuiteOptions { random_cases: 0, ..SuiteOptions::default() },
            |_| {},
        )
        .unwrap();
        let causes: Vec<_> = results
            .cases
            .iter()
            .filter(|case| case.verdict == Verdict::Fail && case.same_cause_as.is_none())
            .collect();
        let [case] = causes[..] else { panic!("{causes:?}") };
        let script = case.failure.as_ref().unwrap().script.to_string();
        assert!(
            case.reason.contains(reason) && script.contains(telltale) && script.lines().count() <= 5,
            "{}\n{script}",
            case.reason
        );
    }
}

/// Mostly writes to registers, since those are what simavr has code for.
fn instruction() -> impl Strategy<Value = Vec<u16>> {
    prop_oneof![
        12 => (0x20..0x140_u16, any::<u8>()).prop_map(|(address, value)| store(address, value).to_vec()),
        2 => (0x20..0x140_u16).prop_map(|address| vec![0x9100, address]),
        2 => (0x9800..0x9C00_u16).prop_map(|word| vec![word]),
        1 => any::<u16>().prop_map(|word| vec![word]),
    ]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_program_runs_to_the_end_or_to_a_crash(
        instructions in proptest::collection::vec(instruction(), 100),
        chip in proptest::sample::select(Chip::all().collect::<Vec<_>>()),
    ) {
        let mut machine = machine(&[instructions.concat(), vec![STAY]].concat(), chip);
        prop_assert!(machine.run_until(20_000).is_err() || machine.now() >= 20_000);
    }
}
