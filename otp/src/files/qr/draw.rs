//! Drawing a QR code as text, SVG or PNG.

use image::{ExtendedColorType, GrayImage, ImageEncoder, Luma, codecs::png::PngEncoder};
use qrcode::{
    Color, EcLevel, QrCode,
    render::{svg, unicode::Dense1x2},
};
use zeroize::Zeroizing;

use crate::SecretText;

/// The light border that scanners need, in modules.
const QUIET_ZONE: u32 = 4;
const MODULE_PIXELS: u32 = 8;

/// Why a QR code cannot be drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the account does not fit in a QR code; shorten its issuer or name")]
pub struct DrawError;

/// A QR code, ready to draw.
pub struct Code(QrCode);

impl Code {
    /// Encodes a text.
    pub fn new(text: &SecretText) -> Result<Self, DrawError> {
        let at_level = |level| QrCode::with_error_correction_level(text.expose(), level);
        at_level(EcLevel::M).or_else(|_| at_level(EcLevel::L)).map(Self).map_err(|_| DrawError)
    }

    /// Lines of block characters, two modules high, to be shown light on dark.
    pub fn to_text(&self) -> SecretText {
        let mut renderer = self.0.render();
        renderer.dark_color(Dense1x2::Light).light_color(Dense1x2::Dark).build().into()
    }

    /// An SVG document, black on white.
    pub fn to_svg(&self) -> SecretText {
        let mut renderer = self.0.render::<svg::Color>();
        renderer.module_dimensions(MODULE_PIXELS, MODULE_PIXELS).build().into()
    }

    /// A PNG file, black on white.
    pub fn to_png(&self) -> Result<Zeroizing<Vec<u8>>, DrawError> {
        let modules = QUIET_ZONE..QUIET_ZONE + self.0.width() as u32;
        let side = (modules.end + QUIET_ZONE) * MODULE_PIXELS;
        let picture = GrayImage::from_fn(side, side, |x, y| {
            let (x, y) = (x / MODULE_PIXELS, y / MODULE_PIXELS);
            let is_dark = modules.contains(&x)
                && modules.contains(&y)
                && self.0[((x - QUIET_ZONE) as usize, (y - QUIET_ZONE) as usize)] == Color::Dark;
            Luma([if is_dark { 0 } else { 255 }])
        });
        let mut png = Zeroizing::new(Vec::new());
        PngEncoder::new(&mut *png)
            .write_image(&picture, side, side, ExtendedColorType::L8)
            .map_err(|_| DrawError)?;
        Ok(png)
    }
}
