//! Gauss rules on triangles.

use crate::triangle::{Triangle, Vector};
use std::sync::LazyLock;

/// A point of a rule.
#[derive(Clone, Copy)]
pub struct Node {
    /// The weights of the second and third corner in its place.
    pub shares: [f64; 2],
    /// Its share of the area.
    pub weight: f64,
}

impl Node {
    pub fn on(&self, Triangle([a, b, c]): &Triangle) -> Vector {
        a + (b - a) * self.shares[0] + (c - a) * self.shares[1]
    }
}

const fn node(second: f64, third: f64, weight: f64) -> Node {
    Node { shares: [second, third], weight }
}

const fn orbit(share: f64, weight: f64) -> [Node; 3] {
    let rest = 1.0 - 2.0 * share;
    [node(share, share, weight), node(rest, share, weight), node(share, rest, weight)]
}

const DEGREE_2: [Node; 3] = orbit(1.0 / 6.0, 1.0 / 3.0);

/// Radon's rule.
pub const DEGREE_5: [Node; 7] = {
    let [a, b, c] = orbit(0.470_142_064_105_115, 0.132_394_152_788_506);
    let [d, e, f] = orbit(0.101_286_507_323_456, 0.125_939_180_544_827);
    [node(1.0 / 3.0, 1.0 / 3.0, 0.225), a, b, c, d, e, f]
};

/// The most radians of a wave along an edge that [`DEGREE_5`] integrates to a part in 1000.
pub const DEGREE_5_PHASE: f64 = 5.5;

/// Radon's rule on each quarter.
static QUARTERED: LazyLock<Vec<Node>> = LazyLock::new(|| {
    let quarters = Triangle([Vector::zeros(), Vector::x(), Vector::y()]).quarters();
    let on = |quarter: Triangle| {
        DEGREE_5.map(|inner| node(inner.on(&quarter).x, inner.on(&quarter).y, inner.weight / 4.0))
    };
    quarters.into_iter().flat_map(on).collect()
});

/// The rule for a distant triangle whose longest edge spans `phase` radians of a wave.
pub fn rule(phase: f64) -> &'static [Node] {
    match phase {
        ..1.5 => &DEGREE_2,
        ..DEGREE_5_PHASE => &DEGREE_5,
        _ => &QUARTERED,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_is_exact_to_its_degree() {
        let factorial = |n: i32| (1..=n).product::<i32>() as f64;
        for (rule, degree) in [(rule(1.0), 2), (rule(3.0), 5), (rule(9.0), 5)] {
            for (a, b) in (0..=degree).map(|a| (a, degree - a)).chain([(0, 0)]) {
                let term =
                    |node: &Node| node.weight * node.shares[0].powi(a) * node.shares[1].powi(b);
                let exact = 2.0 * factorial(a) * factorial(b) / factorial(a + b + 2);
                assert!((rule.iter().map(term).sum::<f64>() - exact).abs() < 1e-13);
            }
        }
    }
}
