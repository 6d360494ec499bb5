//! Each rule's margin over time. A strip per rule needs no legend, and no colours to tell apart.

use lcdscope_decoder::timing::Check;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Axis, Unit};
use super::{Area, CAUTION, Drawn, FAULT, GREY, INK, SIGNAL, chart, font, titled};

const STRIP: i32 = 84;
const GAP: i32 = 20;

pub(super) fn height(check: &Check) -> u32 {
    (108 + check.rules.len() as i32 * STRIP) as u32
}

pub(super) fn draw<B: DrawingBackend>(area: &Area<B>, check: &Check) -> Drawn<B> {
    let times = || check.rules.iter().flat_map(|result| &result.margins).map(|point| point.0.seconds());
    let (first, last) = (times().reduce(f64::min).unwrap_or(0.0), times().reduce(f64::max).unwrap_or(1.0));
    let x = Axis::linear(first - (last - first) / 80.0, last + (last - first) / 80.0, Unit::Moment);
    let subtitle =
        "the least of each stretch, in % of the limit and cut off at ±100; orange is outside, yellow under 10 %";
    let area = titled(area, "Margin over time", subtitle)?;
    let chart = chart(&area, (x, "time in the capture"), (Axis::linear(0.0, 1.0, Unit::Hidden), ""))?;
    let canvas = chart.plotting_area().strip_coord_spec();
    let width = canvas.dim_in_pixel().0 as i32 - 1;
    let margin = area.dim_in_pixel().0 as i32 - width;

    for (index, result) in (0..).zip(&check.rules) {
        let shares = || result.margins.iter().map(|point| (point.1 * 100.0).clamp(-100.0, 100.0));
        let rounded = |percent: f64| (percent / 10.0).ceil() * 10.0;
        let scale = Axis::linear(
            -rounded(-shares().fold(-10.0, f64::min)),
            rounded(shares().fold(20.0, f64::max)),
            Unit::Hidden,
        );
        let y = |percent: f64| {
            (index + 1) * STRIP - 5 - (scale.share(percent) * f64::from(STRIP - GAP - 5)).round() as i32
        };
        canvas.draw_text(result.id.name, &font(14, &INK), (4, index * STRIP + 3))?;
        canvas.draw(&Rectangle::new([(0, y(0.0)), (width, y(scale.from))], FAULT.mix(0.15).filled()))?;
        canvas.draw(&Rectangle::new([(0, y(10.0)), (width, y(0.0))], CAUTION.mix(0.4).filled()))?;
        canvas.draw(&PathElement::new([(0, y(0.0)), (width, y(0.0))], FAULT))?;
        for tick in
            [scale.from, 0.0, scale.to].into_iter().filter(|&tick| tick == 0.0 || (y(tick) - y(0.0)).abs() > 11)
        {
            area.draw_text(
                &format!("{tick} %"),
                &font(13, &GREY).pos(Pos::new(HPos::Right, VPos::Center)),
                (margin - 6, y(tick)),
            )?;
        }
        let across =
            result.margins.iter().map(|point| (x.share(point.0.seconds()) * f64::from(width)).round() as i32);
        let mut points: Vec<_> = across.zip(shares()).map(|(x, share)| (x, y(share), share < 0.0)).collect();
        points.dedup();
        // Dots that touch make one bar, which keeps the plot of a steady signal small.
        for run in points.chunk_by(|one, next| (one.1, one.2) == (next.1, next.2) && next.0 - one.0 <= 3) {
            let ((left, y, is_outside), right) = (run[0], run[run.len() - 1].0);
            let (radius, colour) = if is_outside { (3, FAULT) } else { (2, SIGNAL) };
            if left == right {
                canvas.draw(&Circle::new((left, y), radius, colour.filled()))?;
            } else {
                let corners = [(left - radius, y - radius), (right + radius, y + radius)];
                canvas.draw(&Rectangle::new(corners, colour.filled()))?;
            }
        }
    }
    Ok(())
}
