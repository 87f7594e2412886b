//! Draws shapes. Each is a test of whether a dot lies inside it.

use super::Drawing;
use super::frame::{Area, Colour, Frame};
use crate::Call;

type Dot = (i32, i32);

/// An argument of a drawing. They have 16 bits, so no sum of them overflows.
pub(super) fn number(call: &Call, at: usize) -> i32 {
    (call.int(at) as i16).into()
}

impl Frame {
    /// Does nothing for a drawing that is no shape, or that has no colour.
    pub(super) fn draw_shape(&mut self, drawing: Drawing, call: &Call) -> Option<()> {
        use Drawing::*;
        let int = |at| number(call, at);
        let (dot, colour) = (|at| (int(at), int(at + 1)), |at| Colour::of(int(at)));
        let area =
            |at| Area { x: int(at), y: int(at + 1), width: int(at + 2), height: int(at + 3) };
        let is_filled = matches!(drawing, FilledRectangle | FilledEllipse | FilledTriangle);
        let mut shape = |name, area: Area, colour, is_inside: &dyn Fn((i32, i32)) -> bool| {
            let has = |dot| area.has(dot) && is_inside(dot);
            let is_edge =
                |(x, y)| ![(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].into_iter().all(has);
            self.paint(Some(name), area, colour, |dot| has(dot) && (is_filled || is_edge(dot)));
        };
        match drawing {
            Dot => shape("dot", Area::spanning(dot(0), dot(0)), colour(2)?, &|_| true),
            Line => {
                let (from, to) = (dot(0), dot(2));
                shape("line", Area::spanning(from, to), colour(4)?, &|it| is_on_line(from, to, it));
            }
            Rectangle | FilledRectangle => {
                let area = area(0);
                let thickness = area.width.min(area.height);
                let radius = int(4).min(thickness / 2).max(0);
                let name = if thickness == 1 { "line" } else { "rectangle" };
                shape(name, area, colour(5)?, &|(x, y)| {
                    let beyond = |at: i32, size: i32| (radius - at.min(size - 1 - at)).max(0);
                    let away = (beyond(x - area.x, area.width), beyond(y - area.y, area.height));
                    is_in_ellipse(away, (radius, radius))
                });
            }
            Ellipse | FilledEllipse => {
                let ((x, y), radii) = (dot(0), dot(2));
                let area = Area::spanning((x - radii.0, y - radii.1), (x + radii.0, y + radii.1));
                let name = if radii.0 == radii.1 { "circle" } else { "ellipse" };
                shape(name, area, colour(4)?, &|it| is_in_ellipse((it.0 - x, it.1 - y), radii));
            }
            Triangle | FilledTriangle => {
                let [a, b, c] = [0, 2, 4].map(dot);
                let corner =
                    |end: fn(i32, i32) -> i32| (end(a.0, end(b.0, c.0)), end(a.1, end(b.1, c.1)));
                let area = Area::spanning(corner(i32::min), corner(i32::max));
                shape("triangle", area, colour(6)?, &|it| {
                    let edges = [(a, b), (b, c), (c, a)];
                    let sides = edges.map(|(from, to)| side(from, to, it).signum());
                    sides.iter().sum::<i64>().abs() == 3
                        || edges.iter().any(|&(from, to)| is_on_line(from, to, it))
                });
            }
            Bitmap => {
                let (bytes, area) = (call.bytes(0)?, area(2));
                self.paint(Some("bitmap"), area, colour(6)?, |(x, y)| {
                    let (column, row) = (x - area.x, y - area.y);
                    let byte = bytes.get((row * ((area.width + 7) / 8) + column / 8) as usize);
                    let bit = if call.uint(7) == 0 { 7 - column % 8 } else { column % 8 };
                    byte.is_some_and(|byte| byte >> bit & 1 != 0)
                });
            }
            _ => {}
        }
        Some(())
    }
}

/// Positive on one side of a line and negative on the other, and greater further from it.
fn side(from: Dot, to: Dot, dot: Dot) -> i64 {
    let product = |one: i32, other: i32| i64::from(one) * i64::from(other);
    product(to.0 - from.0, dot.1 - from.1) - product(to.1 - from.1, dot.0 - from.0)
}

/// A line has one dot for each step along its longer axis.
fn is_on_line(from: Dot, to: Dot, dot: Dot) -> bool {
    let area = Area::spanning(from, to);
    let length = i64::from(area.width.max(area.height) - 1).max(1);
    area.has(dot) && (-length..length).contains(&(2 * side(from, to, dot)))
}

/// The radii reach to the middle of the outermost dots, so each is half a dot longer here.
fn is_in_ellipse(away: Dot, radii: Dot) -> bool {
    let share = |away: i32, radius: i32| f64::from(away) / (f64::from(radius) + 0.5);
    let (x, y) = (share(away.0, radii.0), share(away.1, radii.1));
    x * x + y * y <= 1.0
}
