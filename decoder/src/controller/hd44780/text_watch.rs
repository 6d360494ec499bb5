//! Notices text that arrives whole and still never shows.

use super::memory::Hd44780;
use crate::base::words::count;
use crate::base::{Finding, Instruction, Output, Setting, Span, Time};

/// A sender that has rested this long after its text is not about to switch the display on.
const DONE_DRAWING: Time = Time::ms(2);
/// Where rows 3 and 4 of a 20x4 and of a 16x4 module begin.
const LOWER_ROWS: [(u8, u8, &str); 2] = [(0x14, 0x54, "20x4"), (0x10, 0x50, "16x4")];

#[derive(Clone, Debug, Default)]
pub(super) struct TextWatch {
    is_size_given: bool,
    is_late: bool,
    has_been_on: bool,
    /// The first character, and the end of the last.
    text: Option<Span>,
    /// The address that was set last, until text follows it.
    addressed: Option<u8>,
    /// The glyph rows since their address, while they all look like dots.
    rows_of_dots: Option<u32>,
    /// Printable codes after whole glyphs: where they begin, and how many there are.
    stray: Option<(Span, u32)>,
    /// A bit for each cell whose character has not been in view yet.
    unseen: u128,
    first_unseen: Span,
    /// A larger module that has rows where text was addressed to.
    larger: Option<&'static str>,
    /// A bit for each cell on the glass. It is worked out when needed.
    in_view: Option<u128>,
    is_sent_to_a_missing_line: bool,
}

impl TextWatch {
    pub(super) fn new(is_size_given: bool) -> TextWatch {
        TextWatch { is_size_given, ..TextWatch::default() }
    }

    pub(super) fn assume_on(&mut self) {
        (self.has_been_on, self.is_late) = (true, true);
    }

    /// To be called before the controller carries an instruction out.
    pub(super) fn before(&mut self, instruction: Instruction, span: Span, lcd: &Hd44780, out: &mut dyn Output) {
        match instruction {
            Instruction::Character(code) => self.character(code, span, lcd, out),
            Instruction::GlyphRow(dots) => self.glyph_row(dots, span, out),
            Instruction::GlyphAddress(_) => (self.rows_of_dots, self.stray) = (Some(0), None),
            Instruction::TextAddress(address) => self.addressed = Some(address),
            // Half-sent instructions of a start-up may switch it on for a moment, before there is any text.
            Instruction::DisplayControl { display, .. } => {
                self.has_been_on = display || self.has_been_on && (self.text.is_some() || self.is_late);
            }
            Instruction::Clear => self.report_unseen(lcd, out),
            _ => {}
        }
    }

    /// To be called after it.
    pub(super) fn after(&mut self, instruction: Instruction, lcd: &Hd44780) {
        use Instruction::*;

        if matches!(instruction, ShiftDisplay { .. } | Home | Clear | FunctionSet { .. }) || lcd.shifts_on_write() {
            self.in_view = None;
        }
        if self.unseen != 0 {
            self.unseen &= !*self.in_view.get_or_insert_with(|| lcd.cells_in_view());
        }
    }

    fn character(&mut self, code: u8, span: Span, lcd: &Hd44780, out: &mut dyn Output) {
        let addressed = self.addressed.take().filter(|&address| address == lcd.address());
        if code == b' ' {
            self.addressed = addressed.map(|address| address + 1).filter(|_| !lcd.has_two_lines());
        } else {
            self.text = Some(Span::new(self.text.map_or(span.start, |text| text.start), span.end));
        }
        if let Some(&(.., size)) =
            LOWER_ROWS.iter().find(|rows| addressed == Some(rows.0) || addressed == Some(rows.1))
        {
            self.larger = self.larger.filter(|&larger| larger == LOWER_ROWS[0].2).or(Some(size));
        }
        if addressed.is_some_and(|address| address >= 0x40) && !lcd.has_two_lines() && code != b' ' {
            let message = "the function set asks for one line, but text is sent to the second line, which stays blank; \
                ask for two lines with 28, or with 38 on an 8-bit bus";
            out.finding(span, Finding::error("one-line", message));
            self.is_sent_to_a_missing_line = true;
        }
        if let Some(cell) = lcd.next_cell().filter(|_| code != b' ') {
            if self.unseen == 0 {
                self.first_unseen = span;
            }
            self.unseen |= 1 << cell;
        }
    }

    fn glyph_row(&mut self, dots: u8, span: Span, out: &mut dyn Output) {
        let is_printable = matches!(dots, 0x20..0x7F);
        let follows_a_glyph = self.rows_of_dots.is_some_and(|rows| rows > 0 && rows % 8 == 0);
        self.stray = self
            .stray
            .map(|(first, codes)| (first, codes.saturating_add(1)))
            .or(follows_a_glyph.then_some((span, 1)))
            .filter(|_| is_printable);
        self.rows_of_dots = self.rows_of_dots.map(|rows| rows % 64 + 1).filter(|_| !is_printable);
        if let Some((first, 2)) = self.stray {
            let message = "text follows a glyph's rows with no DDRAM address between, so it goes into CGRAM and overwrites \
                the glyphs; set the cursor after defining a glyph";
            out.finding(first, Finding::error("text-in-cgram", message));
        }
    }

    fn report_unseen(&mut self, lcd: &Hd44780, out: &mut dyn Output) {
        let (characters, size) = (std::mem::take(&mut self.unseen).count_ones(), lcd.size());
        if characters == 0 || self.is_sent_to_a_missing_line {
            return;
        }
        let what = format!(
            "text is written beyond the glass of a {size} module, so {} never show",
            count(characters.into(), "character")
        );
        let finding = match self.larger {
            _ if self.is_size_given => {
                Finding::warning("unseen-text", format!("{what}; check the cursor and the length of the text"))
            }
            Some(larger) => Finding::warning(
                "unseen-text",
                format!("{what}; it is addressed to rows 3 and 4 of a {larger} one"),
            )
            .with_hint(Setting::Size.to(larger)),
            None => Finding::warning("unseen-text", format!("{what}, unless the module is larger"))
                .with_hint(Setting::Size.to("20x2")),
        };
        out.finding(self.first_unseen, finding.grouped_by(self.larger.is_some().into()));
    }

    pub(super) fn finish(&mut self, end: Time, lcd: &Hd44780, out: &mut dyn Output) {
        self.report_unseen(lcd, out);
        if let Some(text) = self.text.filter(|_| !self.has_been_on) {
            let finding = if end - text.end > DONE_DRAWING { Finding::error } else { Finding::warning };
            out.finding(
                text,
                finding("dark", "text is written, but the display is never switched on; send 0C after the set-up"),
            );
        }
    }
}
