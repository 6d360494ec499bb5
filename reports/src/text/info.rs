//! What a capture holds, and how it is decoded.

use lcdscope_decoder::{Error, Inventory, Setup, format_si, printable};

use super::{style, table};

pub(crate) fn setup_line(setup: &Setup) -> String {
    let pins: Vec<String> = setup.pins.iter().map(|(role, name)| format!("{role}={}", printable(name))).collect();
    let settings: String = setup.settings.iter().map(|setting| format!(", {setting}")).collect();
    format!("{}{} on {}{settings}", setup.protocol, if setup.detected { " (detected)" } else { "" }, pins.join(" "))
}

/// The protocol with its pins and settings, and a line per note.
pub fn setup(setup: &Setup) -> String {
    let others = setup.others.iter().take(4);
    let others = others.map(|(protocol, channels)| {
        format!("it also holds {protocol} on {channels}; choose it with --protocol and --pin")
    });
    let note = |note: String| format!("{0}note: {1}{0:#}\n", style::NOTE, printable(&note));
    setup_line(setup) + "\n" + &setup.notes.iter().cloned().chain(others).map(note).collect::<String>()
}

/// The format, rate, length and channels, and the protocol that it looks like or why none.
pub fn info(inventory: &Inventory, found: Result<&Setup, &Error>) -> String {
    let Inventory { header, span, edges, .. } = inventory;
    let rate = header
        .samplerate
        .map_or("not stated, so times are taken as exact".to_owned(), |rate| format_si(rate, "Hz"));
    let protocol = found.map_or_else(|error| format!("unknown: {}\n", printable(error.cause())), setup);
    let row = |(channel, edges): (&lcdscope_decoder::Channel, &u64)| {
        vec![edges.to_string(), printable(&channel.name).into_owned()]
    };
    let channels: Vec<_> = header.channels.iter().zip(edges).map(row).collect();
    format!(
        "format       {}\nsample rate  {rate}\nlength       {}, from {}\nprotocol     {protocol}\n{}",
        header.format,
        span.length(),
        span.start.stamp(),
        table(&[">edges", "channel"], &channels),
    )
}
