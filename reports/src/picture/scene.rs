//! Flat shapes in a few colours, and at most one bitmap, which become SVG or pixels.

use std::fmt::Write;
use std::io;

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::prelude::*;

use crate::markup::escape;

pub(super) type Colour = u32;

enum Shape {
    /// Left, top, width, height.
    Box([i32; 4]),
    Outline(Vec<(f64, f64)>),
}

/// Pixels that are drawn `zoom` times as large, on top of the shapes.
pub(super) struct Bitmap {
    pub(super) left: usize,
    pub(super) top: usize,
    pub(super) width: usize,
    pub(super) zoom: usize,
    pub(super) rgb: Vec<u8>,
}

pub(super) struct Scene {
    width: i32,
    height: i32,
    /// For those who cannot see it.
    description: String,
    /// Painted in the order in which each colour was first used.
    layers: Vec<(Colour, Vec<Shape>)>,
    bitmap: Option<Bitmap>,
}

impl Scene {
    pub(super) fn new(width: i32, height: i32, description: String) -> Scene {
        Scene { width, height, description, layers: Vec::new(), bitmap: None }
    }

    /// A circuit board with a black bezel around some glass. Returns it with the corner of the drawing area.
    pub(super) fn module(
        board: Colour,
        width: i32,
        height: i32,
        glass: Colour,
        description: String,
    ) -> (Scene, i32, i32) {
        const BOARD: i32 = 22;
        const BEZEL: i32 = 12;
        const MARGIN: i32 = 12;
        let inset = BOARD + BEZEL + MARGIN;
        let mut scene = Scene::new(width + 2 * inset, height + 2 * inset, description);
        for (colour, edge) in [(board, 0), (0x17191C, BOARD), (glass, BOARD + BEZEL)] {
            scene.rectangle(colour, edge, edge, scene.width - 2 * edge, scene.height - 2 * edge);
        }
        for (x, y) in
            [11, scene.width - 11].into_iter().flat_map(|x| [(x, 11), (x, scene.height - 11)]).collect::<Vec<_>>()
        {
            scene.disc(0xC9A84C, (x.into(), y.into()), 7.0);
            scene.disc(0xF4F4F0, (x.into(), y.into()), 4.5);
        }
        (scene, inset, inset)
    }

    fn add(&mut self, colour: Colour, shape: Shape) {
        match self.layers.iter_mut().find(|layer| layer.0 == colour) {
            Some(layer) => layer.1.push(shape),
            None => self.layers.push((colour, vec![shape])),
        }
    }

    pub(super) fn rectangle(&mut self, colour: Colour, left: i32, top: i32, width: i32, height: i32) {
        self.add(colour, Shape::Box([left, top, width, height]));
    }

    pub(super) fn polygon(&mut self, colour: Colour, corners: impl IntoIterator<Item = (f64, f64)>) {
        self.add(colour, Shape::Outline(corners.into_iter().collect()));
    }

    pub(super) fn disc(&mut self, colour: Colour, (x, y): (f64, f64), radius: f64) {
        let angles = (0..20).map(|step| f64::from(step) * std::f64::consts::TAU / 20.0);
        self.polygon(colour, angles.map(|angle| (x + radius * angle.cos(), y + radius * angle.sin())));
    }

    pub(super) fn set_bitmap(&mut self, bitmap: Bitmap) {
        self.bitmap = Some(bitmap);
    }

    pub(super) fn size(&self) -> (u32, u32) {
        (self.width as u32, self.height as u32)
    }

    pub(super) fn description(&self) -> &str {
        &self.description
    }

    pub(super) fn svg(&self) -> String {
        let mut svg = svg_start(self.size(), &self.description);
        for (colour, shapes) in &self.layers {
            let _ = write!(svg, "\n<path fill=\"#{colour:06x}\" d=\"");
            for shape in shapes {
                let _ = match shape {
                    Shape::Box([left, top, width, height]) => {
                        write!(svg, "M{left} {top}h{width}v{height}h-{width}z")
                    }
                    Shape::Outline(corners) => {
                        write!(
                            svg,
                            "M{}z",
                            corners.iter().map(|(x, y)| format!("{x:.1} {y:.1}")).collect::<Vec<_>>().join(" ")
                        )
                    }
                };
            }
            svg += "\"/>";
        }
        if let Some(Bitmap { left, top, width, zoom, rgb }) = &self.bitmap {
            let height = rgb.len() / 3 / width;
            // Encoding into memory fails only on a size of zero, which a bitmap never has.
            let png = BASE64_STANDARD.encode(encode_png(rgb, (*width as u32, height as u32)).unwrap_or_default());
            let place = format!(r#"x="{left}" y="{top}" width="{}" height="{}""#, width * zoom, height * zoom);
            let _ = write!(
                svg,
                "\n<image {place} style=\"image-rendering:pixelated\" href=\"data:image/png;base64,{png}\"/>"
            );
        }
        svg + "</svg>\n"
    }

    /// Three bytes per pixel.
    pub(super) fn rgb(&self) -> io::Result<Vec<u8>> {
        let mut rgb = self.shapes_rgb()?;
        self.draw_bitmap(&mut rgb);
        Ok(rgb)
    }

    fn draw_bitmap(&self, canvas: &mut [u8]) {
        let Some(Bitmap { left, top, width, zoom, rgb }) = &self.bitmap else { return };
        let lines = canvas.chunks_mut(3 * self.width as usize).skip(*top);
        for (line, row) in lines.zip(rgb.chunks(3 * width).flat_map(|row| std::iter::repeat_n(row, *zoom))) {
            let pixels = row.as_chunks::<3>().0.iter().flat_map(|pixel| std::iter::repeat_n(pixel, *zoom));
            line.as_chunks_mut().0[*left..].iter_mut().zip(pixels).for_each(|(place, pixel)| *place = *pixel);
        }
    }

    /// Outlines are drawn larger and averaged, for smooth edges.
    fn shapes_rgb(&self) -> io::Result<Vec<u8>> {
        const SCALE: usize = 3;
        let (width, height) = (self.width as usize, self.height as usize);
        let mut large = vec![0; 3 * width * height * SCALE * SCALE];
        let mut backend = BitMapBackend::with_buffer(&mut large, ((width * SCALE) as u32, (height * SCALE) as u32));
        for (colour, shapes) in &self.layers {
            let [_, red, green, blue] = colour.to_be_bytes();
            let (style, scale) = (RGBColor(red, green, blue).filled(), SCALE as i32);
            let enlarged = |&(x, y): &(f64, f64)| ((x * SCALE as f64) as i32, (y * SCALE as f64) as i32);
            for shape in shapes {
                match *shape {
                    Shape::Box([x, y, w, h]) => {
                        backend.draw_rect((x * scale, y * scale), ((x + w) * scale, (y + h) * scale), &style, true)
                    }
                    Shape::Outline(ref corners) => backend.fill_polygon(corners.iter().map(enlarged), &style),
                }
                .map_err(io::Error::other)?;
            }
        }
        drop(backend);
        let mut sums = vec![0_u16; 3 * width * height];
        for (y, row) in large.chunks(3 * width * SCALE).enumerate() {
            for (sum, block) in sums[y / SCALE * 3 * width..].chunks_mut(3).zip(row.chunks(3 * SCALE)) {
                block.iter().enumerate().for_each(|(index, &level)| sum[index % 3] += u16::from(level));
            }
        }
        Ok(sums.into_iter().map(|sum| (sum / (SCALE * SCALE) as u16) as u8).collect())
    }
}

/// The opening tag and the title.
pub(super) fn svg_start((width, height): (u32, u32), description: &str) -> String {
    let description = escape(description);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img"><title>{description}</title>"#
    )
}

pub(crate) fn encode_png(rgb: &[u8], (width, height): (u32, u32)) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgb)?;
    writer.finish()?;
    Ok(file)
}
