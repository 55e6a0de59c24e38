//! `endfun study paper`: the figures of Adcock, Martín-Vaquero and Richardson, and some beyond them.

use std::f64::consts::{LN_10, PI};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use endfun::rug::Float;
use endfun::study::theory::{self, Regularity};
use endfun::study::{self, Example, Measurement, Study};
use endfun::{MapKind, Real, Schedule, storage};
use rayon::prelude::*;

use super::cancellation::{self, ALPHA, PRECISIONS, Setup};
use super::convergence::{abscissa_name, against_abscissa};
use super::inputs::{CONSTANT_BITS, numbers, unit_interval};
use super::labels::capitals;
use super::table::csv_line;
use super::{comparison, resolution};
use crate::failure::{Failure, Outcome};
use crate::files;
use crate::options::Constants;
use crate::output::print_lines;
use crate::plot::{BLACK, Figure, Panel, Scale, Style, errors};
use crate::progress::Bar;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for the figures and their data; it is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Make only these figures
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = FIGURES.map(|figure| figure.0))]
    only: Vec<String>,
}

/// A figure, and a table that sums it up, which may be empty.
type Made = Outcome<(Figure, Vec<Vec<String>>)>;
type Maker = fn(&Steps) -> Made;

/// How the names of a figure's files end: those of its plot, its data and its table.
const WITH_TABLE: &[&str] = &[".svg", ".csv", "-table.csv"];
const NO_TABLE: &[&str] = &[".svg", ".csv"];

/// Each figure's name, the number of steps that it reports, its files, and how it is made.
const FIGURES: [(&str, usize, &[&str], Maker); 11] = [
    ("convergence", 8, NO_TABLE, convergence),
    ("resolution-e-se", 6, NO_TABLE, resolution_e_se),
    ("resolution-de-sde", 6, NO_TABLE, resolution_de_sde),
    ("kink-e", 3, NO_TABLE, |steps| kinks(steps, MapKind::E, [80.0, 110.0, 140.0])),
    ("kink-se", 3, NO_TABLE, |steps| kinks(steps, MapKind::Se, [2400.0, 3200.0, 4000.0])),
    ("comparison", 3, WITH_TABLE, comparisons),
    ("deep-convergence", 4, NO_TABLE, deep_convergence),
    ("hidden-kinks", 3, NO_TABLE, hidden_kinks),
    ("cancellation-se", 4, WITH_TABLE, |steps| cancellations(steps, MapKind::Se)),
    ("cancellation-sde", 4, WITH_TABLE, |steps| cancellations(steps, MapKind::Sde)),
    ("overview", 8, NO_TABLE, overview),
];

/// Runs the steps of figures on threads, and counts them on the progress bar.
struct Steps<'a>(&'a (dyn Fn() + Sync));

impl Steps<'_> {
    fn map<X: Sync, Y: Send>(
        &self,
        items: &[X],
        work: impl Fn(&X) -> Outcome<Y> + Sync,
    ) -> Outcome<Vec<Y>> {
        items.par_iter().map(|item| work(item).inspect(|_| self.0())).collect()
    }
}

pub fn run(Arguments { out, only }: &Arguments) -> Outcome {
    let refused = |path: &Path, error| Failure::Input(format!("{}: {error}", path.display()));
    std::fs::create_dir_all(out).map_err(|error| refused(out, error))?;
    let wanted =
        FIGURES.iter().filter(|figure| only.is_empty() || only.iter().any(|name| name == figure.0));
    let paths = |name: &str, endings: &[&str]| -> Vec<PathBuf> {
        endings.iter().map(|ending| out.join(format!("{name}{ending}"))).collect()
    };
    let all: Vec<_> = wanted.clone().flat_map(|figure| paths(figure.0, figure.2)).collect();
    for path in &all {
        storage::check_destination(path).map_err(|error| refused(path, error))?;
    }
    let (bar, done) = (Bar::new("steps"), AtomicUsize::new(0));
    let (move_to, planned) = (bar.mover(), wanted.clone().map(|figure| figure.1).sum());
    let step = || move_to(done.fetch_add(1, Relaxed) + 1, planned);
    for (name, _, endings, make) in wanted {
        let ((figure, summary), paths) = (make(&Steps(&step))?, paths(name, endings));
        figure.save(&paths[0])?;
        for (path, rows) in paths[1..].iter().zip([figure.data(), summary]) {
            files::write(path, &rows.iter().map(|row| csv_line(row) + "\n").collect::<String>())?;
        }
    }
    drop(bar);
    print_lines(all.iter().map(|path| path.display()))
}

fn figure(title: &str, columns: usize, panels: Vec<Panel>) -> Made {
    Ok((Figure { title: title.into(), columns, panels }, Vec::new()))
}

/// A map with its `c` or `α₀`, and its `L₀`.
#[derive(Clone, Copy)]
struct Choice(MapKind, f64, f64);

impl Choice {
    fn schedule<T: Real>(self) -> Outcome<Schedule<T>> {
        let [constant, l0] = [self.1, self.2].map(|value| T::from_f64(value, CONSTANT_BITS));
        Ok(match self.0 {
            MapKind::E => Schedule::e(constant),
            MapKind::Se => Schedule::se(l0, constant),
            MapKind::De => Schedule::de(constant),
            _ => Schedule::sde(l0, constant),
        }?)
    }

    fn name(self) -> String {
        let Choice(kind, constant, l0) = self;
        match kind {
            MapKind::Se => format!("SE, L₀ = {l0}, α₀ = {constant}"),
            MapKind::Sde => format!("SDE, L₀ = {l0}, c = {constant}"),
            _ => format!("{}, c = {constant}", capitals(kind)),
        }
    }

    /// The errors, in `f64` or at a precision that rounding does not reach.
    fn errors<T: Real>(self, example: Example, degrees: &[usize]) -> Outcome<Vec<Measurement>> {
        let study = Study::<T>::example(unit_interval(), example)?;
        Ok(study.convergence(&self.schedule()?, degrees)?.rows)
    }

    fn resolution(self, unshifted: bool, omegas: &[f64]) -> Outcome<Vec<study::Resolution>> {
        let schedule = if unshifted { self.schedule()?.unshifted() } else { self.schedule()? };
        Ok(study::resolution(&unit_interval().tolerance(0.01), &schedule, omegas)?)
    }
}

/// Good constants for the cube root.
const FOR_THE_CUBE_ROOT: [Choice; 4] = [
    Choice(MapKind::E, 3.5, 0.0),
    Choice(MapKind::Se, 0.8, 0.75),
    Choice(MapKind::De, 1.0, 0.0),
    Choice(MapKind::Sde, 1.0, 0.8),
];

/// Errors for the cube root with the theorems' rates, in one panel for each `size` choices.
fn rates<T: Real>(
    steps: &Steps,
    choices: &[Choice],
    size: usize,
    degrees: impl Fn(MapKind) -> Vec<usize> + Sync,
) -> Outcome<Vec<Panel>> {
    let found =
        steps.map(choices, |choice| choice.errors::<T>(Example::CubeRoot, &degrees(choice.0)))?;
    let mut panels = Vec::new();
    for (choices, found) in choices.chunks(size).zip(found.chunks(size)) {
        let mut names: Vec<String> = choices.iter().map(|choice| capitals(choice.0)).collect();
        names.dedup();
        let mut panel = Panel::of_errors(names.join(" and "), abscissa_name(choices[0].0));
        for (colour, (choice, rows)) in choices.iter().zip(found).enumerate() {
            let schedule = choice.schedule::<T>()?;
            let rate = Regularity::new(1.0 / 3.0)?.rate(&schedule);
            let points = against_abscissa(&schedule, rows, |row| Some(row.error()));
            panel.add(choice.name(), (colour, Style::Line), points.clone());
            let predicted = points.into_iter().map(|(t, _)| (t, -rate * t / LN_10));
            panel.add(format!("theorem's rate, {rate:.2}"), (colour, Style::Guide), predicted);
        }
        panels.push(panel);
    }
    Ok(panels)
}

fn convergence(steps: &Steps) -> Made {
    let e = [1.0, 2.0, 3.5, 6.0].map(|c| Choice(MapKind::E, c, 0.0));
    let se = [0.3, 0.5, 0.8, 1.6].map(|alpha0| Choice(MapKind::Se, alpha0, 0.75));
    let panels = rates::<f64>(steps, &[e, se].concat(), 4, |_| (2..=50).map(|k| k * k).collect())?;
    figure("Convergence for x^(1/3) in f64", 2, panels)
}

fn deep_convergence(steps: &Steps) -> Made {
    let degrees = |kind| match kind {
        MapKind::E | MapKind::Se => (1..=8).map(|k| 256 * k * k).collect(),
        _ => vec![16, 128, 512, 1024, 2048, 3072, 4096],
    };
    let panels = rates::<Float>(steps, &FOR_THE_CUBE_ROOT, 2, degrees)?;
    figure("Convergence for x^(1/3), far below machine epsilon", 2, panels)
}

/// `R(ω; 0.01)` as a multiple of its predicted order, whose constant is `limit`.
fn resolutions(
    steps: &Steps,
    choices: [Choice; 3],
    [lowest, highest]: [f64; 2],
    ratio: &str,
    limit: fn(Choice) -> f64,
) -> Outcome<Panel> {
    let omega = |k: u8| (lowest * (highest / lowest).powf(f64::from(k) / 5.0)).round();
    let omegas: Vec<f64> = (0..=5).map(omega).collect();
    let found = steps.map(&choices, |choice| choice.resolution(true, &omegas))?;
    let mut panel = Panel::new(capitals(choices[0].0), ("ω", Scale::Log), (ratio, Scale::Linear));
    for (colour, (choice, rows)) in choices.into_iter().zip(found).enumerate() {
        let limit = limit(choice);
        let ratios =
            rows.iter().map(|row| (row.omega.log10(), row.found.degree as f64 / row.predicted));
        panel.add(
            choice.name(),
            (colour, Style::Marked),
            ratios.clone().map(|(x, y)| (x, y * limit)),
        );
        // DE has one limit for all its constants.
        if choice.0 == MapKind::De && colour + 1 < choices.len() {
            continue;
        }
        let colour = if choice.0 == MapKind::De { BLACK } else { colour };
        panel.add(
            format!("limit, {limit:.2}"),
            (colour, Style::Dashed),
            ratios.map(|(x, _)| (x, limit)),
        );
    }
    Ok(panel)
}

fn linear_resolutions(steps: &Steps, kind: MapKind, constant: f64) -> Outcome<Panel> {
    let choices = [0.1, 0.2, 0.5].map(|l0| Choice(kind, constant, l0));
    resolutions(steps, choices, [150.0, 3200.0], "R / ω", |choice| 4.0 * choice.2 + 2.0)
}

fn resolution_e_se(steps: &Steps) -> Made {
    let choices = [0.3, 0.4, 0.5].map(|c| Choice(MapKind::E, c, 0.0));
    let e = resolutions(steps, choices, [100.0, 320.0], "R / ω²", |choice| choice.1 * choice.1)?;
    figure("Resolution R(ω; 0.01)", 2, vec![e, linear_resolutions(steps, MapKind::Se, 0.8)?])
}

fn resolution_de_sde(steps: &Steps) -> Made {
    let choices = [0.5, 1.0, 2.0].map(|c| Choice(MapKind::De, c, 0.0));
    let de = resolutions(steps, choices, [30.0, 1000.0], "R / (ω log cω)", |_| PI)?;
    let panels = vec![de, linear_resolutions(steps, MapKind::Sde, 1.0)?];
    figure("Resolution R(ω; 0.01), with the unshifted schedules", 2, panels)
}

/// The error for a wave, with the two terms of its bound. If `deep`, also at high precision.
fn kink(kind: MapKind, omega: f64, deep: bool) -> Outcome<Panel> {
    let choice = Choice(kind, if kind == MapKind::E { 0.5 } else { 1.0 }, 0.1);
    let schedule = choice.schedule::<f64>()?;
    let resolved = theory::resolution(&schedule, omega)?;
    let highest = resolved * if kind == MapKind::E { 2.0 } else { 1.3 };
    // Multiples of a power of two keep the transforms quick.
    let step = 1 << ((highest - resolved) / if deep { 5.0 } else { 24.0 }).log2() as u32;
    let multiples = (0.95 * resolved) as usize / step..=highest as usize / step;
    let degrees: Vec<usize> = multiples.map(|k| k * step).collect();
    let mut panel = Panel::of_errors(format!("{}, ω = {omega}", choice.name()), "n");
    if deep {
        let rows = choice.errors::<Float>(Example::Wave(omega), &degrees)?;
        panel.add("at high precision", (3, Style::Marked), errors(&rows));
    }
    let rows = choice.errors::<f64>(Example::Wave(omega), &degrees)?;
    panel.add("in f64", (0, Style::Line), errors(&rows));
    let bound = |&n: &usize| Ok((n as f64, theory::wave_bound(&schedule, omega, n)?));
    let bounds = degrees.iter().map(bound).collect::<Outcome<Vec<_>>>()?;
    panel.add(
        "interior term",
        (1, Style::Guide),
        bounds.iter().map(|(n, b)| (*n, b.interior.log10())),
    );
    panel.add("end term", (2, Style::Guide), bounds.iter().map(|(n, b)| (*n, b.end.log10())));
    panel.mark("predicted resolution", BLACK, resolved);
    Ok(panel)
}

fn kinks(steps: &Steps, kind: MapKind, omegas: [f64; 3]) -> Made {
    let panels = steps.map(&omegas, |&omega| kink(kind, omega, false))?;
    figure("The kink in the error for exp(−2πiωx)", 3, panels)
}

fn hidden_kinks(steps: &Steps) -> Made {
    let cases = [(MapKind::E, 140.0), (MapKind::Se, 4000.0), (MapKind::Se, 8000.0)];
    let panels = steps.map(&cases, |&(kind, omega)| kink(kind, omega, true))?;
    figure("Kinks that f64 hides, for exp(−2πiωx)", 3, panels)
}

fn comparisons(steps: &Steps) -> Made {
    let l0s = numbers(comparison::L0S)?;
    let cases = [("f₁", Example::F1, 10), ("f₂", Example::F2, 12), ("f₃", Example::F3, 12)];
    let races = steps.map(&cases, |&(_, example, digits)| {
        Ok(Study::<f64>::example(unit_interval().digits(digits), example)?.comparison(&l0s)?)
    })?;
    let (mut rows, mut summary) = ([Vec::new(), Vec::new()], Vec::new());
    for ((name, _, digits), race) in cases.iter().zip(&races) {
        let panels = comparison::panels(race, &format!("{name} to 1e-{digits}: "));
        rows.iter_mut().zip(panels).for_each(|(row, panel)| row.push(panel));
        let cells = comparison::table(race).cells("");
        if summary.is_empty() {
            summary.push([&["function".to_owned()], &cells[0][..]].concat());
        }
        summary.extend(cells[1..].iter().map(|row| [&[name.to_string()], &row[..]].concat()));
    }
    Ok((figure("Each map with its best constant", 3, rows.concat())?.0, summary))
}

fn cancellations(steps: &Steps, kind: MapKind) -> Made {
    let constants = Constants { c: None, l0: None, alpha0: None, unshifted: false };
    let setup = Setup { formula: None, alpha: ALPHA, degrees: None, constants };
    let cases = steps.map(&PRECISIONS, |&bits| setup.case(kind, bits))?;
    Ok((setup.figure(&cases), cancellation::table(&cases).cells("")))
}

/// Why SDE: it converges like DE, and resolves waves like SE.
fn overview(steps: &Steps) -> Made {
    let degrees = [16, 256, 1024, 2048, 4096];
    let found = steps
        .map(&FOR_THE_CUBE_ROOT, |choice| choice.errors::<Float>(Example::CubeRoot, &degrees))?;
    let mut singular = Panel::of_errors("A singular end: x^(1/3)", "degree n");
    let mut waves = resolution::per_wavelength("A wave: exp(−2πiωx) to 1%");
    let looks = [(2, Style::Marked), (3, Style::Wide(10)), (1, Style::Marked), (0, Style::Marked)];
    for ((choice, rows), look) in FOR_THE_CUBE_ROOT.iter().zip(found).zip(looks) {
        singular.add(choice.name(), (look.0, Style::Marked), errors(&rows));
    }
    let choices = [(0.5, 0.0), (0.8, 0.2), (1.0, 0.0), (1.0, 0.2)];
    let choices: Vec<Choice> = FOR_THE_CUBE_ROOT
        .iter()
        .zip(choices)
        .map(|(like, (c, l0))| Choice(like.0, c, l0))
        .collect();
    let omegas = [50.0, 70.0, 100.0, 140.0, 250.0, 500.0, 1000.0];
    let found = steps.map(&choices, |choice| {
        choice.resolution(false, &omegas[..if choice.0 == MapKind::E { 4 } else { omegas.len() }])
    })?;
    for ((choice, rows), look) in choices.iter().zip(found).zip(looks) {
        waves.add(choice.name(), look, resolution::measured(&rows));
    }
    figure(
        "SDE converges nearly as fast as DE, and resolves waves as well as SE",
        2,
        vec![singular, waves],
    )
}
