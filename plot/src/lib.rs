//! Line and point charts, drawn as SVG.
//!
//! This crate serves Tragus's own programs, and its interface is not stable.

use std::fmt::Write;

/// Told apart in print and with any kind of colour vision (Okabe and Ito's set).
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#999999"];
const WIDTH: f64 = 480.0;
/// The area inside the axes.
const LEFT: f64 = 58.0;
const RIGHT: f64 = WIDTH - 18.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 270.0;
/// About the width of a letter, and the height of a line of the legend.
const LETTER: f64 = 6.6;
const LINE: f64 = 17.0;

/// What an axis shows, and where its ticks are.
#[derive(Clone)]
pub struct Axis {
    label: String,
    /// The values at its left or bottom end, and at the other.
    start: f64,
    end: f64,
    is_logarithmic: bool,
    ticks: Vec<Tick>,
}

#[derive(Clone)]
struct Tick {
    value: f64,
    name: String,
}

impl Tick {
    fn numbered(value: f64) -> Self {
        Self { value, name: short(value) }
    }
}

impl Axis {
    /// From `low` to `high`, with a tick at each multiple of `step`.
    pub fn stepped(label: &str, low: f64, high: f64, step: f64) -> Self {
        let steps = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let ticks = steps.map(|n| n as f64 * step).map(Tick::numbered).collect();
        Self { label: label.into(), start: low, end: high, is_logarithmic: false, ticks }
    }

    /// With round ends that enclose the finite `values`.
    pub fn around(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let values = values.into_iter().filter(|value| value.is_finite());
        let (low, high) = values
            .fold(None, |ends, v| {
                Some(ends.map_or((v, v), |(low, high): (f64, f64)| (low.min(v), high.max(v))))
            })
            .unwrap_or((0.0, 1.0));
        let high = if high > low { high } else { low + 1.0 };
        let decade = 10_f64.powf(((high - low) / 7.0).log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|step| 7.0 * step * decade >= high - low);
        let step = step.unwrap_or(10.0) * decade;
        Self::stepped(label, (low / step).floor() * step, (high / step).ceil() * step, step)
    }

    /// From `low` to `high`, which are positive.
    pub fn logarithmic(label: &str, low: f64, high: f64) -> Self {
        let digits: &[f64] = if high / low > 1500.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let decades = low.log10().floor() as i32..=high.log10().ceil() as i32;
        let ticks =
            decades.flat_map(|decade| digits.iter().map(move |digit| digit * 10_f64.powi(decade)));
        let ticks = ticks.filter(|tick| (0.999 * low..=1.001 * high).contains(tick));
        let ticks = ticks.map(Tick::numbered).collect();
        Self { label: label.into(), start: low, end: high, is_logarithmic: true, ticks }
    }

    /// One of `names` at each of 0, 1, 2 and so on.
    pub fn named(label: &str, names: &[&str]) -> Self {
        let room = ((RIGHT - LEFT) / LETTER) as usize / names.len().max(1);
        let ticks = names
            .iter()
            .enumerate()
            .map(|(index, name)| Tick { value: index as f64, name: cut(name, room) });
        Self {
            label: label.into(),
            start: -0.5,
            end: names.len() as f64 - 0.5,
            is_logarithmic: false,
            ticks: ticks.collect(),
        }
    }

    /// The same axis, running the other way.
    #[must_use]
    pub fn reversed(mut self) -> Self {
        std::mem::swap(&mut self.start, &mut self.end);
        self
    }

    /// How far along the axis `value` lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let [value, low, high] =
            [value, self.start, self.end].map(|v| if self.is_logarithmic { v.ln() } else { v });
        (value - low) / (high - low)
    }
}

/// How a series is drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// A line through the points.
    Line,
    /// A dashed line.
    Dashes,
    /// A dot of this radius at each point.
    Dots(f64),
    /// From each three points a dot and the two ends of its interval.
    Intervals,
}

/// One pair of axes with what is drawn on them.
pub struct Chart {
    title: String,
    x_axis: Axis,
    y_axis: Axis,
    series: Vec<ChartSeries>,
}

struct ChartSeries {
    name: String,
    mark: Mark,
    /// Each an x and a y.
    points: Vec<[f64; 2]>,
}

impl Chart {
    /// An empty chart.
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x_axis: x, y_axis: y, series: Vec::new() }
    }

    /// Adds a series in the next colour. One without a `name` stays out of the legend.
    #[must_use]
    pub fn with(
        mut self,
        name: &str,
        mark: Mark,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.series.push(ChartSeries {
            name: name.into(),
            mark,
            points: points.into_iter().collect(),
        });
        self
    }

    /// The chart's elements, and their height.
    fn draw(&self) -> (String, f64) {
        let Self { x_axis, y_axis, .. } = self;
        let x = |value: f64| LEFT + (RIGHT - LEFT) * x_axis.share(value);
        let y = |value: f64| BOTTOM - (BOTTOM - TOP) * y_axis.share(value);
        let mut svg =
            text([LEFT, 20.0], r#"font-weight="600" font-size="13""#, &cut(&self.title, 60));
        let mut grid = String::new();
        for Tick { value, name } in &x_axis.ticks {
            let _ = write!(grid, "M{:.1} {TOP}V{BOTTOM}", x(*value));
            svg += &text([x(*value), BOTTOM + 16.0], r#"text-anchor="middle""#, name);
        }
        for Tick { value, name } in &y_axis.ticks {
            let _ = write!(grid, "M{LEFT} {:.1}H{RIGHT}", y(*value));
            svg += &text([LEFT - 6.0, y(*value) + 4.0], r#"text-anchor="end""#, name);
        }
        svg +=
            &text([(LEFT + RIGHT) / 2.0, BOTTOM + 34.0], r#"text-anchor="middle""#, &x_axis.label);
        svg += &text(
            [-(TOP + BOTTOM) / 2.0, 16.0],
            r#"text-anchor="middle" transform="rotate(-90)""#,
            &y_axis.label,
        );
        let _ = writeln!(
            svg,
            r##"<path d="{grid}" stroke="#e4e4e4"/><path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" stroke="#888" fill="none"/>"##
        );

        let (mut left, mut line) = (LEFT, BOTTOM + 54.0);
        for (ChartSeries { name, mark, points }, colour) in
            self.series.iter().zip(COLOURS.iter().cycle())
        {
            let placed = points.iter().map(|&[across, up]| [x(across), y(up)]);
            let placed = placed.filter(|[x, y]| !(x + y).is_nan());
            svg += &marks(
                *mark,
                colour,
                &placed
                    .map(|[x, y]| [x.clamp(LEFT, RIGHT), y.clamp(TOP, BOTTOM)])
                    .collect::<Vec<_>>(),
            );
            if !name.is_empty() && !points.is_empty() {
                let name = cut(name, 56);
                let width = 34.0 + LETTER * name.chars().count() as f64;
                if left + width > WIDTH + 10.0 {
                    (left, line) = (LEFT, line + LINE);
                }
                svg += &match mark {
                    Mark::Line | Mark::Dashes => {
                        marks(*mark, colour, &[[left, line - 4.0], [left + 16.0, line - 4.0]])
                    }
                    _ => marks(Mark::Dots(3.0), colour, &[[left + 12.0, line - 4.0]]),
                };
                svg += &text([left + 21.0, line], "", &name);
                left += width;
            }
        }
        (svg, line + LINE)
    }
}

/// One picture of `charts`, two to a row.
pub fn svg(charts: &[Chart]) -> String {
    let (mut body, mut height) = (String::new(), 0.0);
    for row in charts.chunks(2) {
        let top = height;
        for (column, (elements, own_height)) in row.iter().map(Chart::draw).enumerate() {
            let _ = writeln!(
                body,
                r#"<g transform="translate({} {top})">{elements}</g>"#,
                WIDTH * column as f64
            );
            height = f64::max(height, top + own_height);
        }
    }
    let width = WIDTH * charts.len().min(2) as f64;
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11.5" fill="#222">
<rect width="{width}" height="{height}" fill="#fff"/>
{body}</svg>
"##
    )
}

/// `text` as it must stand in SVG or HTML to stay text.
pub fn escape(text: &str) -> String {
    let replaced = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    replaced.replace('"', "&quot;").replace('\'', "&#39;").replace(char::is_control, " ")
}

fn text([x, y]: [f64; 2], attributes: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{}</text>\n", escape(text))
}

fn marks(mark: Mark, colour: &str, points: &[[f64; 2]]) -> String {
    let pairs = points.iter().map(|[x, y]| format!("{x:.1} {y:.1}"));
    let (path, width): (String, f64) = match mark {
        _ if points.is_empty() => return String::new(),
        Mark::Line | Mark::Dashes => {
            (format!("M{}", pairs.collect::<Vec<String>>().join("L")), 1.6)
        }
        Mark::Dots(radius) => (pairs.map(|pair| format!("M{pair}h.01")).collect(), 2.0 * radius),
        Mark::Intervals => {
            let parts = points.as_chunks::<3>().0.iter().map(|&[dot, low, high]| {
                marks(Mark::Line, colour, &[low, high]) + &marks(Mark::Dots(4.0), colour, &[dot])
            });
            return parts.collect();
        }
    };
    let dashes = if mark == Mark::Dashes { r#" stroke-dasharray="4 4""# } else { "" };
    format!(
        r#"<path d="{path}" stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round" fill="none"{dashes}/>"#
    ) + "\n"
}

/// A tick's number without rounding dust.
fn short(value: f64) -> String {
    match (value * 1e9).round() / 1e9 + 0.0 {
        value if value.abs() >= 1000.0 && value % 1000.0 == 0.0 => format!("{}k", value / 1000.0),
        value => value.to_string(),
    }
}

fn cut(text: &str, letters: usize) -> String {
    match text.chars().count() > letters {
        true => text.chars().take(letters.saturating_sub(1)).chain(['…']).collect(),
        false => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_encloses_its_values_with_round_ticks() {
        let axis = Axis::around("", [0.13, f64::NAN, 0.58]);
        let ticks: Vec<_> = axis.ticks.iter().map(|tick| tick.name.as_str()).collect();
        assert_eq!(ticks, ["0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]);
        assert_eq!(Axis::logarithmic("", 10.0, 1000.0).reversed().share(10.0), 1.0);
    }

    #[test]
    fn names_stay_text_and_bad_numbers_stay_out() {
        let axis = Axis::stepped("", 0.0, 1.0, 1.0);
        let chart = Chart::new("<b>", axis.clone(), axis).with(
            "a & b",
            Mark::Line,
            [[0.0, f64::NAN], [1.0, 1.0]],
        );
        let svg = svg(&[chart]);
        assert!(svg.contains("&lt;b&gt;") && svg.contains("a &amp; b") && !svg.contains("NaN"));
    }
}
