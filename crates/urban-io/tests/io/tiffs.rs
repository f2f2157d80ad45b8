//! TIFFs as other programs write them.

use std::io::Cursor;

use tiff_core::{Compression, ExtraSample, PhotometricInterpretation, Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriteSample, TiffWriter, WriteOptions};

pub(crate) const WEST: f64 = 499_800.0;
pub(crate) const NORTH: f64 = 5_001_000.0;

/// An image of one strip, which nothing places.
pub(crate) fn plain<T: TiffWriteSample>(cols: u32, rows: u32) -> ImageBuilder {
    ImageBuilder::new(cols, rows).sample_type::<T>().strips(rows)
}

pub(crate) trait Tagged: Sized {
    fn with(self, code: u16, value: TagValue) -> Self;

    fn placed(self, west: f64, north: f64, side: f64, epsg: u16) -> Self {
        let (model, key) = if epsg == 4326 { (2, 2048) } else { (1, 3072) };
        self.with(33550, TagValue::Double(vec![side, side, 0.0]))
            .with(33922, TagValue::Double(vec![0.0, 0.0, 0.0, west, north, 0.0]))
            .with(34735, TagValue::Short(vec![1, 1, 0, 2, 1024, 0, 1, model, key, 0, 1, epsg]))
    }

    /// Cells of 30 m in UTM zone 31.
    fn in_utm(self) -> Self {
        self.placed(WEST, NORTH, 30.0, 32631)
    }

    fn nodata(self, text: &str) -> Self {
        self.with(42113, TagValue::Ascii(text.into()))
    }
}

impl Tagged for ImageBuilder {
    fn with(self, code: u16, value: TagValue) -> Self {
        self.tag(Tag::new(code, value))
    }
}

pub(crate) fn rgb(image: ImageBuilder) -> ImageBuilder {
    image.samples_per_pixel(3).photometric(PhotometricInterpretation::Rgb)
}

pub(crate) fn with_alpha(image: ImageBuilder, bands: u16) -> ImageBuilder {
    let image = if bands == 4 { rgb(image) } else { image };
    image.samples_per_pixel(bands).extra_samples(vec![ExtraSample::UnassociatedAlpha])
}

/// The file, whose blocks are these. One that is `None` is left out, as in a sparse file.
pub(crate) fn of_blocks<'a, T: TiffWriteSample>(
    image: ImageBuilder,
    blocks: impl IntoIterator<Item = Option<&'a [T]>>,
) -> Vec<u8> {
    let mut writer = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::default()).unwrap();
    let image = writer.add_image(image.compression(Compression::Deflate)).unwrap();
    for (index, block) in blocks.into_iter().enumerate() {
        match block {
            Some(samples) => writer.write_block(&image, index, samples).unwrap(),
            None => writer.write_block_sparse(&image, index).unwrap(),
        }
    }
    writer.finish().unwrap().into_inner()
}

pub(crate) fn tiff<T: TiffWriteSample>(image: ImageBuilder, samples: &[T]) -> Vec<u8> {
    of_blocks(image, [Some(samples)])
}
