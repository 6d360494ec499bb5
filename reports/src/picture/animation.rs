//! The screens over time, as a GIF.

use std::collections::VecDeque;
use std::io::{self, Write};

use lcdscope_decoder::Time;
use lcdscope_decoder::display::{ColourScreen, Screen};

use super::row::Row;

/// One phase of a blinking cursor.
const BLINK: Time = Time::ms(400);
/// Browsers slow down frames that are shorter.
const SHORTEST: Time = Time::ms(20);
/// Longer pauses are cut to this, and the last screen gets at least half of it.
const LONGEST: Time = Time::ms(3200);

/// Writes a looping GIF as the screens come.
pub struct Animation<W: Write> {
    out: Option<W>,
    /// The first frame gives each display its place.
    encoder: Option<(gif::Encoder<W>, Row)>,
    tracks: Vec<Track>,
    /// When the shown screens appeared. How long they stay is known once the next one comes.
    since: Option<Time>,
}

/// The screens of one display.
#[derive(Default)]
struct Track {
    /// The size and place that colour screens are brought to.
    frame: Option<ColourScreen>,
    /// These wait until every display has a next screen, since another's may be earlier.
    waiting: VecDeque<(Time, Screen)>,
    shown: Option<Screen>,
    /// The phase of a blinking cursor, and how long it has lasted.
    blink: (bool, Time),
}

impl Track {
    /// How long until its cursor blinks, if it does.
    fn next_blink(&self) -> Option<Time> {
        matches!(&self.shown, Some(Screen::Text(text)) if text.cursor.blink && text.display_on)
            .then(|| BLINK - self.blink.1)
    }
}

impl<W: Write> Animation<W> {
    /// An animation of one display, with no screen yet.
    pub fn new(out: W) -> Animation<W> {
        Animation { out: Some(out), encoder: None, tracks: vec![Track::default()], since: None }
    }

    /// An animation with a display for each of `screens`, from the left. They are not shown: a colour screen does for
    /// its display what [`Animation::framed_like`] does, and any other only counts.
    pub fn side_by_side(out: W, screens: &[Screen]) -> Animation<W> {
        let track = |screen: &Screen| match screen {
            Screen::Colour(colour) => Track { frame: Some(colour.clone()), ..Track::default() },
            _ => Track::default(),
        };
        Animation { tracks: screens.iter().map(track).collect(), ..Animation::new(out) }
    }

    /// Gives all colour screens of the first display the size and place of this one, rather than of the first. A
    /// picture that is cropped to what was written grows, so the last screen is the one to give.
    pub fn framed_like(mut self, screen: ColourScreen) -> Animation<W> {
        if let Some(first) = self.tracks.first_mut() {
            first.frame = Some(screen);
        }
        self
    }

    /// Adds the screen that appears at `time` on the first display.
    pub fn push(&mut self, time: Time, screen: &Screen) -> io::Result<()> {
        self.push_to(0, time, screen)
    }

    /// Adds the screen that appears at `time` on a display, counted from 0. Its first screen shows from the start.
    ///
    /// Each display's screens come in the order of time, but one display may be ahead of another. Its screens are
    /// then kept in memory until the others catch up.
    pub fn push_to(&mut self, display: usize, time: Time, screen: &Screen) -> io::Result<()> {
        let missing = || io::Error::new(io::ErrorKind::InvalidInput, format!("there is no display {display}"));
        let track = self.tracks.get_mut(display).ok_or_else(missing)?;
        let screen = if let Screen::Colour(colour) = screen {
            Screen::Colour(super::colour::reframed(colour, track.frame.get_or_insert_with(|| colour.clone())))
        } else {
            screen.clone()
        };
        track.waiting.push_back((time, screen));
        while self.tracks.iter().all(|track| !track.waiting.is_empty()) && self.advance()? {}
        Ok(())
    }

    /// Ends the file.
    pub fn finish(mut self, end: Time) -> io::Result<()> {
        while self.advance()? {}
        if let Some(since) = self.since {
            self.show((end - since).max(LONGEST / 2))?;
        }
        self.encoder.map_or(Ok(()), |(encoder, _)| encoder.into_inner().map_err(io::Error::other)?.flush())
    }

    /// Moves on to the earliest waiting screen, and returns whether there was one.
    fn advance(&mut self) -> io::Result<bool> {
        let next = self.tracks.iter().filter_map(|track| Some(track.waiting.front()?.0)).min();
        let Some(time) = next else { return Ok(false) };
        if let Some(since) = self.since.replace(time) {
            self.show(time - since)?;
        }
        for track in &mut self.tracks {
            // Displays that change at nearly the same time share a frame, or the animation would run slow.
            let is_due = |next: &mut (Time, Screen)| track.shown.is_none() || next.0 - time < SHORTEST;
            if let Some((_, screen)) = track.waiting.pop_front_if(is_due) {
                (track.shown, track.blink) = (Some(screen), (true, Time::ZERO));
            }
        }
        Ok(true)
    }

    fn show(&mut self, length: Time) -> io::Result<()> {
        let mut left = length.clamp(SHORTEST, LONGEST);
        while left >= SHORTEST {
            let length = self.tracks.iter().filter_map(Track::next_blink).fold(left, Time::min).max(SHORTEST);
            self.frame(length)?;
            for Track { blink: (lit, lasted), .. } in &mut self.tracks {
                *lasted += length;
                if *lasted >= BLINK {
                    (*lit, *lasted) = (!*lit, Time::ZERO);
                }
            }
            left = left - length;
        }
        Ok(())
    }

    fn frame(&mut self, length: Time) -> io::Result<()> {
        let scene = |track: &Track| Some(super::scene(track.shown.as_ref()?, track.blink.0));
        let scenes: Vec<_> = self.tracks.iter().filter_map(scene).collect();
        if let Some(out) = self.out.take() {
            let row = Row::new(&scenes);
            let side = |pixels| u16::try_from(pixels).map_err(|_| io::Error::other("it is too large for a GIF"));
            let encoder =
                gif::Encoder::new(out, side(row.size.0)?, side(row.size.1)?, &[]).map_err(io::Error::other)?;
            self.encoder.insert((encoder, row)).0.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
        }
        let Some((encoder, row)) = &mut self.encoder else { return Ok(()) };
        // A change of font changes the height, which a GIF cannot follow. Beside others, such a display is cut to
        // its place instead, so that they go on.
        if matches!(&scenes[..], [only] if only.size() != row.size) {
            return Ok(());
        }
        let mut frame = gif::Frame::from_rgb_speed(row.size.0 as u16, row.size.1 as u16, &row.rgb(&scenes)?, 10);
        frame.delay = (length.seconds() * 100.0).round() as u16;
        encoder.write_frame(&frame).map_err(io::Error::other)
    }
}
