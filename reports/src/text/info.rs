//! What a capture holds, and how it is decoded.

use lcdscope_decoder::{Confidence, Error, Inventory, Setup, format_si, printable};

use super::{flags_to_try, style, table, with_hint};

pub(crate) fn setup_line(setup: &Setup) -> String {
    let pins: Vec<String> =
        setup.pins.iter().map(|(role, name)| format!("{}={}", setup.role_name(*role), printable(name))).collect();
    let settings: String = setup.settings.iter().map(|setting| format!(", {setting}")).collect();
    format!(
        "{}{} on {}{settings}",
        setup.protocol_id,
        if setup.detected { " (detected)" } else { "" },
        pins.join(" ")
    )
}

/// The protocol with its pins and settings, and a line per note.
pub fn setup(setup: &Setup) -> String {
    setup_line(setup) + "\n" + &notes(setup, 0)
}

/// The same for every display of a capture. Several are numbered.
pub fn setups<'a>(all: impl ExactSizeIterator<Item = &'a Setup>) -> String {
    let count = all.len();
    let one = |(index, setup): (usize, &Setup)| {
        let line = if count > 1 { heading(index, setup) } else { setup_line(setup) };
        format!("{line}\n{}", notes(setup, setup.further_displays))
    };
    all.enumerate().map(one).collect()
}

/// What stands above the results of one of several displays.
pub fn heading(display: usize, setup: &Setup) -> String {
    format!("display {display}: {}", setup_line(setup))
}

/// The first few other protocols have been `told` of already.
fn notes(setup: &Setup, told: usize) -> String {
    const OTHERS_SHOWN: usize = 4;
    let others =
        setup.other_ids.iter().zip(&setup.others).skip(told).take(OTHERS_SHOWN).map(|(protocol, (_, channels))| {
            format!(
                "it also holds {protocol} on {}; choose it with --protocol, --address or --pin",
                printable(channels)
            )
        });
    // A caller may have added notes of its own, which have no hints.
    let notes = setup.notes.iter().map(|text| {
        with_hint(
            text,
            setup.remarks.iter().find(|remark| remark.text == *text).and_then(|remark| remark.hint.as_ref()),
        )
    });
    notes.chain(others).map(|note| format!("{0}note: {note}{0:#}\n", style::NOTE)).collect()
}

fn rival(confidence: &Confidence) -> String {
    confidence.runner_up.map(|rival| format!(", and {rival} fits nearly as well")).unwrap_or_default()
}

fn found(setup: &Setup, told: usize) -> String {
    let confidence = setup.confidence.as_ref().map(|confidence| {
        format!(
            "confidence   {}: {}{}\n",
            confidence.certainty,
            printable(&confidence.reasons.join(", ")),
            rival(confidence)
        )
    });
    format!("{}\n{}{}", setup_line(setup), confidence.unwrap_or_default(), notes(setup, told))
}

fn not_found(error: &Error) -> String {
    let remedy = error.remedy().lines().map(|line| printable(line).into_owned()).chain(flags_to_try(error));
    format!(
        "unknown: {}\n{}",
        printable(error.cause()),
        remedy.map(|line| format!("{:13}{line}\n", "")).collect::<String>()
    )
}

/// The format, rate, length and channels, and the protocol that it looks like or why none.
pub fn info(inventory: &Inventory, setup: Result<&Setup, &Error>) -> String {
    info_all(inventory, setup.map(std::slice::from_ref))
}

/// The same with every display of the capture.
pub fn info_all(inventory: &Inventory, setups: Result<&[Setup], &Error>) -> String {
    let Inventory { header, span, edges, .. } = inventory;
    let rate = match (header.samplerate, header.resolution()) {
        (Some(rate), _) => format_si(rate, "Hz"),
        (None, lcdscope_decoder::Time::ZERO) => "not stated, so times are taken as exact".to_owned(),
        (None, grid) => format!("not stated; the times lie on a grid of {grid}"),
    };
    let protocols = match setups {
        Ok([setup]) => format!("protocol     {}", found(setup, 0)),
        Ok(all) => (0..)
            .zip(all)
            .map(|(index, it)| format!("display {index:<5}{}", found(it, it.further_displays)))
            .collect(),
        Err(error) => format!("protocol     {}", not_found(error)),
    };
    let row = |(channel, edges): (&lcdscope_decoder::Channel, &u64)| {
        vec![edges.to_string(), printable(&channel.name).into_owned()]
    };
    let channels: Vec<_> = header.channels.iter().zip(edges).map(row).collect();
    format!(
        "format       {}\nsample rate  {rate}\nlength       {}, from {}\n{protocols}\n{}",
        header.format,
        span.length(),
        span.start.stamp(),
        table(&[">edges", "channel"], &channels),
    )
}
