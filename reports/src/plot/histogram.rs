//! One rule's values against its shaded limits.

use lcdscope_decoder::timing::{Rule, RuleResult};
use plotters::prelude::*;

use super::axis::{Axis, Unit};
use super::{Area, Drawn, FAULT, SIGNAL, chart, titled};

pub(super) const HEIGHT: u32 = 250;
const BARS: usize = 90;

fn axis(result: &RuleResult, limits: [Option<f64>; 2]) -> Axis {
    let values =
        || result.histogram.iter().flat_map(|bin| [bin.least, bin.greatest]).chain(limits.into_iter().flatten());
    let (least, greatest) = (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
    let least_positive = values().filter(|value| *value > 0.0).fold(f64::INFINITY, f64::min);
    let unit = match result.rule {
        Rule::Baud => Unit::Suffixed(" %"),
        rule if rule.has_varying_limit() => Unit::Suffixed("×"),
        _ => Unit::Duration,
    };
    if result.rule != Rule::Baud && greatest > 6.0 * least_positive {
        return Axis::logarithmic(least_positive / 2.0, greatest * 1.6, unit);
    }
    let spare = (greatest - least).max(greatest.abs() / 5.0) / 5.0;
    Axis::linear(
        if least >= 0.0 && result.rule != Rule::Baud { (least - spare).max(0.0) } else { least - spare },
        greatest + spare,
        unit,
    )
}

pub(super) fn draw<B: DrawingBackend>(area: &Area<B>, result: &RuleResult) -> Drawn<B> {
    let (rule, varies) = (result.rule, result.rule.has_varying_limit());
    let [min, max] = if varies { [Some(1.0), None] } else { [result.limit.min, result.limit.max] };
    let x = axis(result, [min, max]);
    // Values outside a limit get bars of their own, so that one bar never hides them.
    let mut bars = [[0_u64; 2]; BARS];
    for bin in &result.histogram {
        let outside = [
            (bin.least, min.is_some_and(|min| bin.least < min - 1e-12)),
            (bin.greatest, max.is_some_and(|max| bin.greatest > max + 1e-12)),
        ];
        let (value, is_outside) =
            outside.into_iter().find(|end| end.1).unwrap_or((bin.least.midpoint(bin.greatest), false));
        bars[((x.share(value) * BARS as f64) as usize).min(BARS - 1)][usize::from(is_outside)] += bin.count;
    }
    let tallest = bars.iter().map(|bar| bar[0] + bar[1]).max().unwrap_or(1) as f64;
    let y = Axis::logarithmic(0.6, (tallest * 1.6).max(3.0), Unit::Suffixed(""));

    let subtitle =
        format!("{} measured, worst margin {}; shaded is outside", result.count, rule.format(result.worst.margin));
    let area = titled(area, &format!("{}: {}", result.id, result.verdict), &subtitle)?;
    let x_title = if varies { "pause, as a multiple of the one needed" } else { result.id.meaning };
    let mut chart = chart(&area, (x, x_title), (y, "count"))?;
    for (limit, end) in [(min, x.from), (max, x.to)] {
        let Some(limit) = limit else { continue };
        chart.draw_series([Rectangle::new([(end, y.from), (limit, y.to)], FAULT.mix(0.15).filled())])?;
        chart.draw_series([PathElement::new([(limit, y.from), (limit, y.to)], FAULT)])?;
    }
    for (index, [inside, outside]) in bars.into_iter().enumerate() {
        let [left, right] = [index, index + 1].map(|edge| x.value_at(edge as f64 / BARS as f64));
        let parts = [(inside + outside, SIGNAL), (outside, FAULT)].into_iter().filter(|part| part.0 > 0);
        chart.draw_series(
            parts.map(|(count, colour)| Rectangle::new([(left, y.from), (right, count as f64)], colour.filled())),
        )?;
    }
    Ok(())
}
