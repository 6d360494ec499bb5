//! What the controllers of one-bit pixels share: RAM in pages of eight lines, and commands whose arguments are sent
//! as commands too. A [`Chip`] is one of them, and [`Paged`] makes a model of it.

mod checks;
pub(super) mod common;
pub(super) mod oled;
mod picture;
mod survey;

pub(super) use checks::Kind;
use nom::IResult;
pub(super) use picture::{Glass, Ram, View};
pub(super) use survey::Survey;

use super::{Model, Started};
use crate::base::words::hex;
use crate::base::{Command, Finding, GenericCommand, Notice, Output, Rule, Screen, Span, Time};
use crate::transport::Access;

/// What is assumed where the capture misses the set-up.
const LATE_NOTE: &str = "the capture misses the set-up, so the display is taken to be on and upright, and data before the \
    first address is left out";
/// A run of data ends after this many bytes, which is a whole frame, or at a pause this long.
const LONGEST_RUN: usize = 1056;
const RUN_PAUSE: Time = Time::ms(30);

/// The registers of one controller.
pub(super) trait Chip: Clone + Send + 'static {
    type Command: Copy + PartialEq;
    /// What a command is reported as. A [`GenericCommand`] gets its bytes as a further field.
    type Description: Into<Command>;

    /// The codes whose argument is a row. One beyond the RAM shows a larger relative.
    const ROW_COMMANDS: &[u8] = &[];

    /// Parses one command. It is incomplete while arguments are due.
    fn parse<'a>(&self, input: &'a [u8]) -> IResult<&'a [u8], Self::Command>;

    fn describe(command: Self::Command) -> Self::Description;

    /// What a data byte is reported as, if each is reported alone. Otherwise a run of them is one command.
    fn describe_data(_byte: u8) -> Option<Command> {
        None
    }

    /// Carries an access out and describes it, if it is a read.
    fn read(&mut self, access: Access) -> Option<Command> {
        let status = |byte: u8| GenericCommand::new("status", format!("read status {byte:02X}")).with("byte", byte);
        access.read.then(|| status(access.byte()).into())
    }

    /// Carries a command out. Returns what was wrong with it, if anything.
    fn apply(&mut self, command: Self::Command) -> Option<Finding>;

    /// The page and the column that the next data byte goes to, if the capture proves them.
    fn cell(&self) -> Option<(u8, u8)>;

    /// Steps the address after a data byte. Returns what was wrong with that byte, if anything.
    fn step(&mut self) -> Option<Finding>;

    /// The reset pin was pulsed.
    fn reset(&mut self);

    fn view(&self) -> View;

    /// Why the display is dark or garbled at the end, if it is.
    fn closing_findings(&self, has_data: bool) -> Vec<Finding>;
}

/// A model of a chip and its RAM.
pub(super) struct Paged<C> {
    chip: C,
    ram: Ram,
    /// The bytes of a command whose arguments are due, and when it began.
    pending: Vec<u8>,
    pending_since: Time,
    /// Data bytes in a row, with where they began to land.
    run: Option<(Span, Option<(u8, u8)>)>,
    run_bytes: Vec<u8>,
    has_data: bool,
    /// The end of a reset pulse that nothing has followed yet.
    reset_at: Option<Time>,
}

impl<C: Chip> Paged<C> {
    /// A model of a chip in this state.
    pub(super) fn new(chip: C) -> Paged<C> {
        let (ram, pending, run_bytes) = Default::default();
        Paged {
            chip,
            ram,
            pending,
            pending_since: Time::ZERO,
            run: None,
            run_bytes,
            has_data: false,
            reset_at: None,
        }
    }

    /// The same, with its size as a setting.
    pub(super) fn started(chip: C, is_late: bool) -> Started {
        let Glass { width, height, .. } = chip.view().glass;
        Started { settings: vec![format!("{width}x{height}")], ..Started::new(Paged::new(chip)) }
            .late_if(is_late, LATE_NOTE)
    }

    /// Changes the registers, and reports it if that changes the picture.
    fn change<T>(&mut self, now: Time, out: &mut dyn Output, change: impl FnOnce(&mut C) -> T) -> T {
        let before = self.chip.view();
        let outcome = change(&mut self.chip);
        if self.chip.view() != before {
            out.screen_changes(now, &|| Screen::Graphic(self.ram.draw(before)));
        }
        outcome
    }

    fn command_byte(&mut self, Access { span, .. }: Access, byte: u8, out: &mut dyn Output) {
        self.end_run(out);
        if self.pending.is_empty() {
            self.pending_since = span.start;
        }
        self.pending.push(byte);
        let Ok((_, command)) = self.chip.parse(&self.pending) else { return };
        let span = Span::new(self.pending_since, span.end);
        if out.wants_commands() {
            let described = match C::describe(command).into() {
                Command::Generic(command) => command.with("bytes", &self.pending[..]).into(),
                other => other,
            };
            out.command(span, described);
        }
        self.pending.clear();
        if let Some(finding) = self.change(span.end, out, |chip| chip.apply(command)) {
            out.finding(span, finding);
        }
    }

    fn data_byte(&mut self, span: Span, byte: u8, out: &mut dyn Output) {
        let cell = self.chip.cell();
        if let Some(command) = C::describe_data(byte) {
            out.command(span, command);
        } else if out.wants_commands() {
            if self.run_bytes.len() == LONGEST_RUN
                || self.run.is_some_and(|(run, _)| span.start - run.end > RUN_PAUSE)
            {
                self.end_run(out);
            }
            self.run.get_or_insert((span, cell)).0.end = span.end;
            self.run_bytes.push(byte);
        }
        if let Some(cell) = cell.filter(|&cell| self.ram.get(cell) != Some(byte)) {
            out.screen_changes(span.end, &|| self.screen());
            self.ram.set(cell, byte);
        }
        self.has_data = true;
        if let Some(finding) = self.chip.step() {
            out.finding(span, finding);
        }
    }

    fn end_run(&mut self, out: &mut dyn Output) {
        const SHOWN: usize = 12;

        let Some((span, cell)) = self.run.take() else { return };
        let (bytes, length) = (&self.run_bytes[..], self.run_bytes.len());
        let place =
            cell.map_or("an unknown place".to_owned(), |(page, column)| format!("page {page}, column {column}"));
        let (shown, more) = (hex(&bytes[..length.min(SHOWN)]), if length > SHOWN { " …" } else { "" });
        let text = format!("write {} at {place}: {shown}{more}", crate::base::words::count(length as u64, "byte"));
        let mut command = GenericCommand::new("write", text);
        if let Some((page, column)) = cell {
            command = command.with("page", page).with("column", column);
        }
        out.command(span, command.with("bytes", bytes).into());
        self.run_bytes.clear();
    }
}

impl<C: Chip> Model for Paged<C> {
    fn access(&mut self, access: Access, out: &mut dyn Output) {
        if let Some(reset) = self.reset_at.take() {
            out.interval(Rule::ResetWait, Span::new(reset, access.span.start));
        }
        match self.chip.read(access) {
            Some(read) => {
                self.end_run(out);
                out.command(access.span, read);
            }
            None if access.data => self.data_byte(access.span, access.byte(), out),
            None => self.command_byte(access, access.byte(), out),
        }
    }

    fn notice(&mut self, span: Span, notice: Notice, out: &mut dyn Output) {
        if matches!(notice, Notice::Reset | Notice::PowerOn) {
            self.end_run(out);
            self.pending.clear();
            self.change(span.end, out, C::reset);
        }
        if notice == Notice::Reset {
            out.command(span, GenericCommand::new("reset", "reset pulse").into());
            self.reset_at = Some(span.end);
        }
    }

    fn finish(&mut self, end: Time, out: &mut dyn Output) {
        self.end_run(out);
        if let Some(code) = self.pending.first() {
            let message = format!("the capture ends before the arguments of command {code:02X}");
            out.finding(Span::new(self.pending_since, end), Finding::note("cut", message));
        }
        self.chip
            .closing_findings(self.has_data)
            .into_iter()
            .for_each(|finding| out.finding(Span::new(end, end), finding));
    }

    fn screen(&self) -> Screen {
        Screen::Graphic(self.ram.draw(self.chip.view()))
    }
}
