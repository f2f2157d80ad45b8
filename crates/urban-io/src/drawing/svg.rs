use geo::Coord;

use super::{Anchor, Drawing, INK, Label, Mark, PAPER, Path};
use crate::provenance::KEY;
use crate::text::escape;
use crate::{Picture, Provenance};

impl Drawing {
    /// The drawing as an SVG. Its text stays text, in the viewer's own sans-serif face.
    pub fn to_svg(&self, provenance: &Provenance) -> Picture {
        let Self { width, height, marks } = self;
        let marks: String = marks.iter().map(element).collect();
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Ubuntu, Helvetica, Arial, sans-serif\" \
             fill=\"#{INK:x}\" fill-rule=\"evenodd\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\">\n<metadata id=\"{KEY}\">{provenance}</metadata>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#{PAPER:x}\"/>\n{marks}</svg>\n"
        );
        Picture { media_type: "image/svg+xml", bytes: svg.into_bytes() }
    }
}

fn element(mark: &Mark) -> String {
    match mark {
        // In pieces, since XML parsers limit the length of an attribute.
        Mark::Strokes { paths, colour, width } => {
            let style = format!("fill=\"none\" stroke=\"#{colour:x}\" stroke-width=\"{width:.2}\"");
            paths.chunks(1000).map(|it| format!("<path {style} d=\"{}\"/>\n", data(it))).collect()
        }
        Mark::Area { rings, colour } => {
            format!("<path fill=\"#{colour:x}\" d=\"{}\"/>\n", data(rings))
        }
        Mark::Dots { centres, colour, radius, opacity } => {
            let dot = |Coord { x, y }: &Coord| {
                format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\"/>")
            };
            let dots: String = centres.iter().map(dot).collect();
            format!("<g fill=\"#{colour:x}\" fill-opacity=\"{opacity:.2}\">{dots}</g>\n")
        }
        Mark::Text(Label { text, place: Coord { x, y }, size, anchor }) => {
            let (side, angle) = match anchor {
                Anchor::Start => ("start", 0),
                Anchor::Middle => ("middle", 0),
                Anchor::End => ("end", 0),
                Anchor::Upright => ("middle", -90),
            };
            format!(
                "<text transform=\"translate({x:.1} {y:.1}) rotate({angle})\" \
                 font-size=\"{size:.1}\" text-anchor=\"{side}\">{}</text>\n",
                escape(text)
            )
        }
    }
}

fn data(paths: &[Path]) -> String {
    let step = |(position, Coord { x, y }): (usize, &Coord)| {
        format!("{}{x:.2} {y:.2}", if position == 0 { 'M' } else { 'L' })
    };
    paths.iter().flat_map(|path| path.iter().enumerate().map(step)).collect()
}
