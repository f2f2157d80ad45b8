use std::io::Cursor;

use urban_core::Grid;
use urban_io::{Figure, Page, Picture, Provenance};

use crate::{UTM, frame, history, numbered};

fn decode(layer: &Grid<f64>) -> ((u32, u32), Vec<u8>) {
    let picture = Picture::of_layer(layer, &Provenance::new("test")).unwrap();
    let mut reader = png::Decoder::new(Cursor::new(picture.bytes())).read_info().unwrap();
    assert!(reader.info().uncompressed_latin1_text[0].text.contains("\"operation\":\"test\""));
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    (reader.info().size(), pixels)
}

#[test]
fn north_is_up_and_small_maps_are_enlarged_in_proportion() {
    let south_up = frame(8, [100.0, 0.0, 683_200.0, 0.0, 100.0, 1_166_000.0], "32618");
    let flipped = Grid::from_fn(south_up, |cell| ((7 - cell.row) * 10 + cell.col) as f64);
    let (size, pixels) = decode(&numbered(frame(8, UTM, "32618")));
    assert_eq!((size, pixels[0], pixels[800 * 800 - 1]), ((800, 800), 4, 255));
    assert!(decode(&flipped).1 == pixels);
    let oblong = frame(8, [100.0, 0.0, 683_200.0, 0.0, -50.0, 1_166_000.0], "32618");
    assert_eq!(decode(&numbered(oblong)).0, (800, 400));
}

#[test]
fn each_frame_of_an_animation_adds_its_step() {
    let picture = Picture::animation(&history(), &Provenance::new("test")).unwrap();
    let frames = gif::Decoder::new(picture.bytes()).unwrap().into_iter();
    let painted =
        frames.map(|frame| frame.unwrap().buffer.iter().filter(|&&pixel| pixel != 0).count());
    assert_eq!(painted.map(|pixels| pixels / 10_000).collect::<Vec<_>>(), [64, 5, 5, 5, 5]);
}

#[test]
fn text_in_a_page_stays_text() {
    let name = "\"><i>&";
    let record = Provenance::new(name);
    let figure =
        Figure::new(Picture::of_history(&history(), &record).unwrap(), name).with_caption(name);
    let page = Page::new(name).heading(name).paragraph(name).code(name).figures([figure]);
    let html = page.table([name], [[name]]).to_html(&record);
    assert!(!html.contains("<i>"));
    assert_eq!(html.matches("&quot;&gt;&lt;i&gt;&amp;").count(), 10);
}
