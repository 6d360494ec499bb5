//! JSON, one line per result. Keys are only ever added.

use std::io::{self, Write};

use lcdscope_decoder::compare::Comparison;
use lcdscope_decoder::controller::Position;
use lcdscope_decoder::display::{Screen, ScreenView};
use lcdscope_decoder::timing::{Check, Measurement, RuleResult};
use lcdscope_decoder::{
    Cause, Content, Error, Event, Explanation, Field, Finding, Frame, Inventory, ProtocolId, Setup, Span,
};
use serde_json::{Value, json};

#[allow(deprecated)]
pub use crate::released::{screen, standing_screen};

/// serde_json leaves the control characters from 7F on as they are, and a terminal would obey them.
pub(crate) fn line(value: &Value) -> String {
    let steers =
        |character: char| lcdscope_decoder::printable(character.encode_utf8(&mut [0; 4])).starts_with("\\u");
    let spell = |character: char| {
        if steers(character) { format!("\\u{:04x}", u32::from(character)) } else { character.into() }
    };
    let text = value.to_string();
    (if text.bytes().all(|byte| byte < 0x7F) { text } else { text.chars().map(spell).collect() }) + "\n"
}

fn setup_value(setup: &Setup) -> Value {
    let pins: serde_json::Map<_, _> =
        setup.pins.iter().map(|(role, name)| (setup.role_name(*role).to_owned(), json!(name))).collect();
    let confidence = setup.confidence.as_ref().map(|confidence| {
        let runner_up = confidence.runner_up.map(ProtocolId::name);
        json!({ "certainty": confidence.certainty.name(), "reasons": confidence.reasons, "runner_up": runner_up })
    });
    json!({
        "protocol": setup.protocol_id.name(),
        "pins": pins,
        "settings": setup.settings,
        "notes": setup.notes,
        "others": setup.other_ids.iter().map(|other| other.name()).collect::<Value>(),
        "undecoded": setup.other_ids.iter().skip(setup.further_displays).map(|other| other.name()).collect::<Value>(),
        "confidence": confidence,
    })
}

fn finding_fields(finding: &Finding) -> Vec<(&'static str, Value)> {
    let flag = finding.hint.as_deref().map(|hint| ("flag", json!(crate::text::flag(hint))));
    let always =
        [("severity", finding.severity.name()), ("message", &finding.message), ("verdict", finding.verdict.name())];
    always.into_iter().map(|(key, text)| (key, json!(text))).chain(flag).collect()
}

fn causes_value(causes: &[Cause]) -> Value {
    let value = |cause: &Cause| {
        let head = json!({ "kind": cause.finding.kind, "count": cause.count, "at_s": cause.first.start.seconds() });
        merged(head, finding_fields(&cause.finding).into_iter().collect())
    };
    causes.iter().map(value).collect()
}

fn merged(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

/// What a capture holds, and the protocol that it looks like or why none.
pub fn info(inventory: &Inventory, setup: Result<&Setup, &Error>) -> String {
    info_all(inventory, setup.map(std::slice::from_ref), None)
}

/// The same with every display of the capture, and perhaps with detection's checks.
pub fn info_all(inventory: &Inventory, setups: Result<&[Setup], &Error>, checks: Option<&[Explanation]>) -> String {
    let Inventory { header, span, edges, .. } = inventory;
    let channels =
        header.channels.iter().zip(edges).map(|(channel, edges)| json!({ "name": channel.name, "edges": edges }));
    let file = json!({
        "format": header.format.name(),
        "samplerate_hz": header.samplerate,
        "start_s": span.start.seconds(),
        "duration_s": span.length().seconds(),
        "channels": channels.collect::<Value>(),
    });
    let first = match setups {
        Ok(all) => all.first().map_or(Value::Null, setup_value),
        Err(error) => json!({ "protocol": null, "notes": [error.cause()] }),
    };
    let displays = json!({ "displays": setups.unwrap_or_default().iter().filter(|it| it.position != Position::Link).map(setup_value).collect::<Value>() });
    let checks = checks.map(|all| json!({ "candidates": all.iter().map(explanation_value).collect::<Value>() }));
    line(&[first, displays, checks.unwrap_or_default()].into_iter().fold(file, merged))
}

fn explanation_value(it: &Explanation) -> Value {
    let checks = it.outcomes.iter().map(
        |it| json!({ "name": it.name, "sentence": it.sentence, "reason": it.reason, "points": rounded(it.points) }),
    );
    json!({
        "protocol": it.protocol.name(),
        "pins": it.pins.iter().cloned().collect::<Value>(),
        "settings": it.settings,
        "points": rounded(it.points),
        "chosen": it.is_chosen,
        "checks": checks.collect::<Value>(),
    })
}

/// A screen, with the protocol that drew it.
pub fn screen_for(protocol: ProtocolId, screen: &Screen) -> String {
    line(&merged(json!({ "protocol": protocol.name() }), screen_value(screen)))
}

/// The same, with what is wrong in the traffic and the screen that its sender meant, if another.
pub fn diagnosed_screen(protocol: ProtocolId, screen: &Screen, causes: &[Cause], meant: Option<&Screen>) -> String {
    line(&diagnosed_value(protocol, screen, causes, meant))
}

/// The same for the first of some displays, with that of each further one under `others`.
pub fn diagnosed_screens<'a>(
    all: impl IntoIterator<Item = (ProtocolId, &'a Screen, &'a [Cause], Option<&'a Screen>)>,
) -> String {
    let mut values =
        all.into_iter().map(|(protocol, screen, causes, meant)| diagnosed_value(protocol, screen, causes, meant));
    line(&merged(values.next().unwrap_or_default(), json!({ "others": values.collect::<Value>() })))
}

fn diagnosed_value(protocol: ProtocolId, screen: &Screen, causes: &[Cause], meant: Option<&Screen>) -> Value {
    let diagnosis = json!({ "causes": causes_value(causes), "meant": meant.map(screen_value) });
    merged(merged(json!({ "protocol": protocol.name() }), screen_value(screen)), diagnosis)
}

/// One screen of a history, with when it stood.
pub fn history_entry(protocol: ProtocolId, span: Span, screen: &Screen) -> String {
    history_entry_of(0, protocol, span, screen)
}

/// The same for one of several displays.
pub fn history_entry_of(display: usize, protocol: ProtocolId, span: Span, screen: &Screen) -> String {
    let when = json!({ "protocol": protocol.name(), "start_s": span.start.seconds(), "end_s": span.end.seconds() });
    line(&merged(merged(when, screen_value(screen)), json!({ "display": display })))
}

/// A screen, as a part of another result.
pub(crate) fn screen_value(screen: &Screen) -> Value {
    let value = match screen.view() {
        ScreenView::Text(text) => json!({
            "rows": text.rows(),
            "codes": text.codes,
            "glyphs": text.glyphs,
            "display_on": text.display_on,
            "cursor": { "address": text.cursor.address, "underline": text.cursor.underline, "blink": text.cursor.blink },
            "contrast": text.contrast,
            "backlight": text.backlight,
        }),
        ScreenView::Segments(digits) => json!({
            "text": digits.text(),
            "segments": digits.segments,
            "common": digits.scan.as_ref().map(|scan| scan.common.name()),
            "refresh_hz": digits.scan.as_ref().and_then(|scan| scan.refresh_hz),
            "duty": digits.scan.as_ref().map(|scan| &scan.duty),
        }),
        ScreenView::Graphic(graphic) => {
            let row =
                |pixels: &Vec<bool>| pixels.iter().map(|&dark| if dark { '#' } else { '.' }).collect::<String>();
            json!({
                "width": graphic.pixels.first().map_or(0, Vec::len),
                "height": graphic.pixels.len(),
                "contrast": graphic.contrast,
                "display_on": graphic.display_on,
                "pixels": graphic.pixels.iter().map(row).collect::<Value>(),
            })
        }
        ScreenView::Colour(colour) => {
            let digits = |level: &u8| {
                [level >> 4, level & 15].map(|digit| char::from(b"0123456789ABCDEF"[usize::from(digit)]))
            };
            let rows = colour
                .rgb
                .chunks(3 * colour.width.max(1))
                .map(|row| row.iter().flat_map(digits).collect::<String>());
            json!({
                "width": colour.width,
                "height": colour.height,
                "display_on": colour.display_on,
                "frames_per_second": colour.refresh.map(|refresh| refresh.frames_per_second),
                "bus_share": colour.refresh.map(|refresh| refresh.bus_share),
                "rgb": rows.collect::<Value>(),
            })
        }
    };
    merged(value, json!({ "complete": screen.is_complete() }))
}

/// Without the noise of subtracting floats.
fn rounded(value: f64) -> f64 {
    (value * 1e12).round() / 1e12
}

fn measurement_value(measurement: &Measurement, value_key: &str) -> Value {
    json!({
        value_key: rounded(measurement.value),
        "limit": rounded(measurement.limit),
        "margin": rounded(measurement.margin),
        "at_s": measurement.span.start.seconds(),
    })
}

fn rule_value(result: &RuleResult) -> Value {
    let violations = result.violations.iter();
    let violations = violations.map(|violation| {
        merged(measurement_value(&violation.measurement, "value"), json!({ "effect": violation.effect }))
    });
    let head = json!({ "rule": result.id.name, "verdict": result.verdict.name(), "count": result.count, "unit": result.rule.unit() });
    let tail = json!({
        "least": rounded(result.least),
        "typical": rounded(result.typical),
        "greatest": rounded(result.greatest),
        "min": result.limit.min.map(rounded),
        "max": result.limit.max.map(rounded),
        "uncertainty": rounded(result.worst.uncertainty),
        "settling_rate_hz": result.settling_rate,
        "advice": result.advice(),
        "caveat": result.caveat.as_ref().map(|caveat| crate::text::with_hint(&caveat.text, caveat.hint.as_ref())),
        "failures": result.failures,
        "violations": violations.collect::<Value>(),
    });
    merged(merged(head, measurement_value(&result.worst, "worst")), tail)
}

/// A timing check. There is no setup where the capture could not be decoded at all.
pub fn check(setup: Option<&Setup>, check: &Check) -> String {
    line(&check_value(setup, check))
}

/// The check of the first display. Where there are further ones, `others` holds theirs in place of names.
pub fn checks(all: &[(&Setup, &Check)]) -> String {
    let mut values = all.iter().map(|(setup, check)| check_value(Some(setup), check));
    let first = values.next().unwrap_or_default();
    line(&if all.len() > 1 { merged(first, json!({ "others": values.collect::<Value>() })) } else { first })
}

fn check_value(setup: Option<&Setup>, check: &Check) -> Value {
    let result = json!({
        "verdict": check.verdict().name(),
        "limits": check.limits,
        "rules": check.rules.iter().map(rule_value).collect::<Value>(),
        "unmeasured": crate::text::rule_names(check, &check.unmeasured),
        "obstacle": check.obstacle,
        "causes": causes_value(&check.causes),
        "allowed": crate::text::rule_names(check, &check.allowed),
    });
    merged(result, setup.map_or(Value::Null, setup_value))
}

/// A comparison of wire and bus.
pub fn comparison(comparison: &Comparison) -> String {
    let mismatch = comparison.mismatch.as_ref().map(|mismatch| {
        let culprit = mismatch.culprit.as_ref().map(|culprit| {
            let (start, end) = (culprit.span.start.seconds(), culprit.span.end.seconds());
            json!({ "start_s": start, "end_s": end, "command": culprit.command.to_string(), "reason": culprit.reason })
        });
        json!({
            "at_s": mismatch.time.seconds(),
            "difference": mismatch.difference,
            "expected": screen_value(&mismatch.expected),
            "seen": screen_value(&mismatch.seen),
            "culprit": culprit,
        })
    });
    let latencies = comparison.latencies.iter().map(|latency| {
        let [least, mean, greatest] = [latency.least, latency.mean(), latency.greatest].map(|time| time.seconds());
        json!({ "kind": latency.kind, "count": latency.count, "least_s": least, "mean_s": mean, "greatest_s": greatest })
    });
    line(&json!({
        "verdict": comparison.verdict().name(),
        "agreements": comparison.agreements,
        "mismatch": mismatch,
        "latencies": latencies.collect::<Value>(),
        "wire": setup_value(&comparison.wire),
        "bus": setup_value(&comparison.bus),
    }))
}

pub(crate) fn layer_and_kind(event: &Event) -> (&'static str, &'static str) {
    match &event.content {
        Content::Frame(frame) => ("frame", frame.kind()),
        Content::Command(command) => ("command", command.kind()),
        Content::Finding(finding) => ("finding", finding.kind),
        _ => ("other", "other"),
    }
}

/// Written field by field, since there can be millions.
pub(crate) fn write_event(out: &mut impl Write, display: usize, event: &Event) -> io::Result<()> {
    let (layer, kind) = layer_and_kind(event);
    for (key, time) in [("{\"start_s\":", event.span.start), (",\"end_s\":", event.span.end)] {
        out.write_all(key.as_bytes())?;
        serde_json::to_writer(&mut *out, &time.seconds())?;
    }
    [",\"layer\":\"", layer, "\",\"kind\":\"", kind, "\""]
        .iter()
        .try_for_each(|part| out.write_all(part.as_bytes()))?;
    let mut field = |key: &str, value: Value| {
        [",\"", key, "\":"].iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
        serde_json::to_writer(&mut *out, &value).map_err(io::Error::from)
    };
    let details = match &event.content {
        Content::Frame(frame) => {
            frame.value().map_or(Ok(()), |value| field("value", value.into()))?;
            frame_details(*frame)
        }
        Content::Command(command) => {
            field("text", command.to_string().into())?;
            command.fields().into_iter().map(|(key, field)| (key, field_value(field))).collect()
        }
        Content::Finding(finding) => finding_fields(finding),
        _ => Vec::new(),
    };
    details.into_iter().try_for_each(|(key, value)| field(key, value))?;
    field("display", display.into())?;
    out.write_all(b"}\n")
}

fn frame_details(frame: Frame) -> Vec<(&'static str, Value)> {
    match frame {
        Frame::Pulses { bits, .. } | Frame::Broken { bits, .. } => vec![("bits", json!(bits))],
        Frame::Address { value, acked, .. } => vec![("read", json!(value & 1 == 1)), ("acked", json!(acked))],
        Frame::Data { read, acked, .. } => vec![("read", json!(read)), ("acked", json!(acked))],
        Frame::Word { miso: Some(miso), .. } => vec![("miso", json!(miso))],
        Frame::Strobe { bits, data, read, .. } => {
            vec![("bits", json!(bits)), ("data", json!(data)), ("read", json!(read))]
        }
        Frame::Digit { digit, .. } => vec![("digit", json!(digit))],
        _ => Vec::new(),
    }
}

fn field_value(field: Field) -> Value {
    match field {
        Field::Flag(flag) => flag.into(),
        Field::Number(number) => number.into(),
        Field::Bytes(bytes) => bytes.into(),
    }
}
