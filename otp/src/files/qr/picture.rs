//! From a picture's file to grey pixels, within the limits.

use std::io::Cursor;

use image::{
    DynamicImage, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits, Luma,
};
use memchr::memmem;

use crate::files::{
    FileError, Limit,
    limits::MAX_PIXELS,
    signature::{is_picture, picture_extension},
};

const TOO_LARGE: FileError = FileError::Beyond(Limit::PictureSize);
const UNDECODABLE: FileError = FileError::Damaged("the picture cannot be decoded");
/// Searching a picture takes some time, however small it is.
const MIN_CHARGED_PIXELS: u64 = 256 * 256;

fn format(file: &[u8]) -> Option<ImageFormat> {
    ImageFormat::from_extension(picture_extension(file)?)
}

/// Whether the mark that starts a frame is there more than once.
pub(crate) fn is_animated(file: &[u8]) -> bool {
    let mark: &[u8] = match format(file) {
        Some(ImageFormat::Gif) => b"\x21\xf9\x04",
        Some(ImageFormat::WebP) => b"ANMF",
        _ => return false,
    };
    // A GIF's block of four bytes ends with a zero, which chance bytes seldom do.
    let is_frame = |at: &usize| mark.len() == 4 || file.get(at + 7) == Some(&0);
    memmem::find_iter(file, mark).filter(is_frame).nth(1).is_some()
}

/// The pictures in one page or archive share the limit of a single one.
pub(crate) fn check_together<'a>(files: impl Iterator<Item = &'a [u8]>) -> Result<(), FileError> {
    let mut total = 0;
    for file in files.filter(|file| is_picture(file)) {
        total += match decoder(file) {
            Err(TOO_LARGE) => return Err(TOO_LARGE),
            other => other.map_or(0, |decoder| pixels(&decoder)).max(MIN_CHARGED_PIXELS),
        };
        if total > MAX_PIXELS {
            return Err(FileError::Beyond(Limit::Pictures));
        }
    }
    Ok(())
}

fn refusal(error: ImageError) -> FileError {
    if matches!(error, ImageError::Limits(_)) { TOO_LARGE } else { UNDECODABLE }
}

fn pixels(decoder: &impl ImageDecoder) -> u64 {
    let (width, height) = decoder.dimensions();
    u64::from(width) * u64::from(height)
}

/// Reads no more than the header.
fn decoder(file: &[u8]) -> Result<impl ImageDecoder, FileError> {
    let mut reader = ImageReader::with_format(Cursor::new(file), format(file).ok_or(UNDECODABLE)?);
    reader.limits(Limits::default());
    let decoder = reader.into_decoder().map_err(refusal)?;
    let (width, height) = decoder.dimensions();
    let is_too_large = pixels(&decoder) > MAX_PIXELS || width.max(height) > 65_535;
    if is_too_large { Err(TOO_LARGE) } else { Ok(decoder) }
}

/// The pixels of the largest lossy frame, which is decoded before it is compared with the canvas.
fn largest_webp_frame(file: &[u8]) -> u64 {
    let side = |low, high| u64::from(u16::from_le_bytes([low, high]) & 0x3fff);
    let frames =
        memmem::find_iter(file, b"VP8 ").filter_map(|at| match file.get(at + 11..at + 18)? {
            &[0x9d, 0x01, 0x2a, a, b, c, d] => Some(side(a, b) * side(c, d)),
            _ => None,
        });
    frames.max().unwrap_or(0)
}

pub(super) fn load(file: &[u8]) -> Result<GrayImage, FileError> {
    let mut decoder = decoder(file)?;
    // GIF and WebP decode a frame apart from the picture, and its own header may claim more.
    let frame_bytes = 4 * pixels(&decoder);
    let work_bytes = match format(file) {
        Some(ImageFormat::WebP) if largest_webp_frame(file) > pixels(&decoder) => {
            return Err(UNDECODABLE);
        }
        Some(ImageFormat::WebP) => 2 * frame_bytes,
        Some(ImageFormat::Gif) => {
            let mut limits = Limits::default();
            limits.max_alloc = Some(frame_bytes);
            decoder.set_limits(limits).map_err(refusal)?;
            frame_bytes
        }
        _ => 0,
    };
    // The decoded picture, and the grey copies that are searched.
    FileError::unless_room_for(decoder.total_bytes() + work_bytes.max(3 * pixels(&decoder)))?;
    let orientation = decoder.orientation();
    let mut picture = DynamicImage::from_decoder(decoder).map_err(refusal)?;
    picture = DynamicImage::ImageLuma8(flatten(picture));
    if let Ok(orientation) = orientation {
        picture.apply_orientation(orientation);
    }
    let mut picture = picture.into_luma8();
    if picture.is_empty() {
        return Err(UNDECODABLE);
    }
    stretch_contrast(&mut picture);
    Ok(picture)
}

/// The reader takes a faint code for a blank area.
fn stretch_contrast(picture: &mut [u8]) {
    let (darkest, lightest) =
        picture.iter().fold((255, 0), |(low, high), grey| (*grey.min(&low), *grey.max(&high)));
    if let range @ 1..255 = u16::from(lightest.saturating_sub(darkest)) {
        for grey in picture {
            *grey = (u16::from(*grey - darkest) * 255 / range) as u8;
        }
    }
}

/// Lays a transparent picture on grey, against which both black and white modules show.
fn flatten(picture: DynamicImage) -> GrayImage {
    if !picture.color().has_alpha() {
        return picture.into_luma8();
    }
    let picture = picture.into_luma_alpha8();
    GrayImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [grey, alpha] = picture.get_pixel(x, y).0.map(u16::from);
        Luma([((grey * alpha + 128 * (255 - alpha)) / 255) as u8])
    })
}
