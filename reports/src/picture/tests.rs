//! Several displays in one picture, compared with the picture of each alone.

use lcdscope_decoder::Time;
use lcdscope_decoder::display::{ColourScreen, GraphicScreen, Look, TextScreen};

use super::*;

/// Lines of pixels.
type Image = Vec<Vec<[u8; 3]>>;

fn text(rows: &[&str]) -> Screen {
    Screen::Text(TextScreen::new(rows.iter().map(|row| row.as_bytes().to_vec()).collect()))
}

fn letter(letter: char) -> Screen {
    text(&[&letter.to_string()])
}

fn blue(width: usize) -> Screen {
    let mut screen = ColourScreen::new(width, 2);
    (screen.rgb, screen.display_on) = ([0, 0, 255].repeat(2 * width), true);
    Screen::Colour(screen)
}

fn image(screens: &[Screen]) -> Image {
    let file = io::Cursor::new(png_side_by_side(screens).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut rgb = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut rgb).unwrap().width as usize;
    rgb.as_chunks().0.chunks(width).map(<[_]>::to_vec).collect()
}

/// The frames, each with its milliseconds, of screens that are pushed with their display and millisecond.
fn frames(last: &[Screen], pushed: &[(usize, i64, Screen)]) -> Vec<(u16, Image)> {
    let mut file = Vec::new();
    let mut animation = Animation::side_by_side(&mut file, last);
    for (display, time, screen) in pushed {
        animation.push_to(*display, Time::ms(*time), screen).unwrap();
    }
    animation.finish(Time::ZERO).unwrap();
    let frame = |frame: gif::Frame| {
        let palette = frame.palette.as_ref().unwrap().as_chunks().0;
        let line = |line: &[u8]| line.iter().map(|&index| palette[usize::from(index)]).collect();
        (10 * frame.delay, frame.buffer.chunks(frame.width.into()).map(line).collect())
    };
    gif::Decoder::new(&file[..]).unwrap().into_iter().map(Result::unwrap).map(frame).collect()
}

fn letters(frames: &[(u16, [char; 2])]) -> Vec<(u16, Image)> {
    frames.iter().map(|(length, pair)| (*length, image(&pair.map(letter)))).collect()
}

#[test]
fn each_display_is_drawn_as_it_is_alone() {
    let dots = Screen::Graphic(GraphicScreen::new(vec![vec![true, false]; 3], Look::OLED));
    let screens = [blue(3), text(&["<a", "b&"]), dots, blue(5)];
    let (together, svg_together, mut left) = (image(&screens), svg_side_by_side(&screens), 0);
    for screen in &screens {
        let alone = image(std::slice::from_ref(screen));
        let white = vec![[255; 3]; alone[0].len()];
        for (y, line) in together.iter().enumerate() {
            assert!(line[left..].starts_with(alone.get(y).unwrap_or(&white)), "line {y} from {left}");
        }
        assert!(svg_together.contains(&format!("<g transform=\"translate({left})\">{}</g>", svg(screen))));
        left += white.len() + 24;
    }
    let (width, height) = (together[0].len(), together.len());
    assert_eq!(width, left - 24);
    let first_line = svg_together.lines().next().unwrap();
    assert!(first_line.contains(&format!(r#"width="{width}" height="{height}""#)));
    assert!(first_line.contains("pixels; &lt;a / b&amp;; an OLED"), "{first_line}");
}

#[test]
fn histories_are_merged_by_time_in_whatever_order_they_come() {
    let mut pushed = [(0, 0, 'a'), (0, 100, 'b'), (0, 500, 'c'), (1, 50, 'x'), (1, 300, 'y'), (1, 510, 'z')]
        .map(|(display, time, shown)| (display, time, letter(shown)));
    // The first screen shows from the start, and the last two changes share a frame.
    let expected = letters(&[(100, ['a', 'x']), (200, ['b', 'x']), (200, ['b', 'y']), (1600, ['c', 'z'])]);
    let last = ['c', 'z'].map(letter);
    assert!(frames(&last, &pushed) == expected);
    pushed.rotate_left(3);
    assert!(frames(&last, &pushed) == expected);
    pushed.sort_by_key(|push| push.1);
    assert!(frames(&last, &pushed) == expected);
}

#[test]
fn a_cursor_keeps_its_pace_beside_a_busy_display() {
    let mut cursor = TextScreen::new(vec![vec![b' ']]);
    (cursor.cursor.cell, cursor.cursor.blink) = (Some((0, 0)), true);
    let mut pushed = vec![(0, 0, Screen::Text(cursor))];
    pushed.extend([0, 300, 600].map(|time| (1, time, letter('x'))));
    let frames = frames(&[letter(' '), letter('x')], &pushed);
    let phases: Vec<_> = frames.iter().map(|(length, image)| (*length, *image == frames[0].1)).collect();
    assert_eq!(phases[..5], [(300, true), (100, true), (200, false), (200, false), (400, true)]);
}

#[test]
fn a_display_that_grows_leaves_the_others_in_their_places() {
    let pushed = [(0, 0, letter('a')), (1, 0, blue(1)), (0, 100, text(&["abc", "def"])), (1, 200, blue(4))];
    let (frames, last) = (frames(&[letter('a'), blue(4)], &pushed), image(&[letter('a'), blue(4)]));
    assert_eq!(frames.len(), 3);
    let left = image(&[letter('a')])[0].len();
    assert!(frames[2].1.iter().map(|line| &line[left..]).eq(last.iter().map(|line| &line[left..])));
}

#[test]
fn what_cannot_be_drawn_is_an_error() {
    assert!(png_side_by_side(&[]).is_err());
    assert!(Animation::new(io::sink()).push_to(1, Time::ZERO, &letter('a')).is_err());
    let mut too_wide = Animation::new(io::sink());
    too_wide.push(Time::ZERO, &Screen::Graphic(GraphicScreen::new(vec![vec![true; 14_000]], Look::OLED))).unwrap();
    assert!(too_wide.finish(Time::ZERO).unwrap_err().to_string().contains("too large"));
}

#[test]
fn frames_are_written_before_the_end() {
    let mut full = [0; 100];
    let mut animation = Animation::side_by_side(&mut full[..], &['a', 'b'].map(letter));
    let mut push = |display, time| animation.push_to(display, Time::ms(time), &letter('a')).is_ok();
    assert_eq!([push(0, 0), push(1, 0), push(0, 100), push(1, 100)], [true, true, true, false]);
}
