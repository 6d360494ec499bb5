//! The recording as the page's script reads it: an index in JSON, and the blocks in Base64, one to a line.
//! `script/recording.js` gives the index's types. Times are in picoseconds.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lcdscope_decoder::display::{Screen, ScreenView, TextScreen};
use lcdscope_decoder::timing::{Check, Verdict};
use lcdscope_decoder::{Setup, printable};
use serde_json::{Value, json};

use super::recording::{Block, Chunk, Detail, FIRST_ROM_CODE, Recording};
use crate::picture::text_lcd::rom_rows;

/// About one for each pixel of the time bar.
const MOST_VIOLATIONS: usize = 1000;

#[derive(Default)]
struct Blocks<'a>(Vec<&'a Block>);

impl<'a> Blocks<'a> {
    /// Returns its number.
    fn add(&mut self, block: &'a Block) -> usize {
        self.0.push(block);
        self.0.len() - 1
    }

    fn chunks(&mut self, chunks: &'a [Chunk]) -> Value {
        let entry = |Chunk { span, block }: &'a Chunk| json!({ "start": span.start.picos(), "end": span.end.picos(), "block": self.add(block) });
        chunks.iter().map(entry).collect()
    }

    fn detail(&mut self, detail: &'a Detail) -> Value {
        let [frames, commands, violations] = detail.labels.each_ref().map(|row| self.chunks(row));
        json!({
            "start": detail.span.start.picos(),
            "end": detail.span.end.picos(),
            "edges": self.chunks(&detail.edges),
            "frames": frames,
            "commands": commands,
            "violations": violations,
        })
    }
}

/// What each code of the character ROM reads as, and its rows of dots.
fn font(screen: &TextScreen) -> Value {
    let codes = FIRST_ROM_CODE..=u8::MAX;
    let characters: String = codes.clone().map(|code| screen.character(code)).collect();
    json!({ "characters": characters, "dots": codes.map(|code| rom_rows(screen.rom, code)).collect::<Vec<_>>() })
}

fn display(screen: &Screen) -> Value {
    match screen.view() {
        ScreenView::Text(screen) => json!({ "kind": "text", "font": font(screen) }),
        ScreenView::Segments(_) => json!({ "kind": "segments" }),
        ScreenView::Graphic(_) => json!({ "kind": "one-bit" }),
        ScreenView::Colour(_) => json!({ "kind": "colour" }),
    }
}

/// Some moments all over the capture at which a broken rule is outside its limit.
fn violations(check: &Check) -> Vec<i64> {
    let broken = check.deciding_rules().filter(|result| result.verdict == Verdict::Fail);
    let margins = broken.flat_map(|result| {
        let doubt = result.worst.uncertainty / result.worst.limit.abs();
        result.margins.iter().filter(move |point| point.1 < -doubt)
    });
    let mut times: Vec<_> = margins.map(|point| point.0.picos()).collect();
    times.sort_unstable();
    times.iter().copied().step_by(times.len() / MOST_VIOLATIONS + 1).collect()
}

/// Appends the two elements that hold the recording.
pub(super) fn write(page: &mut String, recording: &Recording, setup: &Setup, check: &Check) {
    let (mut blocks, lines) = (Blocks::default(), recording.log.block());
    let pins =
        setup.pins.iter().map(|(role, name)| json!({ "role": setup.role_name(*role), "name": printable(name) }));
    let details = [&recording.opening].into_iter().chain(&recording.closeups);
    let index = json!({
        "start": recording.span.start.picos(),
        "end": recording.span.end.picos(),
        "samplePeriod": recording.pins.sample_period,
        "pins": pins.collect::<Value>(),
        "display": recording.last_screen.as_ref().map(display),
        "lines": blocks.add(&lines),
        "linesInAll": recording.log.total(),
        "violations": violations(check),
        "overview": blocks.add(&recording.overview),
        "reels": blocks.chunks(recording.film.reels()),
        "details": details.map(|detail| blocks.detail(detail)).collect::<Value>(),
    });
    page.reserve_exact(blocks.0.iter().map(|block| block.size()).sum());
    // Without a `<`, no text can end the element or open a comment in it.
    *page += "<script id=\"index\" type=\"application/json\">";
    *page += &index.to_string().replace('<', "\\u003c");
    *page += "</script>\n<script id=\"blocks\" type=\"text/plain\">";
    for block in blocks.0 {
        STANDARD.encode_string(&block.0, page);
        page.push('\n');
    }
    *page += "</script>\n";
}
