//! The named cases that go through every value of an operand, every corner of the timing, and the state after
//! power-on. They are there to catch a fault of a single bit; `benches/mutants` measures how well they do.

use lcdscope_decoder::{ProtocolId, Result};

use super::cases::{NamedCase, steps};
use super::random::{Legal, defined_only};
use crate::bench::Beginning;
use crate::script::Step;

/// Fills the visible cells with codes that all differ.
const FULL_SCREEN: &str = r#"print "0123456789ABCDEF\r\nghijklmnopqrstuv""#;
/// Fills the rest of row 1 as far as `goto` reaches.
const BEYOND_THE_WINDOW: &str = r#"goto 17 1; print "GHIJKLMNOPQRSTUVWXYZ<=""#;
/// Each bit alone, and so each bit of a counter or a level.
const BITS: [u8; 8] = [1, 2, 4, 8, 16, 32, 64, 128];
/// A byte that leaks with each command then fills a PFS154's free RAM.
const REPEATS: usize = 40;
/// Commands that show in the end, and whose pauses differ.
const MIXED: &str = r#"print "old"; clear; goto 1 1; print "U*~ \t?\b@\r\nxyz"; glyph 7 21; print "%7\n"
    define 2 21 10 1 30 17 4 27 9; print "%2"; shift right 2; shift left 1; goto 9 1; cursor on; print "end""#;

pub(super) fn cases(protocol: ProtocolId, legal: &Legal) -> Result<Vec<NamedCase>> {
    if protocol == ProtocolId::SEG7_PULSE {
        return digits(legal);
    }
    let mut cases = [places()?, glyphs(protocol)?, operands(protocol)?].into_iter().flatten().collect::<Vec<_>>();
    cases.extend([pairs(protocol)?, side_effects(protocol)?, power_on(protocol)?]);
    cases.push(at_timings("timing-corners", &legal.corners(), &[MIXED])?);
    cases.extend(endurance(protocol, legal)?);
    Ok(cases)
}

/// Each of the scripts at each of the timings.
fn at_timings(name: &str, timings: &[Step], scripts: &[impl AsRef<str>]) -> Result<NamedCase> {
    let case = NamedCase::new(name, scripts)?;
    let timed = |timing: &Step| {
        case.scripts.iter().map(|steps| [std::slice::from_ref(timing), steps].concat()).collect::<Vec<_>>()
    };
    Ok(NamedCase { scripts: timings.iter().flat_map(timed).collect(), ..case })
}

fn joined(commands: impl IntoIterator<Item = String>) -> String {
    commands.into_iter().collect::<Vec<_>>().join("; ")
}

fn letter(number: u8) -> char {
    char::from(b'@' + number % 26 + 1)
}

fn places() -> Result<Vec<NamedCase>> {
    let backwards = |row: u8, last: u8| {
        joined((1..=last).rev().map(|column| format!("goto {column} {row}; print \"{}\"", letter(column + row))))
    };
    let every_cell = [
        format!("{}; {}", backwards(1, 16), backwards(2, 17)),
        format!("{}; shift left 15", backwards(1, 31)),
        format!("{}; print \"\\n\"", backwards(2, 17)),
    ];
    // The control code, then a mark on each row. From beyond the window, the display is shifted to show the mark.
    let from_each = |code: &'static str, columns: std::ops::RangeInclusive<u8>| {
        columns.map(move |column| {
            let (on_row_2, shift) = (column.min(17), if column > 16 && code != r"\r" { 8 } else { 0 });
            format!(r#"goto {column} 1; print "{code}a"; goto {on_row_2} 2; print "{code}b"; shift left {shift}"#)
        })
    };
    let line_feeds = (1..=16).map(|column| format!(r#"cursor on; goto {column} 1; print "\na\n""#));
    let codes: Vec<u8> = (0x10..0x7F).chain(0..8).chain([0x0B, 0x0C]).collect();
    let scrolled = codes.chunks(16).map(|row| {
        let characters = joined(row.iter().map(|code| format!("char {code}")));
        format!(r#"{FULL_SCREEN}; print "\r\n"; {characters}; print "\n""#)
    });
    // Firmware may keep track of the screen, to write only what changes.
    let rewrites = [
        format!(r#"{FULL_SCREEN}; print "\r\nghijklmnopqrstuv\r\n\n""#),
        format!(r#"{FULL_SCREEN}; init; print "\nghijklmnopqrstuv\r\n""#),
        format!(r#"{FULL_SCREEN}; init; print "\n0123456789ABCDEF\r\n""#),
        format!(r#"{FULL_SCREEN}; print "\r\n0123456789ABCDEF"; clear; goto 1 2; print "ghijklmnopqrstuv\n""#),
        format!(r#"{FULL_SCREEN}; {BEYOND_THE_WINDOW}; goto 1 2; print "GHIJKLMNOPQRSTUV\n""#),
        format!(r#"{FULL_SCREEN}; goto 17 2; print "g\r0123456789ABCDEF\n""#),
        r#"glyph 0 23; glyph 2 23; glyph 4 0; goto 1 2; print "\x1F\x1F\x1F\x1F\x0C\x12\x12\x0C\n""#.to_owned(),
    ];
    let after_clear = [(1, 1), (5, 1), (13, 1), (1, 2), (5, 2)].into_iter().flat_map(|(column, row)| {
        [r"ab\ncd", r"ab\r\ncd\n"].map(|text| format!(r#"goto {column} {row}; clear; print "{text}""#))
    });
    Ok(vec![
        NamedCase::new("goto-every-cell", every_cell)?,
        NamedCase::new("tab-from-every-column", from_each(r"\t", 1..=18))?,
        NamedCase::new("backspace-from-every-column", from_each(r"\b", 2..=18))?,
        NamedCase::new("return-from-far-right", from_each(r"\r", 15..=18))?,
        NamedCase::new("line-feed-from-every-column", line_feeds)?,
        NamedCase::new("scroll-every-code", scrolled)?,
        NamedCase::new("scroll-over-like-text", rewrites)?,
        NamedCase::new("clear-then-line-feed", after_clear)?,
    ])
}

fn glyphs(protocol: ProtocolId) -> Result<Vec<NamedCase>> {
    const ALL_SLOTS: &str = r#"print "%0%1%2%3%4%5%6%7""#;
    let built_in = (0..6_u8).map(|round| {
        let loads = (0..8).map(|slot| format!("glyph {slot} {}", (4 * round + 7 * slot + 3) % 24));
        format!("{ALL_SLOTS}; {}", joined(loads))
    });
    let define = |slot: u8| {
        let rows = (0..8_u8).map(|row| format!(" {}", slot.wrapping_mul(59).wrapping_add(row.wrapping_mul(37))));
        format!("define {slot}{}", rows.collect::<String>())
    };
    let mut slots = vec![[0, 1, 2, 3, 4, 5, 6, 7], [7, 6, 5, 4, 3, 2, 1, 0]];
    // Only the UART adapters define what a slot above 7 means.
    slots.extend((protocol != ProtocolId::STX_PULSE).then_some([8, 17, 34, 67, 132, 253, 254, 255]));
    let user = slots.into_iter().map(|slots| format!("{}; {ALL_SLOTS}", joined(slots.map(define))));
    Ok(vec![
        NamedCase::new("built-in-glyphs-in-every-slot", built_in)?,
        NamedCase::new("user-glyphs-in-every-slot", user)?,
    ])
}

fn operands(protocol: ProtocolId) -> Result<Vec<NamedCase>> {
    let shifts = ["left", "right"].into_iter().flat_map(|side| {
        BITS.into_iter()
            .chain([255])
            .map(move |steps| format!("{FULL_SCREEN}; {BEYOND_THE_WINDOW}; shift {side} {steps}"))
    });
    let ignored: Vec<String> = match protocol {
        ProtocolId::STX_PULSE => {
            let commands =
                (8..16).flat_map(|command| [0x00, 0x22, 0x41, 0xFF].map(|operand| command << 8 | operand));
            (0x7F..0x100).chain(commands).map(|frame| format!("raw {frame}")).collect()
        }
        // An unknown command swallows the byte after it.
        _ => (0x88..0x100).map(|command| format!("raw {command}; raw 0x22")).collect(),
    };
    let between = |frames: &[String]| format!(r#"goto 3 2; print "ab"; {}; print "cd\n""#, frames.join("; "));
    let mut cases = vec![
        NamedCase::new("shift-by-each-bit", shifts)?,
        NamedCase::new("every-ignored-frame", ignored.chunks(16).map(between))?,
    ];
    if protocol != ProtocolId::STX_ARDUINO {
        cases.push(NamedCase::new("contrast-each-bit", BITS.map(|level| format!("contrast {level}")))?);
    }
    Ok(cases)
}

/// One command of each kind.
fn each_kind(protocol: ProtocolId) -> Vec<&'static str> {
    let characters = [r#"print "x""#, r#"print "\b""#, r#"print "\t""#, r#"print "\r""#, r#"print "\n""#];
    [&characters[..], &["cursor on", "clear", "shift right 1"], &repeatable(protocol)].concat()
}

/// The commands that do the same however often they are sent.
fn repeatable(protocol: ProtocolId) -> Vec<&'static str> {
    let ignored = if protocol == ProtocolId::STX_PULSE { "raw 0x9A5" } else { "raw 0x99; raw 0xA5" };
    let mut commands = vec!["goto 11 1", "goto 3 2", "glyph 1 9", "define 1 21 10 1 30 17 4 27 9", ignored];
    commands.extend((protocol != ProtocolId::STX_ARDUINO).then_some("contrast 165"));
    commands
}

/// A command may use what the one before it left in a variable.
fn pairs(protocol: ProtocolId) -> Result<NamedCase> {
    let (commands, mut scripts) = (each_kind(protocol), Vec::new());
    for (first, second) in commands.iter().flat_map(|first| commands.iter().map(move |second| (first, second))) {
        let after = |start: &str| format!(r#"{start}; print "ab"; {first}; {second}; print "%1c""#);
        scripts.extend(["goto 4 1", "goto 4 2; cursor on"].map(after));
    }
    let mut case = NamedCase::new("every-pair-of-commands", scripts)?;
    // A backspace from column 1 is not defined.
    case.scripts.retain(|steps| defined_only(protocol, Beginning::Cleared, steps) == *steps);
    Ok(case)
}

/// A command may harm what it should not touch. The place and the copy of row 2 show in the scroll after it.
fn side_effects(protocol: ProtocolId) -> Result<NamedCase> {
    let mut commands: Vec<String> = each_kind(protocol).into_iter().map(str::to_owned).collect();
    commands.extend(
        [0..8, 8..16, 16..24].map(|numbers| joined(numbers.map(|number| format!("glyph {} {number}", number % 8)))),
    );
    commands.extend([r#"print "\r\t\t\t\t"; cursor off"#, "shift left 3; shift right 3"].map(str::to_owned));
    // Between them, these have every bit of a code set and clear.
    let scripts = ["~", r"\x01"].into_iter().flat_map(|fill| {
        let row = fill.repeat(16);
        commands
            .iter()
            .map(move |command| format!(r#"glyph 1 3; print "\n{row}"; goto 7 2; {command}; print "\ny""#))
    });
    NamedCase::new("no-side-effects", scripts)
}

/// Start-up sets what a clear sets again, so only scripts with no clear can show that it does.
fn power_on(protocol: ProtocolId) -> Result<NamedCase> {
    let scripts: &[&str] = match protocol {
        // The manual tells of the banner, and not where the cursor is after it.
        ProtocolId::STX_ARDUINO => &[""],
        ProtocolId::STX_PULSE => &["", r#"autoplace off; cursor on; print "abc\nd""#, r#"goto 5 2; print "a\nb""#],
        _ => &["", r#"cursor on; print "abc\nd""#, r#"goto 5 2; print "a\nb""#],
    };
    Ok(NamedCase { beginning: Beginning::PowerOn, ..NamedCase::new("power-on", scripts)? })
}

/// Long runs at the quickest timing, for what leaks, wraps round or falls behind.
fn endurance(protocol: ProtocolId, legal: &Legal) -> Result<Vec<NamedCase>> {
    let mut commands = vec![
        r#"print "a\b""#,
        r#"print "\r\t\t\t\t""#,
        r#"print "a\r\n""#,
        r#"goto 2 1; print "\n""#,
        "cursor on; cursor off",
        "shift left 2; shift right 1; shift left 0; shift right 0",
    ];
    commands.extend(repeatable(protocol));
    commands.extend(match protocol {
        ProtocolId::STX_PULSE => ["raw 0x0FF", "raw 0x10 7; wait 5ms", "clear"].as_slice(),
        _ => &["raw 0x80"],
    });
    let mut scripts: Vec<String> =
        commands.iter().map(|command| format!(r#"{}; print "%1end""#, [*command; REPEATS].join("; "))).collect();
    scripts.push(format!(r#"{}; print "end""#, [r#"print "a"; init"#; REPEATS / 4].join("; ")));
    scripts.push([r#"print "\r\n0123456789ABCDEF\r\nghijklmnopqrstuv""#; 9].join("; "));
    let quickest = &legal.corners()[..1];
    Ok(vec![
        at_timings("repeated-commands", quickest, &scripts)?,
        NamedCase::new("long-pause", [r#"goto 2 2; print "a"; wait 1200ms; print "b\n""#])?,
    ])
}

fn digits(legal: &Legal) -> Result<Vec<NamedCase>> {
    let each_bit = (0..32).flat_map(|bit| [1_u32 << bit, !(1 << bit)]).map(|frame| format!("raw {frame}"));
    let frames = ["segments 0x55 0xF0 0x3C 0xA6", "hex 0x1111; segments 0xAA 0x0F 0xC3 0x59"];
    let repeated = format!("{}; hex 0xA5C3", ["hex 0x1234"; REPEATS].join("; "));
    // The scan goes on by itself, so it is looked at in each of its phases, and again much later.
    let waits =
        (0..8).map(|millis| 20 + millis).chain([300, 1200]).map(|millis| format!("hex 0x1E7B; wait {millis}ms"));
    Ok(vec![
        NamedCase::new("each-segment-alone", each_bit)?,
        NamedCase {
            name: "power-on".to_owned(),
            beginning: Beginning::PowerOn,
            scripts: vec![steps("")?, steps(frames[0])?],
        },
        at_timings("timing-corners", &legal.corners(), &frames)?,
        at_timings("repeated-commands", &legal.corners()[..1], &[repeated])?,
        NamedCase::new("long-pause", waits)?,
    ])
}
