//! Reports as single HTML files.

use crate::provenance::KEY;
use crate::text::escape;
use crate::{Picture, Provenance};

/// A picture with a title and a caption.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Figure {
    picture: Picture,
    title: String,
    caption: String,
}

impl Figure {
    /// A figure with no caption yet. The title is also the picture's alternative text.
    pub fn new(picture: Picture, title: impl Into<String>) -> Self {
        Self { picture, title: title.into(), caption: String::new() }
    }

    /// Adds a line under the title.
    #[must_use]
    pub fn with_caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    fn to_html(&self) -> String {
        let (source, title, caption) =
            (self.picture.data_uri(), escape(&self.title), escape(&self.caption));
        format!(
            "<figure><img src=\"{source}\" alt=\"{title}\">\
             <figcaption><b>{title}</b>{caption}</figcaption></figure>"
        )
    }
}

/// A self-contained HTML page: no scripts, and nothing to fetch. All text stays text.
///
/// ```
/// use urban_io::{Page, Provenance};
///
/// let page = Page::new("Growth")
///     .heading("Totals")
///     .paragraph("Cells built where slope < 10%.")
///     .table(["Year", "Cells"], [["2000", "3453"], ["2010", "4837"]]);
/// assert!(page.to_html(&Provenance::new("report")).contains("slope &lt; 10%"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page {
    title: String,
    body: String,
}

impl Page {
    /// A page with only its title.
    pub fn new(title: &str) -> Self {
        Self { title: escape(title), body: String::new() }
    }

    /// Starts a section.
    #[must_use]
    pub fn heading(self, text: &str) -> Self {
        self.add("h2", "", &escape(text))
    }

    /// Adds a paragraph.
    #[must_use]
    pub fn paragraph(self, text: &str) -> Self {
        self.add("p", "", &escape(text))
    }

    /// Adds a command or other code, with its line breaks kept.
    #[must_use]
    pub fn code(self, text: &str) -> Self {
        self.add("pre", "", &escape(text))
    }

    /// Adds figures side by side, in as many rows as they need.
    #[must_use]
    pub fn figures(self, figures: impl IntoIterator<Item = Figure>) -> Self {
        let figures: String = figures.into_iter().map(|figure| figure.to_html()).collect();
        self.add("div", " class=\"figures\"", &figures)
    }

    /// Adds a table. All columns but the first are set flush right, as for numbers.
    #[must_use]
    pub fn table(
        self,
        header: impl IntoIterator<Item: AsRef<str>>,
        rows: impl IntoIterator<Item: IntoIterator<Item: AsRef<str>>>,
    ) -> Self {
        let rows: String = rows.into_iter().map(|cells| row("td", cells)).collect();
        let table =
            format!("<table><thead>{}</thead><tbody>{rows}</tbody></table>", row("th", header));
        self.add("div", " class=\"table\"", &table)
    }

    /// The whole document, with `provenance` in its head.
    pub fn to_html(&self, provenance: &Provenance) -> String {
        let (Self { title, body }, record) = (self, escape(&provenance.to_string()));
        let style = include_str!("style.css");
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta name=\"{KEY}\" content=\"{record}\">\n<title>{title}</title>\n\
             <style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }

    fn add(mut self, tag: &str, attributes: &str, html: &str) -> Self {
        self.body += &format!("<{tag}{attributes}>{html}</{tag}>\n");
        self
    }
}

fn row(tag: &str, cells: impl IntoIterator<Item: AsRef<str>>) -> String {
    let cells = cells.into_iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell.as_ref())));
    format!("<tr>{}</tr>", cells.collect::<String>())
}
