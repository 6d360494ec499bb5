//! What a sample of traffic holds, as one chip would parse it.

use super::Chip;
use super::picture::COLUMNS;
use crate::base::Notice;
use crate::controller::Traffic;
use crate::transport::Step;

pub(crate) struct Survey<C: Chip> {
    pub(crate) commands: Vec<C::Command>,
    /// The last command that began with each code.
    pub(super) by_code: [Option<C::Command>; 256],
    /// The last first argument of each code.
    pub(super) arguments: [u8; 256],
    /// For each run of data: how many commands come before it, and its length.
    pub(super) runs: Vec<(usize, usize)>,
    /// How many of those come while a command's arguments are due.
    pub(super) interruptions: usize,
    /// How many commands come before the first data, and the chip's state there.
    before_data: Option<(usize, C)>,
    /// A reset pulse or power-on comes before the first data.
    is_reset_first: bool,
    /// By column: whether data lands there. Only the writes that the caller asked for count.
    columns: [bool; COLUMNS],
}

impl<C: Chip> Survey<C> {
    /// Runs `chip` over the traffic. `counts` is given the chip at the first data byte and at each one.
    pub(crate) fn new(mut chip: C, traffic: &Traffic<'_>, counts: impl Fn(&C, &C) -> bool) -> Survey<C> {
        let mut survey = Survey {
            commands: Vec::new(),
            by_code: [None; 256],
            arguments: [0; 256],
            runs: Vec::new(),
            interruptions: 0,
            before_data: None,
            is_reset_first: false,
            columns: [false; COLUMNS],
        };
        let mut pending = Vec::new();
        for step in traffic.steps {
            match *step {
                Step::Access(access) if chip.read(access).is_some() => {}
                Step::Access(access) if access.data => {
                    let (_, first) =
                        survey.before_data.get_or_insert_with(|| (survey.commands.len(), chip.clone()));
                    let column = chip.cell().filter(|_| counts(first, &chip)).map(|cell| usize::from(cell.1));
                    if let Some(written) = column.and_then(|column| survey.columns.get_mut(column)) {
                        *written = true;
                    }
                    chip.step();
                    match survey.runs.last_mut() {
                        Some((commands, length)) if *commands == survey.commands.len() => *length += 1,
                        _ => {
                            survey.runs.push((survey.commands.len(), 1));
                            survey.interruptions += usize::from(!pending.is_empty());
                        }
                    }
                }
                Step::Access(access) => {
                    pending.push(access.byte());
                    if let Ok((_, command)) = chip.parse(&pending) {
                        survey.by_code[usize::from(pending[0])] = Some(command);
                        survey.arguments[usize::from(pending[0])] = pending.get(1).copied().unwrap_or(0);
                        pending.clear();
                        chip.apply(command);
                        survey.commands.push(command);
                    }
                }
                Step::Notice(_, Notice::Reset | Notice::PowerOn) => {
                    pending.clear();
                    chip.reset();
                    survey.is_reset_first |= survey.before_data.is_none();
                }
                Step::Notice(..) => {}
            }
        }
        survey
    }

    pub(crate) fn count(&self, wanted: impl Fn(C::Command) -> bool) -> usize {
        self.commands.iter().filter(|&&command| wanted(command)).count()
    }

    pub(crate) fn has(&self, wanted: impl Fn(C::Command) -> bool) -> bool {
        self.commands.iter().any(|&command| wanted(command))
    }

    /// The chip as the first data byte finds it.
    pub(crate) fn at_first_data(&self) -> Option<&C> {
        self.before_data.as_ref().map(|(_, chip)| chip)
    }

    /// Whether data comes with neither a reset nor a command of the set-up before it.
    pub(crate) fn is_late(&self, is_set_up: impl Fn(C::Command) -> bool) -> bool {
        let first_commands =
            &self.commands[..self.before_data.as_ref().map_or(self.commands.len(), |first| first.0)];
        !self.is_reset_first && !first_commands.iter().any(|&command| is_set_up(command))
    }

    /// The lowest and the highest column that data lands in.
    pub(crate) fn columns(&self) -> Option<(u8, u8)> {
        let written = |written: &bool| *written;
        Some((self.columns.iter().position(written)? as u8, self.columns.iter().rposition(written)? as u8))
    }
}
