//! Values over time, as an SVG picture with one panel for each unit.

use std::{
    collections::HashMap,
    fs::{self, OpenOptions},
    path::PathBuf,
};

use anyhow::{Context, Result, anyhow, ensure};
use codec_core::Direction;
use plotters::{coord::Shift, element::DashedPathElement, prelude::*};

use super::{printable, trace::Trace};
use crate::record::Record;

const WIDTH: u32 = 1100;
const PANEL_HEIGHT: u32 = 300;
const MOST_TRACES: usize = 512;
const MOST_PANELS: usize = 6;
/// The names that come first, and share a panel even where their unit is not known.
const MAIN: [&str; 3] = ["flow", "setpoint", "pressure"];
/// Colours that stay apart for the colour-blind. A panel has no more lines than this.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(130, 130, 130),
];

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    name: String,
    unit: String,
    instrument: String,
    /// The host wrote it, so it holds until the next.
    is_sent: bool,
}

struct Line {
    key: Key,
    trace: Trace,
    source: usize,
}

pub struct Plot {
    path: PathBuf,
    lines: Vec<Line>,
    places: HashMap<Key, usize>,
    records: u64,
    /// The first time and the latest. A capture without times is drawn by the numbers of its records.
    times: Option<(f64, f64)>,
    is_full: bool,
}

impl Plot {
    /// Fails now, and not after hours of logging, if the file cannot be written.
    pub fn new(path: PathBuf) -> Result<Self> {
        // This also keeps a capture that was named by mistake from being overwritten.
        let is_svg = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("svg"));
        ensure!(is_svg, "a plot's file must end in .svg, and {} does not", path.display());
        let was_there = path.exists();
        let file = OpenOptions::new().append(true).create(true).open(&path);
        drop(file.with_context(|| format!("cannot write {}", path.display()))?);
        if !was_there {
            fs::remove_file(&path)?;
        }
        let (lines, places) = Default::default();
        Ok(Self { path, lines, places, records: 0, times: None, is_full: false })
    }

    /// Takes the record's numbers. `source` is what [`Plot::miss`] calls them.
    pub fn add(&mut self, source: usize, record: &Record) {
        self.records += 1;
        if let Some(time) = record.time.filter(|time| time.abs() < 1e15) {
            let is_timed = self.times.is_some() || self.lines.is_empty();
            self.times = is_timed.then(|| (self.times.map_or(time, |times| times.0), time));
        }
        let x = self.times.map_or(self.records as f64, |(first, latest)| latest - first);
        let node = record.node.map(|node| node.to_string());
        let instrument = Vec::from_iter(record.channel.iter().cloned().chain(node)).join("/");
        for value in record.values.iter().filter(|_| !record.secret) {
            let Some(y) = value.value.as_f64().filter(|y| y.abs() < 1e100) else {
                // A status or NaN stands where a number was.
                let is_it = |key: &Key| key.name == value.name && key.instrument == instrument;
                self.lines.iter_mut().filter(|it| is_it(&it.key)).for_each(|it| it.trace.cut());
                continue;
            };
            let key = Key {
                name: value.name.to_string(),
                unit: value.unit.as_deref().unwrap_or_default().into(),
                instrument: instrument.clone(),
                is_sent: record.from == Some(Direction::Host),
            };
            if !self.places.contains_key(&key) && self.lines.len() < MOST_TRACES {
                self.places.insert(key.clone(), self.lines.len());
                self.lines.push(Line { key: key.clone(), trace: Trace::default(), source });
            }
            match self.places.get(&key) {
                Some(&place) => self.lines[place].trace.push(x, y),
                None => self.is_full = true,
            }
        }
    }

    /// A reading of `source` has failed, so its lines have a gap.
    pub fn miss(&mut self, source: usize) {
        self.lines.iter_mut().filter(|it| it.source == source).for_each(|it| it.trace.cut());
    }

    /// Writes the file, and gives a remark if it lacks something.
    pub fn finish(self) -> Result<Option<String>> {
        let (panels, left_out) = self.panels();
        let mut svg = String::new();
        let height = PANEL_HEIGHT * u32::try_from(panels.len().max(1))?;
        self.draw(&SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area(), &panels)
            .map_err(|error| anyhow!("cannot draw the plot: {error}"))?;
        fs::write(&self.path, svg)
            .with_context(|| format!("cannot write {}", self.path.display()))?;
        Ok(match left_out {
            _ if panels.is_empty() => Some("there are no numbers to plot".into()),
            _ if self.is_full => Some("the plot has no room for all of the values".into()),
            0 => None,
            count => Some(format!("the plot has no room for {count} more lines")),
        })
    }

    /// The lines of each panel, and how many have no room.
    fn panels(&self) -> (Vec<Vec<&Line>>, usize) {
        let rank = |line: &Line| MAIN.iter().position(|&name| name == line.key.name);
        // What a capture says once, such as a serial number, is no course over time.
        let is_course = |line: &Line| line.trace.len() > 1 || rank(line).is_some();
        let has_course = self.lines.iter().any(is_course);
        let mut lines: Vec<_> =
            self.lines.iter().filter(|it| is_course(it) || !has_course).collect();
        lines.sort_by_key(|line| (rank(line).unwrap_or(MAIN.len()), line.trace.is_flat()));
        // Values without a unit have nothing in common, unless they are a flow and its setpoint.
        let panel_of = |line: &Line| match (&*line.key.unit, rank(line)) {
            ("", None) => (String::new(), line.key.name.clone()),
            (unit, _) => (unit.to_owned(), String::new()),
        };
        let (mut panels, mut left_out) = (Vec::<Vec<&Line>>::new(), 0);
        for line in lines {
            match panels.iter().position(|panel| panel_of(panel[0]) == panel_of(line)) {
                Some(at) if panels[at].len() < COLOURS.len() => panels[at].push(line),
                None if panels.len() < MOST_PANELS => panels.push(vec![line]),
                _ => left_out += 1,
            }
        }
        (panels, left_out)
    }

    fn draw(&self, page: &DrawingArea<SVGBackend<'_>, Shift>, panels: &[Vec<&Line>]) -> Result<()> {
        page.fill(&WHITE)?;
        if panels.is_empty() {
            page.titled("There are no numbers to plot.", ("sans-serif", 20))?;
        }
        let all = || panels.iter().flatten();
        let has_several = all().any(|line| line.key.instrument != panels[0][0].key.instrument);
        let (start, end) = bounds(all().flat_map(|line| line.trace.points()).map(|point| point.0));
        let (scale, x_name) = match (self.times, end - start) {
            (None, _) => (1.0, "record"),
            (_, ..600.0) => (1.0, "time (s)"),
            (_, ..18_000.0) => (60.0, "time (min)"),
            _ => (3600.0, "time (h)"),
        };
        for (area, lines) in page.split_evenly((panels.len().max(1), 1)).iter().zip(panels) {
            let (low, high) = bounds(lines.iter().flat_map(|it| it.trace.points()).map(|it| it.1));
            let (chart_area, legend) = area.split_horizontally(WIDTH - 220);
            let mut chart = ChartBuilder::on(&chart_area)
                .margin(12)
                .x_label_area_size(42)
                .y_label_area_size(84)
                .build_cartesian_2d(
                    padded(start / scale, end / scale, 0.01),
                    padded(low, high, 0.06),
                )?;
            chart
                .configure_mesh()
                .max_light_lines(0)
                .bold_line_style(BLACK.mix(0.1))
                .label_style(("sans-serif", 16))
                .x_label_formatter(&tick)
                .y_label_formatter(&tick)
                .x_desc(x_name)
                .y_desc(printable(&lines[0].key.unit))
                .draw()?;
            // The first line is drawn last, so that nothing hides it.
            for ((line, colour), row) in lines.iter().zip(COLOURS).zip(0..8).rev() {
                let style = colour.stroke_width(2);
                let runs = match line.key.is_sent {
                    true => vec![line.trace.steps(end)],
                    false => line.trace.runs(),
                };
                for run in runs {
                    let points: Vec<_> = run.into_iter().map(|(x, y)| (x / scale, y)).collect();
                    let (first, last) = (points[0].0, points[points.len() - 1].0);
                    // A line that has no width would not show.
                    if (last - first).abs() * scale <= (end - start) / 500.0 {
                        chart.draw_series([Circle::new(points[0], 2, colour.filled())])?;
                    }
                    // Dashes let a setpoint show together with the same one read back.
                    match line.key.is_sent {
                        true => chart.draw_series([DashedPathElement::new(points, 8, 5, style)])?,
                        false => chart.draw_series([PathElement::new(points, style)])?,
                    };
                }
                let y = 24 + 22 * row;
                let pieces =
                    if line.key.is_sent { [(0, 8), (13, 22)] } else { [(0, 11), (11, 22)] };
                for (from, to) in pieces {
                    legend.draw(&PathElement::new([(from, y), (to, y)], style))?;
                }
                let name = label(&line.key, has_several);
                legend.draw(&Text::new(name, (28, y - 6), ("sans-serif", 16)))?;
            }
        }
        Ok(page.present()?)
    }
}

fn label(key: &Key, has_several: bool) -> String {
    let sent = if key.is_sent { " (sent)" } else { "" };
    let at = if has_several && !key.instrument.is_empty() { " at " } else { "" };
    let instrument = if has_several { &key.instrument } else { "" };
    printable(&format!("{}{sent}{at}{instrument}", key.name))
}

fn bounds(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it), high.max(it)))
}

/// A range with a margin, and with some width even if all values are the same.
fn padded(low: f64, high: f64, margin: f64) -> std::ops::Range<f64> {
    let size = low.abs().max(high.abs());
    let pad = match high - low {
        _ if size < 1e-100 => 1.0,
        width if width <= size * 1e-9 => size * 0.05,
        width => width * margin,
    };
    low - pad..high + pad
}

/// A tick's number, without the noise of binary fractions.
fn tick(number: &f64) -> String {
    let rounded: f64 = format!("{number:.10e}").parse().unwrap_or(*number);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-3..1e7 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}
