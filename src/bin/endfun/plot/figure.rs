//! Figures as data.

use endfun::study::Measurement;

use super::axis::Scale;

/// Panels in rows, under a title.
#[derive(Clone)]
pub struct Figure {
    pub title: String,
    pub columns: usize,
    pub panels: Vec<Panel>,
}

impl Figure {
    /// Every point, under a header. A value on a logarithmic axis is given as its `log10`.
    pub fn data(&self) -> Vec<Vec<String>> {
        let header = ["panel", "series", "x_name", "x", "y_name", "y"].map(String::from);
        let mut rows = vec![header.to_vec()];
        for panel in &self.panels {
            let [x_name, y_name] = panel.axes.each_ref().map(|(name, scale)| match scale {
                Scale::Linear => name.clone(),
                Scale::Log => format!("log10({name})"),
            });
            for series in &panel.series {
                rows.extend(series.points.iter().map(|(x, y)| {
                    let (x, y) = (x.to_string(), y.to_string());
                    [&panel.title, &series.name, &x_name, &x, &y_name, &y]
                        .map(String::clone)
                        .to_vec()
                }));
            }
        }
        rows
    }
}

#[derive(Clone)]
pub struct Panel {
    pub(super) title: String,
    pub(super) axes: [(String, Scale); 2],
    pub(super) series: Vec<Series>,
}

/// Points on a logarithmic axis are given as `log10`. One that is not finite breaks the line.
#[derive(Clone)]
pub(super) struct Series {
    /// Empty for a series that the legend leaves out.
    pub name: String,
    pub colour: usize,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Line,
    /// A line of this width, which still shows when a later one is drawn over it.
    Wide(u32),
    /// A line with a dot at each point.
    Marked,
    /// A cross at each point, and no line.
    Crosses,
    Dashed,
    /// Dashed, and cut off where it leaves the vertical range of the others.
    Guide,
}

/// The colour of a series that is not one of the data.
pub const BLACK: usize = 6;

impl Panel {
    pub fn new(title: impl Into<String>, x: (&str, Scale), y: (&str, Scale)) -> Self {
        let axes = [x, y].map(|(name, scale)| (name.to_owned(), scale));
        Panel { title: title.into(), axes, series: Vec::new() }
    }

    /// A panel for errors against a function of the degree.
    pub fn of_errors(title: impl Into<String>, x: &str) -> Self {
        Panel::new(title, (x, Scale::Linear), ("largest error", Scale::Log))
    }

    pub fn add(
        &mut self,
        name: impl Into<String>,
        (colour, style): (usize, Style),
        points: impl IntoIterator<Item = (f64, f64)>,
    ) {
        let points = points.into_iter().collect();
        self.series.push(Series { name: name.into(), colour, style, points });
    }

    /// Adds a vertical guide.
    pub fn mark(&mut self, name: impl Into<String>, colour: usize, x: f64) {
        self.add(name, (colour, Style::Guide), [(x, -1e6), (x, 1e6)]);
    }
}

/// Errors against the degree.
pub fn errors(rows: &[Measurement]) -> impl Iterator<Item = (f64, f64)> {
    rows.iter().map(|row| (row.degree as f64, row.error().log10()))
}
