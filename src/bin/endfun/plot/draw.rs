//! A figure as SVG: on white, so that it reads on a dark page, with each legend below its panel.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::series::DashedLineSeries;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, Panel, Series, Style};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// Coordinates are whole numbers, so the figure is drawn at twice the size at which it is shown.
const ZOOM: u32 = 2;
const WIDTH: u32 = 920;
const HEIGHT: u32 = 640;
const TITLE: u32 = 70;
const LEGEND_ROW: u32 = 34;
const FONT: &str = "sans-serif";

/// Okabe and Ito's colours, which stay distinct with the common kinds of colour blindness.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];

pub fn svg(figure: &Figure) -> Drawn<String> {
    let rows: Vec<&[Panel]> = figure.panels.chunks(figure.columns).collect();
    let row_height = |row: &&[Panel]| {
        let entries = row.iter().map(|panel| named(panel).count()).max().unwrap_or(0);
        HEIGHT + LEGEND_ROW * entries.div_ceil(2) as u32 + 36
    };
    let width = WIDTH * figure.columns as u32;
    let height = TITLE + rows.iter().map(row_height).sum::<u32>();
    let mut text = String::new();
    {
        let root = SVGBackend::with_string(&mut text, (width, height)).into_drawing_area();
        root.fill(&WHITE)?;
        heading(&root, &figure.title, 30, (width / 2, TITLE / 2))?;
        let mut top = TITLE;
        for row in &rows {
            for (left, panel) in (0..).step_by(WIDTH as usize).zip(*row) {
                draw(&root.clone().shrink((left, top), (WIDTH, row_height(row))), panel)?;
            }
            top += row_height(row);
        }
        root.present()?;
    }
    let size = |zoom| format!(r#"width="{}" height="{}""#, width / zoom, height / zoom);
    Ok(text.replacen(&size(1), &size(ZOOM), 1))
}

fn named(panel: &Panel) -> impl Iterator<Item = &Series> {
    panel.series.iter().filter(|series| !series.name.is_empty())
}

/// Centred text, cut to the width of the area. Control characters have no place in XML.
fn heading(area: &Area, text: &str, size: u32, (x, y): (u32, u32)) -> Drawn {
    let most = (area.dim_in_pixel().0 * 2 / size) as usize;
    let printable = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let mut shown: String = printable.take(most).collect();
    if text.chars().count() > most {
        shown.push('…');
    }
    let style = TextStyle::from((FONT, size)).pos(Pos::new(HPos::Center, VPos::Center));
    area.draw_text(&shown, &style, (x as i32, y as i32))
}

fn stroke(series: &Series) -> ShapeStyle {
    let thin = series.points.len() > 1000 || matches!(series.style, Style::Dashed | Style::Guide);
    COLOURS[series.colour % COLOURS.len()].stroke_width(match series.style {
        Style::Wide(width) => width,
        _ if thin => 2,
        _ => 3,
    })
}

fn draw(area: &Area, panel: &Panel) -> Drawn {
    let [(x_name, x_scale), (y_name, y_scale)] = &panel.axes;
    let data = panel.series.iter().filter(|series| series.style != Style::Guide);
    let points = data.flat_map(|series| &series.points);
    let x = Axis::around(points.clone().map(|point| point.0), *x_scale);
    let y = Axis::around(points.clone().map(|point| point.1), *y_scale);
    let is_empty = !points.clone().any(|point| point.1.is_finite());
    let title = format!("{}{}", panel.title, if is_empty { ": all zero" } else { "" });

    let (upper, lower) = area.split_vertically(HEIGHT);
    heading(&upper, &title, 28, (WIDTH / 2 + 50, 28))?;
    let mut chart = ChartBuilder::on(&upper)
        .margin_top(54)
        .margin_right(40)
        .margin_left(20)
        .x_label_area_size(76)
        .y_label_area_size(130)
        .build_cartesian_2d(x.clone(), y.clone())?;
    chart
        .configure_mesh()
        .bold_line_style(RGBColor(225, 225, 225))
        .label_style((FONT, 26))
        .axis_desc_style((FONT, 28))
        .x_label_formatter(&|value| x.label(*value))
        .y_label_formatter(&|value| y.label(*value))
        .x_desc(x_name)
        .y_desc(y_name)
        .draw()?;

    for series in &panel.series {
        let placed = |run: Vec<(f64, f64)>| {
            let (left, top) = area.get_base_pixel();
            let pixels = run.iter().map(|point| chart.backend_coord(point));
            thinned(pixels.map(|(x, y)| (x - left, y - top)).collect())
        };
        for run in visible(&series.points, &x, &y) {
            trace(area, series, &placed(run))?;
        }
    }
    for (index, series) in (0..).zip(named(panel)) {
        let (left, top) = (110 + index % 2 * 410, 34 + index / 2 * LEGEND_ROW as i32);
        match series.style {
            Style::Crosses => trace(&lower, series, &[(left + 24, top)])?,
            _ => trace(&lower, series, &[(left, top), (left + 48, top)])?,
        }
        let style = TextStyle::from((FONT, 26)).pos(Pos::new(HPos::Left, VPos::Center));
        lower.draw_text(&series.name, &style, (left + 62, top))?;
    }
    Ok(())
}

fn trace(area: &Area, series: &Series, pixels: &[(i32, i32)]) -> Drawn {
    let style = stroke(series);
    match series.style {
        Style::Crosses => {
            return pixels.iter().try_for_each(|&at| area.draw(&Cross::new(at, 7, style)));
        }
        Style::Dashed | Style::Guide => {
            for dashes in DashedLineSeries::new(pixels.iter().copied(), 16, 10, style) {
                area.draw(&dashes)?;
            }
        }
        Style::Line | Style::Wide(_) | Style::Marked => {
            area.draw(&PathElement::new(pixels, style))?
        }
    }
    if series.style == Style::Marked || pixels.len() == 1 {
        pixels.iter().try_for_each(|&at| area.draw(&Circle::new(at, 5, style.filled())))?;
    }
    Ok(())
}

/// The stretches of a line that lie within the axes, each cut where it crosses the top or bottom.
fn visible(points: &[(f64, f64)], x: &Axis, y: &Axis) -> Vec<Vec<(f64, f64)>> {
    let exists = |point: &(f64, f64)| (x.low..=x.high).contains(&point.0) && point.1.is_finite();
    let mut runs = Vec::new();
    for line in points.split(|point| !exists(point)) {
        let mut run = Vec::new();
        for (index, &(x1, y1)) in line.iter().enumerate() {
            let (x0, y0) = line[index.saturating_sub(1)];
            let edges = if y0 < y1 { [y.low, y.high] } else { [y.high, y.low] };
            let crossed = edges.into_iter().filter(|&edge| (y0 < edge) != (y1 < edge));
            run.extend(crossed.map(|edge| (x0 + (x1 - x0) * (edge - y0) / (y1 - y0), edge)));
            if (y.low..=y.high).contains(&y1) {
                run.push((x1, y1));
            } else {
                runs.push(std::mem::take(&mut run));
            }
        }
        runs.push(run);
    }
    runs.retain(|run| !run.is_empty());
    runs
}

/// The same line with only the two extremes of each column of pixels, in their order.
fn thinned(pixels: Vec<(i32, i32)>) -> Vec<(i32, i32)> {
    let extremes = |column: &[(i32, i32)]| {
        let height = |index: &usize| column[*index].1;
        let mut kept = [(0..column.len()).min_by_key(height), (0..column.len()).max_by_key(height)];
        kept.sort();
        kept.map(|index| index.map(|index| column[index]))
    };
    let mut kept: Vec<_> =
        pixels.chunk_by(|a, b| a.0 == b.0).flat_map(extremes).flatten().collect();
    kept.dedup();
    kept
}
