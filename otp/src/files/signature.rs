//! Knowing a picture or an archive by its first bytes, with no parser.

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    // The others start an empty archive, and one that was allowed to span disks.
    [b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08"].iter().any(|mark| bytes.starts_with(*mark))
}

pub(crate) fn picture_extension(file: &[u8]) -> Option<&'static str> {
    let is_at = |offset, mark| file.get(offset..).is_some_and(|rest: &[u8]| rest.starts_with(mark));
    // Text may start with `BM` too, but not go on with the size of a bitmap's header.
    let is_bitmap = matches!(file.get(14..18), Some([12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0]));
    [
        (is_at(0, b"\x89PNG"), "png"),
        (is_at(0, b"\xff\xd8\xff"), "jpeg"),
        (is_at(0, b"RIFF") && is_at(8, b"WEBP"), "webp"),
        (is_at(0, b"GIF87a") || is_at(0, b"GIF89a"), "gif"),
        (is_at(0, b"BM") && is_bitmap, "bmp"),
    ]
    .into_iter()
    .find_map(|(is_it, extension)| is_it.then_some(extension))
}

pub(crate) fn is_picture(file: &[u8]) -> bool {
    picture_extension(file).is_some()
}
