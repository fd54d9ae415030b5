//! Heads as a scanner might leave them: damaged, turned and shifted. Lengths are in millimetres.

use fastrand::Rng;
use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3};
use tragus_bem::Mesh;
use tragus_bem::shapes::sphere;

pub type Vector = Vector3<f64>;
type Face = [Vector; 3];

#[derive(Clone)]
pub struct Head {
    pub faces: Vec<Face>,
}

fn vector(random: &mut Rng) -> Vector {
    Vector::from_fn(|_, _| 2.0 * random.f64() - 1.0)
}

pub fn random_pose(seed: u64) -> Isometry3<f64> {
    let mut random = Rng::with_seed(seed);
    let turn = Quaternion::from_parts(2.0 * random.f64() - 1.0, vector(&mut random));
    Isometry3::from_parts(
        (400.0 * vector(&mut random)).into(),
        UnitQuaternion::from_quaternion(turn),
    )
}

impl Head {
    pub fn new(mesh: &Mesh, scale: f64) -> Self {
        Self {
            faces: mesh
                .faces()
                .iter()
                .map(|face| face.map(|corner| scale * Vector::from(corner)))
                .collect(),
        }
    }

    pub fn mapped(mut self, place: impl Fn(Vector) -> Vector) -> Self {
        self.faces.iter_mut().flatten().for_each(|corner| *corner = place(*corner));
        self
    }

    pub fn posed(self, pose: Isometry3<f64>) -> Self {
        self.mapped(|point| pose.transform_point(&point.into()).coords)
    }

    pub fn without(mut self, is_gone: impl Fn(Vector) -> bool) -> Self {
        self.faces.retain(|[a, b, c]| !is_gone((a + b + c) / 3.0));
        self
    }

    pub fn with_ball(mut self, centre: Vector, radius: f64) -> Self {
        self.faces.extend(Self::new(&sphere(radius, 3), 1.0).mapped(|point| point + centre).faces);
        self
    }

    /// With every kind of fault, but none within 5 cm of an ear. The shape stays about the same.
    pub fn damaged(mut self, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let is_clear = |[corner, ..]: &Face| corner.xz().norm() > 65.0 || corner.y.abs() < 30.0;
        let area = |[a, b, c]: &Face| (b - a).cross(&(c - a)).norm();
        let places = Vec::from_iter(
            self.faces.iter().copied().filter(|face| is_clear(face) && area(face) > 2.0),
        );
        let mut place = || {
            let [a, b, c] = *random.choice(&places).unwrap();
            ([a, b, c], (b - a).cross(&(c - a)).normalize(), random.f64())
        };
        for _ in 0..4 {
            let ([a, ..], normal, size) = place();
            let ([b, c, _], fin_normal, _) = place();
            let ([pushed, next, _], ..) = place();
            let ([hole, ..], _, width) = place();
            let ([overlap, ..], overlap_normal, _) = place();
            self =
                self.without(|point| (point - hole).norm() < 4.0 + 10.0 * width)
                    .mapped(|point| {
                        if point == pushed { point.lerp(&next, 1.7) - 0.2 * normal } else { point }
                    })
                    .with_ball(a + normal * (30.0 + 30.0 * size), 3.0 + 5.0 * size)
                    .with_ball(a * 0.4 * size, 12.0)
                    .with_ball(overlap - 8.0 * overlap_normal, 10.0);
            self.faces.push([b, c, b + 8.0 * fin_normal]);
        }
        self.faces.iter_mut().filter(|_| random.u8(..20) == 0).for_each(|face| face.swap(1, 2));
        self
    }

    pub fn to_obj(&self) -> String {
        Mesh::of_faces(self.faces.iter().map(|face| face.map(Into::into))).to_obj()
    }
}
