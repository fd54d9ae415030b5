//! A picture of a scan from four sides, with its axes, its ears and its faults, in which a wrong pose shows.

use crate::scan::{Ear, Scan, Side};
use crate::triangle::{Triangle, Vector, bounds};
use anyhow::Result;
use tragus_dsp::Ears;

type Colour = [u8; 3];

/// The side of one view, in pixels.
pub const PANEL: usize = 440;
const COLUMNS: usize = 3;
const ROWS: usize = 2;
const PAPER: Colour = [255; 3];
const INK: Colour = [30; 3];
const SKIN: Colour = [232, 224, 212];
/// The inside of the surface shows through a hole.
const INSIDE: Colour = [215, 170, 205];
const FAULT: Colour = [230, 0, 160];
/// A fault is marked if it lies no more than this many metres under the surface.
const FAULT_DEPTH: f64 = 0.004;
const AXES: [(&str, Colour); 3] = [("x", [190, 90, 0]), ("y", [0, 125, 60]), ("z", [110, 50, 170])];
/// An audiogram's colours.
const EAR_COLOURS: [Colour; 2] = [[0, 80, 230], [225, 20, 20]];
/// The metres across a view of a pinna.
const CLOSE_UP: f64 = 0.1;

/// The PNG file of `scans`, which may be one scan twice, with those `ears` that are known.
pub fn picture(scans: Ears<&Scan>, ears: &[Ear]) -> Result<Vec<u8>> {
    let (x, y, z) = (Vector::x(), Vector::y(), Vector::z());
    let whole = |right: Vector, up: Vector| Camera::whole(scans.left, right, up);
    let close = |side: Side| {
        let ear = ears.iter().find(|ear| ear.side == side);
        Camera::close_up(side, ear.map(|ear| ear.point).or(side.of(scans).canal(side)))
    };
    let views = [
        ("right side: nose to right", scans.right, whole(x, z)),
        ("front: face, upright", scans.left, whole(y, z)),
        ("left side: nose to left", scans.left, whole(-x, z)),
        ("right ear: ring on canal", scans.right, close(Side::Right)),
        ("top: nose up", scans.left, whole(-y, x)),
        ("left ear: ring on canal", scans.left, close(Side::Left)),
    ];
    let mut pixels = vec![PAPER; COLUMNS * ROWS * PANEL * PANEL];
    for (index, (title, scan, view)) in views.into_iter().enumerate() {
        for (row, colours) in view.draw(title, scan, ears).0.chunks(PANEL).enumerate() {
            let start = ((index / COLUMNS * PANEL + row) * COLUMNS + index % COLUMNS) * PANEL;
            pixels[start..start + PANEL].copy_from_slice(colours);
        }
    }
    let mut bytes = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut bytes, (COLUMNS * PANEL) as u32, (ROWS * PANEL) as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}

/// A parallel projection, `width` metres across.
#[derive(Clone, Copy)]
pub struct Camera {
    pub right: Vector,
    pub up: Vector,
    pub centre: Vector,
    pub width: f64,
}

impl Camera {
    /// Takes in all of `scan`.
    pub fn whole(scan: &Scan, right: Vector, up: Vector) -> Self {
        let (low, high) = bounds(scan.mesh.corners());
        Self { right, up, centre: (low + high) / 2.0, width: 1.35 * (high - low).max() }
    }

    /// Looks at the pinna around `canal`.
    pub fn close_up(side: Side, canal: Option<Vector>) -> Self {
        let (right, up) = (Vector::z().cross(&side.outwards()), Vector::z());
        Self { right, up, centre: canal.unwrap_or_default(), width: CLOSE_UP }
    }

    /// The column and row of `point`, and how near it is, all in pixels.
    pub fn project(&self, point: Vector) -> Vector {
        let (offset, middle) =
            ((point - self.centre) * PANEL as f64 / self.width, PANEL as f64 / 2.0);
        let nearness = offset.dot(&self.right.cross(&self.up));
        Vector::new(middle + offset.dot(&self.right), middle - offset.dot(&self.up), nearness)
    }

    /// The scan and its faults alone.
    pub fn surface(&self, scan: &Scan) -> Canvas {
        let mut canvas = Canvas(vec![PAPER; PANEL * PANEL]);
        let mut depths = vec![f64::NEG_INFINITY; PANEL * PANEL];
        for triangle in scan.mesh.triangles() {
            canvas.shade(Triangle(triangle.0.map(|corner| self.project(corner))), &mut depths);
        }
        for point in scan.faults.iter().map(|&fault| self.project(fault)) {
            let is_within = point.xy().iter().all(|place| (0.0..PANEL as f64).contains(place));
            let slack = FAULT_DEPTH * PANEL as f64 / self.width;
            if is_within && point.z + slack > depths[point.y as usize * PANEL + point.x as usize] {
                canvas.square(point, 3, FAULT);
            }
        }
        canvas
    }

    fn draw(&self, title: &str, scan: &Scan, ears: &[Ear]) -> Canvas {
        let mut canvas = self.surface(scan);
        let (origin, edge) = (self.project(Vector::zeros()), PANEL as f64 - 1.0);
        for (axis, (name, colour)) in AXES.into_iter().enumerate() {
            let step = (self.project(Vector::ith(axis, 1.0)) - origin).normalize();
            if step.z.abs() < 0.5 {
                let is_inside = |point: &Vector| {
                    point.xy().iter().all(|place| (44.0..edge - 36.0).contains(place))
                };
                let line = (0..PANEL).map(|count| origin + step * count as f64).filter(is_inside);
                if let Some(end) = line.inspect(|point| canvas.square(*point, 2, colour)).last() {
                    canvas.write(name, end + step * 12.0, colour);
                }
            }
        }
        let towards = self.right.cross(&self.up);
        for ear in ears.iter().filter(|ear| ear.side.outwards().dot(&towards) > -0.5) {
            let (centre, colour) = (self.project(ear.point), EAR_COLOURS[ear.side as usize]);
            for (sine, cosine) in (0..63).map(|step| (f64::from(step) / 10.0).sin_cos()) {
                canvas.square(centre + Vector::new(sine, cosine, 0.0) * 7.0, 3, colour);
            }
            canvas.write(&ear.side.name()[..1].to_uppercase(), centre + Vector::y() * 22.0, colour);
        }
        for place in (0..PANEL).map(|place| place as f64) {
            (0..28).for_each(|row| canvas.square(Vector::new(place, row.into(), 0.0), 1, [235; 3]));
            canvas.square(Vector::new(edge, place, 0.0), 2, PAPER);
        }
        canvas.write(title, Vector::new(edge / 2.0, 14.0, 0.0), INK);
        let centimetres = if self.width > CLOSE_UP { 10.0 } else { 1.0 };
        for step in 0..(centimetres / 100.0 / self.width * PANEL as f64) as usize {
            canvas.square(Vector::new(14.0 + step as f64, edge - 10.0, 0.0), 3, INK);
        }
        let label = format!("{centimetres} cm");
        canvas.write(&label, Vector::new(14.0 + 8.0 * label.len() as f64, edge - 24.0, 0.0), INK);
        canvas
    }
}

pub struct Canvas(Vec<Colour>);

impl Canvas {
    /// Its pixels with their opacity, which is none where nothing has been drawn.
    pub fn with_clear_paper(&self) -> Vec<[u8; 4]> {
        self.0
            .iter()
            .map(
                |&[red, green, blue]| {
                    if [red, green, blue] == PAPER { [0; 4] } else { [red, green, blue, 255] }
                },
            )
            .collect()
    }

    /// Fills `triangle` where it is nearer than `depths`.
    fn shade(&mut self, triangle: Triangle, depths: &mut [f64]) {
        // Rows count downwards, so a face that looks at the viewer has a normal that points away.
        let normal = -triangle.normal();
        if normal.z.is_nan() || normal.z.abs() <= 1e-9 {
            return;
        }
        let (facing, paint) = if normal.z > 0.0 { (1.0, SKIN) } else { (-1.0, INSIDE) };
        let light = 0.3 + 0.7 * (facing * normal.dot(&Vector::new(-0.35, -0.45, 0.82))).max(0.0);
        let colour = paint.map(|full| (f64::from(full) * light) as u8);
        let (low, high) = bounds(triangle.0);
        let span =
            |axis: usize| low[axis].ceil() as usize..((high[axis] + 1.0) as usize).min(PANEL);
        for (column, row) in span(1).flat_map(|row| span(0).map(move |column| (column, row))) {
            let point = Vector::new(column as f64, row as f64, 0.0);
            let is_inside = triangle
                .edges()
                .iter()
                .all(|(from, to)| facing * (to - from).cross(&(point - from)).z <= 1e-9);
            let (depth, index) =
                (normal.dot(&(triangle.0[0] - point)) / normal.z, row * PANEL + column);
            if is_inside && depth > depths[index] {
                (depths[index], self.0[index]) = (depth, colour);
            }
        }
    }

    fn square(&mut self, centre: Vector, side: usize, colour: Colour) {
        for step in 0..side * side {
            let place =
                |middle: f64, step: usize| (middle + step as f64 - (side / 2) as f64).round();
            let [column, row] = [place(centre.x, step % side), place(centre.y, step / side)];
            if [column, row].iter().all(|place| (0.0..PANEL as f64).contains(place)) {
                self.0[row as usize * PANEL + column as usize] = colour;
            }
        }
    }

    /// Writes ASCII `text` around `centre`.
    fn write(&mut self, text: &str, centre: Vector, colour: Colour) {
        let corner = centre - Vector::new(8.0 * text.len() as f64, 7.0, 0.0);
        for (index, letter) in text.bytes().enumerate() {
            let rows = font8x8::legacy::BASIC_LEGACY[usize::from(letter)];
            for dot in (0..64).filter(|dot| rows[dot / 8] >> (dot % 8) & 1 == 1) {
                let offset = Vector::new((8 * index + dot % 8) as f64, (dot / 8) as f64, 0.0);
                self.square(corner + offset * 2.0, 2, colour);
            }
        }
    }
}
