//! A timeline for people: first what is wrong, each cause once, and then what was sent.

use std::io::{self, Write};

use lcdscope_decoder::{Cause, Causes, Content, Event, Finding};

use crate::story::{Line, Story, Voice};
use crate::text::{cause_line, finding_style, is_trouble, style, with_hint};

/// So many lines wait for the causes to go ahead of them. After that, memory matters more than the order.
const MOST_LINES_HELD: usize = 10_000;

pub(super) struct TextTimeline<W> {
    out: W,
    pub(super) every_frame: bool,
    displays: Vec<Display>,
    /// The display that the last event was for.
    current: usize,
    /// Each with its display. Absent once writing has begun.
    held: Option<Vec<(usize, Line)>>,
}

struct Display {
    /// What its lines begin with.
    label: String,
    story: Story,
    causes: Causes,
}

impl<W: Write> TextTimeline<W> {
    pub(super) fn new(out: W, every_frame: bool) -> TextTimeline<W> {
        TextTimeline { out, every_frame, displays: Vec::new(), current: 0, held: Some(Vec::new()) }
    }

    /// Ends the stories so far, and begins one for each of some displays.
    pub(super) fn expect(&mut self, displays: usize, is_bare: bool) -> io::Result<()> {
        let outcome = if self.displays.is_empty() { Ok(()) } else { self.end_run() };
        for index in 0..displays {
            let causes = self.displays.get_mut(index).map(|it| std::mem::take(&mut it.causes)).unwrap_or_default();
            let label = if displays > 1 { format!("display {index}  ") } else { String::new() };
            let display = Display { label, story: Story::new(is_bare, self.every_frame), causes };
            self.displays.splice(index..self.displays.len().min(index + 1), [display]);
        }
        outcome
    }

    pub(super) fn write(&mut self, display: usize, event: Event) -> io::Result<()> {
        if matches!(&event.content, Content::Finding(finding) if !self.displays[display].causes.add(event.span, finding))
        {
            return Ok(());
        }
        if display != self.current {
            self.end_run()?;
            self.current = display;
        }
        self.take_lines(|story, mut put| story.tell(event, &mut put))?;
        if self.held.as_ref().is_some_and(|held| held.len() > MOST_LINES_HELD) {
            self.release(false)
        } else {
            Ok(())
        }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.end_run()?;
        self.release(false)?;
        self.out.flush()
    }

    /// Writes the rest. Where the counts came too late for the top, they follow at the end.
    pub(super) fn finish(&mut self) -> io::Result<()> {
        self.end_run()?;
        if self.held.is_some() {
            return self.release(true);
        }
        for Display { label: display, causes, .. } in &self.displays {
            for Cause { finding, first, count, .. } in causes.ranked().iter().filter(|cause| cause.count > 1) {
                let (label, kind, first, style) =
                    (finding.label(), finding.kind, first.start.stamp(), finding_style(finding));
                writeln!(
                    self.out,
                    "{display}{style}the {label} on {kind} at {first} came {count} times in all{style:#}"
                )?;
            }
        }
        Ok(())
    }

    fn end_run(&mut self) -> io::Result<()> {
        self.take_lines(|story, mut put| story.finish(&mut put))
    }

    fn take_lines(&mut self, tell: impl FnOnce(&mut Story, &mut dyn FnMut(Line))) -> io::Result<()> {
        let (Display { label, story, .. }, mut outcome) = (&mut self.displays[self.current], Ok(()));
        tell(story, &mut |line| match &mut self.held {
            Some(held) => held.push((self.current, line)),
            None if outcome.is_ok() => outcome = write_line(&mut self.out, label, &line, ""),
            None => {}
        });
        outcome
    }

    /// Writes the troubles so far, numbered, and then the held lines, in which a number stands for each trouble.
    fn release(&mut self, has_counts: bool) -> io::Result<()> {
        let Some(held) = self.held.take() else { return Ok(()) };
        let ranked = self
            .displays
            .iter()
            .enumerate()
            .flat_map(|(index, it)| it.causes.ranked().into_iter().map(move |cause| (index, cause)));
        let listed: Vec<(usize, Cause)> = ranked.filter(|(_, cause)| is_trouble(&cause.finding)).collect();
        for (index, (display, cause)) in listed.iter().enumerate() {
            writeln!(
                self.out,
                "[{}] {}{}",
                index + 1,
                self.displays[*display].label,
                cause_line(cause, has_counts)
            )?;
        }
        if !listed.is_empty() {
            writeln!(self.out)?;
        }
        let mut is_marked = vec![false; listed.len()];
        for (owner, line) in held {
            let Display { label: display, causes, .. } = &self.displays[owner];
            let cause = line.finding.as_deref().and_then(|finding| causes.of(finding));
            match (cause, cause.and_then(|cause| listed.iter().position(|it| it.0 == owner && it.1 == *cause))) {
                (Some(Cause { finding, .. }), Some(index)) => {
                    if !std::mem::replace(&mut is_marked[index], true) {
                        let (stamp, label, style) =
                            (line.span.start.stamp(), finding.label(), finding_style(finding));
                        writeln!(self.out, "{stamp:>12}  {display}{style}{label} [{}]{style:#}", index + 1)?;
                    }
                }
                (Some(Cause { count: count @ 2.., .. }), None) if has_counts => {
                    write_line(&mut self.out, display, &line, &format!(" ({count} times)"))?;
                }
                _ => write_line(&mut self.out, display, &line, "")?,
            }
        }
        Ok(())
    }
}

fn write_line(out: &mut impl Write, display: &str, line: &Line, times: &str) -> io::Result<()> {
    let (stamp, text) = (line.span.start.stamp(), &line.text);
    match line.finding.as_deref() {
        Some(finding @ Finding { message, hint, .. }) => {
            let (label, message) = (finding.label(), with_hint(message, hint.as_deref()));
            writeln!(out, "{stamp:>12}  {display}{0}{label}{times}: {message}{0:#}", finding_style(finding))
        }
        None if line.voice == Voice::Frame => {
            writeln!(out, "{0}{stamp:>12}  {display}  frame {text}{0:#}", style::FAINT)
        }
        None => writeln!(out, "{stamp:>12}  {display}{text}"),
    }
}
