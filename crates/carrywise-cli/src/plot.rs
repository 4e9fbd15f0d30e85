//! Pictures as SVG or PNG.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use kuva::backend::png::PngBackend;
use kuva::backend::svg::SvgBackend;
use kuva::plot::{ColorMap, Heatmap, LinePlot, ScatterPlot};
use kuva::render::annotations::TextAnnotation;
use kuva::render::figure::Figure;
use kuva::render::layout::{Layout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::Primitive;

use crate::input::extension;
use crate::output::Output;

/// The most cells along a side of a heat map.
const MAX_SIDE: usize = 256;

/// The most rows of a table whose cells show their numbers.
const MAX_NUMBERED: usize = 16;

const INK: &str = "#31688e";

#[derive(clap::Args)]
pub struct Picture {
    /// Draw into this .svg or .png file
    #[arg(id = Picture::ID, long = "plot", value_name = "FILE", value_parser = PathBufValueParser::new().try_map(check_name))]
    plot: Option<PathBuf>,
}

fn check_name(path: PathBuf) -> Result<PathBuf, &'static str> {
    if ["svg", "png"].contains(&&*extension(&path)) {
        Ok(path)
    } else {
        Err("the name must end in .svg or .png")
    }
}

/// XML has no place for these.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')
}

pub struct Panel {
    plots: Vec<Plot>,
    layout: Layout,
    width: f64,
}

impl Panel {
    /// A table with row 0 at the top, as it is printed. Past 256 rows or columns, `merge` makes one value of each
    /// group of cells, from the first on.
    pub fn heat_map(
        values: &[f64],
        columns: usize,
        merge: fn(f64, f64) -> f64,
        legend: &str,
    ) -> Self {
        let rows = values.len() / columns;
        let cells = values.chunks(columns * rows.div_ceil(MAX_SIDE)).rev().map(|band| {
            let step = columns.div_ceil(MAX_SIDE);
            let group = move |start: usize| {
                band.chunks(columns).flat_map(move |row| &row[start..columns.min(start + step)])
            };
            (0..columns)
                .step_by(step)
                .map(move |start| group(start).copied().reduce(merge).unwrap_or(0.0))
        });
        // Heights only rise, so row r lies at the height −r.
        let (right, bottom) = (columns as f64 - 0.5, 0.5 - rows as f64);
        let mut map =
            Heatmap::new().with_data(cells).with_color_map(ColorMap::Viridis).with_cell_size(1.0);
        map.legend_label = Some(legend.into());
        let plots = vec![Plot::Heatmap(map.with_x_range(-0.5, right).with_y_range(bottom, 0.5))];
        let layout = Layout::auto_from_plots(&plots)
            .with_show_grid(false)
            .with_x_tick_format(TickFormat::Integer)
            .with_y_tick_format(TickFormat::Custom(Arc::new(|height| {
                format!("{:.0}", height.abs())
            })));
        let layout = layout
            .with_x_axis_min(-0.5)
            .with_x_axis_max(right)
            .with_y_axis_min(bottom)
            .with_y_axis_max(0.5);
        let layout = layout
            .with_x_tick_step(columns.div_ceil(4) as f64)
            .with_y_tick_step(rows.div_ceil(4) as f64);
        Self { plots, layout, width: 480.0 }
    }

    /// A square table of whole numbers, which are written in its cells if they have room.
    pub fn numbered_table(values: &[f64], legend: &str) -> Self {
        /// About the pixels from the top of a heat map to its bottom.
        const HEIGHT: f64 = 320.0;
        /// The pixels of the colour bar, which numbers make needless.
        const COLOUR_BAR: f64 = 85.0;
        let side = values.len().isqrt();
        let Self { mut plots, layout, width } =
            Self::heat_map(values, side, |first, _| first, legend);
        if side > MAX_NUMBERED {
            return Self { plots, layout, width };
        }
        // Text is always black, so the colours must be pale. They too run from blue to yellow.
        let pale = |share: f64| {
            let channel = |from: f64, to: f64| (from + (to - from) * share) as u8;
            format!(
                "#{:02x}{:02x}{:02x}",
                channel(74.0, 255.0),
                channel(160.0, 240.0),
                channel(210.0, 150.0)
            )
        };
        if let [Plot::Heatmap(map)] = &mut plots[..] {
            map.color_map = ColorMap::Custom(Arc::new(pale));
        }
        let size = if side <= 8 { 14 } else { 10 };
        // A label's baseline is put 6 pixels above its place, so the place is lowered to centre it.
        let lowered = (6.0 + 0.35 * f64::from(size)) * side as f64 / HEIGHT;
        let layout = values.iter().enumerate().fold(layout, |layout, (at, value)| {
            let (x, y) = ((at % side) as f64, -((at / side) as f64) - lowered);
            layout
                .with_annotation(TextAnnotation::new(value.to_string(), x, y).with_font_size(size))
        });
        let mut layout = layout.with_x_tick_step(1.0).with_y_tick_step(1.0);
        layout.show_colorbar = false;
        Self { plots, layout, width: width - COLOUR_BAR }
    }

    /// A line from 0 to each value. Past 1024 values, neighbours share one that spans them all.
    pub fn stems(values: &[f64]) -> Result<Self> {
        let finite = values.iter().all(|value| value.abs() < 1e300);
        ensure!(finite && !values.is_empty(), "cannot draw: the values are not all finite");
        let step = values.len().div_ceil(1024);
        let ends = values.chunks(step).enumerate().flat_map(|(i, group)| {
            let (low, high) = group
                .iter()
                .fold((0.0, 0.0), |(low, high), &value| (value.min(low), value.max(high)));
            [0.0, low, high, 0.0].map(|height| ((i * step) as f64, height))
        });
        let thickness = (200.0 / values.len() as f64).clamp(0.8, 2.5);
        let line = LinePlot::new().with_data(ends).with_color(INK).with_stroke_width(thickness);
        let (plots, margin) = (vec![Plot::Line(line)], values.len() as f64 / 64.0);
        let layout = Layout::auto_from_plots(&plots)
            .with_x_axis_min(-margin)
            .with_x_axis_max(values.len() as f64 - 1.0 + margin)
            .with_x_tick_step(values.len().div_ceil(8) as f64)
            .with_x_tick_format(TickFormat::Integer);
        Ok(Self { plots, layout, width: 760.0 })
    }

    pub fn unit_square(points: Vec<(f64, f64)>) -> Self {
        let size = (50.0 / (points.len() as f64).sqrt()).clamp(0.4, 4.0);
        let plots = vec![Plot::Scatter(
            ScatterPlot::new().with_data(points).with_color(INK).with_size(size),
        )];
        let layout = Layout::auto_from_plots(&plots).with_x_tick_step(0.25).with_y_tick_step(0.25);
        let layout = layout
            .with_x_axis_min(-0.02)
            .with_x_axis_max(1.02)
            .with_y_axis_min(-0.02)
            .with_y_axis_max(1.02);
        Self { plots, layout, width: 410.0 }
    }

    /// Marks whose largest is `best`, and the curve 2^-x that none can pass.
    pub fn under_ceiling(marks: Vec<(f64, f64)>, best: f64) -> Self {
        let last = marks.iter().fold(0.0, |last, mark| mark.0.max(last));
        let top = if best > 1e-12 { 1.5 * best } else { 1.0 };
        let (first, right) = (-top.log2(), (last.max(-top.log2()) + 2.0).ceil());
        let curve = (0..=64)
            .map(|i| first + (right - first) * f64::from(i) / 64.0)
            .filter(|&x| x >= 0.0)
            .map(|x| (x, (-x).exp2()));
        let plots = vec![
            Plot::Scatter(
                ScatterPlot::new()
                    .with_data(marks)
                    .with_color(INK)
                    .with_size(4.0)
                    .with_legend("largest of a shell"),
            ),
            Plot::Line(
                LinePlot::new()
                    .with_data(curve)
                    .with_color("#888888")
                    .with_legend("weight: none is above"),
            ),
        ];
        let layout = Layout::auto_from_plots(&plots).with_x_axis_min(-0.3).with_x_axis_max(right);
        let layout = layout
            .with_y_axis_min(-0.03 * top)
            .with_y_axis_max(top)
            .with_x_tick_step((right / 12.0).ceil());
        Self { plots, layout, width: 760.0 }
    }

    pub fn labelled(self, title: &str, x: &str, y: &str) -> Self {
        Self {
            layout: self
                .layout
                .with_title(title.replace(is_unprintable, "\u{fffd}"))
                .with_title_wrap(self.width as usize / 11)
                .with_x_label(x)
                .with_y_label(y),
            ..self
        }
    }
}

impl Picture {
    pub const ID: &str = "plot";

    pub fn is_wanted(&self) -> bool {
        self.plot.is_some()
    }

    /// Beside a picture, the numbers are kept from flooding a terminal.
    pub fn replaces(&self, output: &Output) -> bool {
        self.is_wanted() && output.is_terminal()
    }

    /// Draws the panels side by side, if a picture is wanted.
    pub fn draw(&self, panels: impl FnOnce() -> Result<Vec<Panel>>) -> Result<()> {
        let Some(path) = &self.plot else { return Ok(()) };
        let panels = panels()?;
        let mut figure = Figure::new(1, panels.len()).with_cell_size(400.0, 420.0);
        for (column, panel) in panels.iter().enumerate() {
            figure = figure.with_col_width(column, panel.width);
        }
        let (plots, layouts) = panels.into_iter().map(|panel| (panel.plots, panel.layout)).unzip();
        let mut scene = figure.with_plots(plots).with_layouts(layouts).render();
        // The back ends take `$…$` for a formula. Escaping comes after the layout, which could break
        // a line inside an escape.
        for element in &mut scene.elements {
            if let Primitive::Text { content, .. } = element {
                *content = content.replace('$', "\\$");
            }
        }
        let bytes = match &*extension(path) {
            "png" => PngBackend::new()
                .with_scale(1.5)
                .render_scene(&scene)
                .map_err(|cause| anyhow!("cannot draw: {cause}"))?,
            _ => SvgBackend::default().render_scene(&scene).into_bytes(),
        };
        crate::output::write_file(path, |out| Ok(out.write_all(&bytes)?))
    }
}
