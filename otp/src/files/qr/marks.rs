//! The square marks in three corners of a QR code.

use image::{GrayImage, Luma};
use rxing::{
    Point,
    common::{BitMatrix, cpp_essentials::ConcentricPattern},
};

/// Where a code has no margin and its page is dark, the marks' outer rings run into the page, and
/// the reader cannot see them. This draws the missing light border round each such upright mark.
pub(super) fn set_apart(view: &mut GrayImage) {
    let mut edges = Vec::new();
    let mut merged = Vec::new();
    for (y, row) in view.chunks(view.width() as usize).enumerate().step_by(2) {
        edges.clear();
        edges.push(0);
        edges.extend((1..row.len()).filter(|x| is_dark(row[x - 1]) != is_dark(row[*x])));
        edges.push(row.len());
        for &[before, start, core, core_end, end, after] in edges.array_windows() {
            let module = (end - start) as f32 / 5.0;
            let spans = |from: usize, to: usize, modules: f32| {
                ((to - from) as f32 / module - modules).abs() < 0.6
            };
            let runs_on = (start - before).max(after - end) as f32 > 1.6 * module;
            if runs_on
                && is_dark(row[core])
                && spans(start, core, 1.0)
                && spans(core, core_end, 3.0)
            {
                merged.extend(upright_mark(view, (core + core_end) as u32 / 2, y as u32, module));
            }
        }
    }
    for (middle, module) in merged {
        let span = |middle: f32, limit: u32| {
            let at = |modules: f32| (middle + modules * module).round() as u32;
            (at(-4.5)..at(4.5).min(limit), at(-3.5)..at(3.5))
        };
        let (columns, mark_columns) = span(middle.x, view.width());
        let (rows, mark_rows) = span(middle.y, view.height());
        for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
            if !mark_columns.contains(&x) || !mark_rows.contains(&y) {
                view.put_pixel(x, y, Luma([255]));
            }
        }
    }
}

fn is_dark(grey: u8) -> bool {
    grey < 128
}

/// The middle and the module size of the mark whose core holds this pixel, if there is one.
fn upright_mark(view: &GrayImage, x: u32, y: u32, module: f32) -> Option<(Point, f32)> {
    let dark = |x, y| view.get_pixel_checked(x, y).map(|grey| is_dark(grey.0[0]));
    let reach = (4.0 * module) as u32;
    let middle = |at: u32, is_light: &dyn Fn(u32) -> bool| {
        let first = (at.saturating_sub(reach)..at).rev().find(|at| is_light(*at))? + 1;
        Some((first + (at..at + reach).find(|at| is_light(*at))?) as f32 / 2.0)
    };
    let middle = Point {
        x: middle(x, &|x| dark(x, y) == Some(false))?,
        y: middle(y, &|y| dark(x, y) == Some(false))?,
    };
    let at = |point: Point| dark(point.x as u32, point.y as u32) == Some(true);
    (flaws(at, middle, Point { x: module, y: 0.0 }) == 0).then_some((middle, module))
}

/// How many of a mark's 49 modules have the wrong colour. `step` leads from one to the next.
fn flaws(is_dark: impl Fn(Point) -> bool, middle: Point, step: Point) -> usize {
    let modules = (-3..=3).flat_map(|row| (-3..=3).map(move |column| (row, column)));
    let is_wrong = |&(row, column): &(i8, i8)| {
        let point = middle + step * f32::from(column) + turned(step) * f32::from(row);
        is_dark(point) == (row.abs().max(column.abs()) == 2)
    };
    modules.filter(is_wrong).count()
}

fn turned(step: Point) -> Point {
    Point { x: -step.y, y: step.x }
}

/// Whether two of the reader's finds lie along one edge of a code. It also takes letters and
/// icons for marks, but only a code has a dotted line from one to the other.
pub(super) fn are_of_one_code(
    bits: &BitMatrix,
    a: &ConcentricPattern,
    b: &ConcentricPattern,
) -> bool {
    const MAX_FLAWS: usize = 10;
    let length = a.p.distance(b.p);
    let modules = length * 14.0 / (a.size + b.size) as f32;
    if a.size.max(b.size) > a.size.min(b.size) * 3 / 2 || !(12.0..=200.0).contains(&modules) {
        return false;
    }
    let is_dark = |point: Point| bits.is_in(point) && bits.get_point(point);
    let step = (b.p - a.p) / modules;
    let is_dotted = |side: f32| {
        let start = a.p + step * 3.0 + turned(step) * side;
        let samples = (0..(4.0 * (modules - 6.0)) as u16)
            .map(|quarter| is_dark(start + step * (f32::from(quarter) / 4.0)));
        let changes = samples.clone().zip(samples.skip(1)).filter(|(a, b)| a != b).count();
        (0.75..=1.25).contains(&(changes as f32 / (modules - 6.0)))
    };
    [a, b].iter().all(|mark| flaws(is_dark, mark.p, step) <= MAX_FLAWS)
        && [-3.0, 3.0].into_iter().any(is_dotted)
}
