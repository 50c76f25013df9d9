//! The tray's icon: a white padlock on a badge of its own, so that it reads on any panel.
//! Shapes are laid out on a grid of 16 by 16, which keeps them sharp at the smallest size.

const GRID: f32 = 16.0;
const SLATE: [f32; 3] = [108.0, 117.0, 133.0];
const INDIGO: [f32; 3] = [91.0, 84.0, 232.0];
const AMBER: [f32; 3] = [251.0, 176.0, 36.0];
const WHITE: [f32; 3] = [255.0; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Icon {
    pub(crate) is_open: bool,
    pub(crate) has_warning: bool,
}

impl Icon {
    /// A square of RGBA pixels, row by row, not premultiplied.
    pub(crate) fn pixels(self, size: u8) -> impl Iterator<Item = [u8; 4]> {
        let scale = f32::from(size) / GRID;
        let centre = move |at: u8| (f32::from(at) + 0.5) / scale;
        (0..size)
            .flat_map(move |y| (0..size).map(move |x| self.pixel((centre(x), centre(y)), scale)))
    }

    fn pixel(self, point: (f32, f32), scale: f32) -> [u8; 4] {
        let coverage = |distance: f32| (0.5 - distance * scale).clamp(0.0, 1.0);
        let dot =
            if self.has_warning { rounded_box(point, [9.5, 9.5, 16.0, 16.0], 3.25) } else { GRID };
        let badge = rounded_box(point, [0.0, 0.0, GRID, GRID], 3.5);
        let mut colour = if self.is_open { INDIGO } else { SLATE };
        for (layer, distance) in [(WHITE, self.padlock(point)), (AMBER, dot)] {
            for (below, above) in colour.iter_mut().zip(layer) {
                *below += (above - *below) * coverage(distance);
            }
        }
        let [red, green, blue] = colour.map(|channel| channel.round() as u8);
        [red, green, blue, (coverage(badge.min(dot)) * 255.0).round() as u8]
    }

    /// The distance to the padlock; negative inside it.
    fn padlock(self, point: (f32, f32)) -> f32 {
        // An open shackle has swung out to the side.
        let (left, shackle) = if self.is_open { (2.0, 7.5) } else { (4.0, 5.0) };
        let body = rounded_box(point, [left, 7.0, left + 8.0, 13.0], 1.2);
        let keyhole = rounded_box(point, [left + 3.1, 8.8, left + 4.9, 11.2], 0.9);
        let ring = rounded_box(point, [shackle + 0.7, 3.2, shackle + 5.3, 12.0], 2.3).abs() - 0.7;
        body.max(-keyhole).min(ring.max(point.1 - 7.5))
    }
}

/// The distance to a box with rounded corners; negative inside it.
fn rounded_box((x, y): (f32, f32), [left, top, right, bottom]: [f32; 4], radius: f32) -> f32 {
    let across = (left - x).max(x - right) + radius;
    let down = (top - y).max(y - bottom) + radius;
    across.max(0.0).hypot(down.max(0.0)) + across.max(down).min(0.0) - radius
}
