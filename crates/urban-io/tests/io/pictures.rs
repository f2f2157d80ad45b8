use std::io::Cursor;

use urban_core::Grid;
use urban_io::{Figure, Page, Picture, Provenance};

use crate::{UTM, frame, history, numbered};

// Places in the palette.
const PAPER: u8 = 1;
const LOWEST: u8 = 16;
const HIGHEST: u8 = 255;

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
    let ((width, height), pixels) = decode(&numbered(frame(8, UTM, "32618")));
    let last_row = &pixels[799 * width as usize..];
    assert_eq!((height, pixels[0], last_row[799], last_row[800]), (800, LOWEST, HIGHEST, PAPER));
    assert!(decode(&flipped).1 == pixels);
    let oblong = frame(8, [100.0, 0.0, 683_200.0, 0.0, -50.0, 1_166_000.0], "32618");
    assert_eq!(decode(&numbered(oblong)).0, (width, 400));
}

#[test]
fn a_colour_bar_runs_from_the_highest_value_down_whatever_the_range() {
    for [low, high] in [[0.0, 1.0], [3.0, 3.0], [-f64::MAX, f64::MAX], [0.0, 5e-324], [f64::NAN; 2]]
    {
        let layer = Grid::from_fn(frame(8, UTM, "32618"), |cell| [low, high][cell.col % 2]);
        let ((width, _), pixels) = decode(&layer);
        let bar: Vec<u8> =
            pixels.chunks(width as usize).map(|row| row[825]).filter(|&it| it >= LOWEST).collect();
        assert_eq!((bar[0], bar[bar.len() - 1]), (HIGHEST, LOWEST));
        assert!(bar.is_sorted_by(|a, b| a >= b));
    }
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
