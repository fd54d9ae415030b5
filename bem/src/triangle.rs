//! Points and flat triangles, in metres.

use tragus_dsp::Position;

pub type Vector = nalgebra::Vector3<f64>;

/// Three corners, anticlockwise when seen from the air.
#[derive(Clone, Copy, Debug)]
pub struct Triangle(pub [Vector; 3]);

impl Triangle {
    pub fn centre(&self) -> Vector {
        let [a, b, c] = self.0;
        (a + b + c) / 3.0
    }

    /// The vector along the normal whose length is the area.
    pub fn area_vector(&self) -> Vector {
        let [a, b, c] = self.0;
        (b - a).cross(&(c - a)) / 2.0
    }

    pub fn area(&self) -> f64 {
        self.area_vector().norm()
    }

    pub fn normal(&self) -> Vector {
        self.area_vector().normalize()
    }

    pub fn edges(&self) -> [(Vector, Vector); 3] {
        let [a, b, c] = self.0;
        [(a, b), (b, c), (c, a)]
    }

    fn squared_lengths(&self) -> [f64; 3] {
        self.edges().map(|(from, to)| (to - from).norm_squared())
    }

    pub fn longest_edge(&self) -> f64 {
        self.squared_lengths().into_iter().fold(0.0, f64::max).sqrt()
    }

    /// The edge of the equilateral triangle of the same area.
    pub fn size(&self) -> f64 {
        (4.0 / 3_f64.sqrt() * self.area()).sqrt()
    }

    /// 1 if equilateral, and 0 if the corners are in line.
    pub fn quality(&self) -> f64 {
        4.0 * 3_f64.sqrt() * self.area() / self.squared_lengths().iter().sum::<f64>()
    }

    /// The four triangles between the corners and the middles of the edges.
    pub fn quarters(&self) -> [Self; 4] {
        let [a, b, c] = self.0;
        let [ab, bc, ca] = self.edges().map(|(from, to)| (from + to) / 2.0);
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]].map(Self)
    }

    /// The point of the triangle that is nearest to `point`.
    pub fn nearest_to(&self, point: Vector) -> Vector {
        let normal = self.normal();
        if self.surrounds(point, normal) {
            return point - normal * normal.dot(&(point - self.0[0]));
        }
        let on_edges = self.edges().map(|(from, to)| {
            let share = (point - from).dot(&(to - from)) / (to - from).norm_squared();
            from.lerp(&to, share.clamp(0.0, 1.0))
        });
        let nearer =
            |a: Vector, b: Vector| if (a - point).norm() < (b - point).norm() { a } else { b };
        nearer(nearer(on_edges[0], on_edges[1]), on_edges[2])
    }

    /// Where the segment from `start` to `end` passes through the triangle, edges included.
    pub fn pierced_by(&self, start: Vector, end: Vector) -> Option<Vector> {
        let normal = self.normal();
        let [before, after] = [start, end].map(|point| normal.dot(&(point - self.0[0])));
        let point = start.lerp(&end, before / (before - after));
        // An end within rounding of the plane does not pass through it.
        let passes = before.min(after) < -1e-7 && before.max(after) > 1e-7;
        (passes && self.surrounds(point, normal)).then_some(point)
    }

    fn surrounds(&self, point: Vector, normal: Vector) -> bool {
        self.edges()
            .iter()
            .all(|(from, to)| (to - from).cross(&(point - from)).dot(&normal) > -1e-15)
    }

    /// The solid angle at `point`, positive from behind (Van Oosterom and Strackee, 1983).
    pub fn solid_angle(&self, point: Vector) -> f64 {
        let [a, b, c] = self.0.map(|corner| (corner - point).normalize());
        2.0 * a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
    }
}

/// Some unit vector at a right angle to `direction`.
pub fn perpendicular(direction: Vector) -> Vector {
    direction.cross(&Vector::ith(direction.iamin(), 1.0)).normalize()
}

/// Where `position` is, in metres.
pub fn point_at(position: Position) -> Vector {
    Vector::from(position.direction().to_cartesian()) * position.distance
}

/// The lowest and the highest corner of the box around `points`.
pub fn bounds(points: impl IntoIterator<Item = Vector>) -> (Vector, Vector) {
    let empty = (Vector::repeat(f64::INFINITY), Vector::repeat(f64::NEG_INFINITY));
    points.into_iter().fold(empty, |(low, high), point| (low.inf(&point), high.sup(&point)))
}
