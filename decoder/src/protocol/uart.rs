//! Sets the UART link up for a capture, and `uart` alone.

use super::stack::Stack;
use super::{Context, Prepared, Traits};
use crate::link::Uart;
use crate::link::baud::{Fit, Line, standard_rate};
use crate::quantity::round_up;
use crate::{Error, ErrorKind, Framing, Result, Time, format_si};

/// Tried in this order when 8n1 does not fit.
const OTHER_FRAMINGS: [&str; 6] = ["8e1", "8o1", "7n1", "9n1", "6n1", "5n1"];
const LEAST_SAMPLES_PER_BIT: f64 = 2.9;

pub(super) fn prepare(context: &Context<'_>) -> Result<Prepared> {
    let (link, traits) = link(context)?;
    Ok(Stack(link, ()).prepared(traits))
}

pub(super) fn link(context: &Context<'_>) -> Result<(Uart, Traits)> {
    let (options, resolution) = (context.options, context.sample.resolution);
    let line = Line::new(&context.sample.changes, resolution);
    let given = options.baud.or(context.protocol.baud());
    let fit_of = |framing: Framing| match given {
        Some(baud) => line.near(1.0 / baud, framing),
        None => line.search(framing).unwrap_or_default(),
    };
    let mut framing = options.framing.unwrap_or_default();
    let mut fit = fit_of(framing);
    let may_guess = options.framing.is_none() && !context.protocol.is_adapter();
    if may_guess && fit.share() < 0.9 && given.or_else(|| standard_rate(1.0 / fit.bit)).is_some() {
        let others = OTHER_FRAMINGS
            .iter()
            .filter_map(|text| text.parse().ok())
            .map(|other| (other, line.near(fit.bit, other)));
        (framing, fit) = { others }.find(|(_, fit)| fit.good >= 8 && fit.share() > 0.98).unwrap_or((framing, fit));
    }
    let nominal = given.or_else(|| standard_rate(1.0 / fit.bit));
    // A poor fit says nothing about the sender's clock.
    let baud = nominal.filter(|_| fit.share() < 0.5).unwrap_or(1.0 / fit.bit);
    check_rate(baud, resolution)?;

    let mut traits = Traits { fit: fit.share(), tables: vec![context.protocol.to_string()], ..Traits::default() };
    traits.foreign = line.is_a_clock()
        || !is_convincing(fit, given.is_some() || nominal.is_some_and(|rate| (rate * fit.bit - 1.0).abs() < 0.03));
    traits.settings = vec![format!("{:.0} baud", nominal.unwrap_or(baud)), framing.to_string()];
    match nominal.map(|nominal| (baud / nominal - 1.0) * 100.0) {
        Some(error) if error.abs() >= 2.0 && fit.good >= 3 => {
            traits
                .notes
                .push(format!("the sender runs at {baud:.0} baud ({error:+.1} %), and is decoded at that rate"));
        }
        None => {
            traits.notes.push("that is no usual rate; give --baud to have the sender's error checked".to_owned())
        }
        _ => {}
    }
    // Seven bits with parity are as long as eight without, so only the values tell.
    let has_parity = |other: &Framing| fit.good >= 24 && line.fit(fit.bit, *other).share() > 0.99;
    if may_guess
        && framing == Framing::default()
        && let Some(other) = ["7e1", "7o1"].iter().filter_map(|text| text.parse().ok()).find(has_parity)
    {
        traits.notes.push(format!("bit 7 of every byte is the parity of the others, so try --framing {other}"));
    }
    let nominal_bit = nominal.map(|baud| Time::from_seconds(1.0 / baud));
    let head = line.head(1.0 / baud, framing);
    Ok((Uart::tuned(Time::from_seconds(1.0 / baud), nominal_bit, framing, head), traits))
}

/// Any lone pulse is a frame at some rate.
fn is_convincing(fit: Fit, at_usual_rate: bool) -> bool {
    if at_usual_rate { fit.edges >= fit.good + 2 } else { fit.edges >= 40 && fit.share() > 0.95 }
}

fn check_rate(baud: f64, resolution: Time) -> Result<()> {
    if !(40.0..1e10).contains(&baud) {
        let remedy = "Give the rate with --baud, or choose another channel with --pin data=CHANNEL.";
        return Err(Error::new("no baud rate from 40 up explains the edges", remedy).of_kind(ErrorKind::NoTraffic));
    }
    let samples_per_bit = 1.0 / (baud * resolution.seconds());
    if samples_per_bit < LEAST_SAMPLES_PER_BIT {
        let cause = format!(
            "it is sampled too slowly: a bit at {baud:.0} baud gets {samples_per_bit:.1} samples, and needs 3"
        );
        let remedy =
            format!("Capture again with a sample rate of {} or more.", format_si(round_up(baud * 10.0), "Hz"));
        return Err(Error::new(cause, remedy).of_kind(ErrorKind::Inconclusive));
    }
    Ok(())
}
