//! A page of headings, tables and figures in one HTML file.

use crate::figure::Figure;
use crate::{Picture, escape, svg};

/// An HTML page that needs no other file, built from the top down.
///
/// ```
/// let mut page = pb_figures::Page::new("Forces <at a glance>");
/// page.heading("Pairs").table(&["distance", "force"], [["3", "41.2"], ["4", "4.6"]]);
/// assert!(page.finish().contains("&lt;at a glance&gt;"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Page {
    title: String,

    /// The links to the headings.
    contents: Vec<String>,
    /// What stands above the first heading.
    lead: String,
    body: String,
}

impl Page {
    /// An empty page.
    pub fn new(title: &str) -> Self {
        Self {
            title: escape(title),
            ..Self::default()
        }
    }

    fn push(&mut self, html: String) -> &mut Self {
        let part = if self.contents.is_empty() {
            &mut self.lead
        } else {
            &mut self.body
        };
        part.push_str(&html);
        part.push('\n');
        self
    }

    /// Opens a section, which the list at the top links to.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        let (number, text) = (self.contents.len(), escape(text));
        self.contents
            .push(format!("<a href=\"#section{number}\">{text}</a>"));
        self.push(format!("<h2 id=\"section{number}\">{text}</h2>"))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.push(format!("<p>{}</p>", escape(text)))
    }

    /// Adds a paragraph that is marked as a failure.
    pub fn failure(&mut self, text: &str) -> &mut Self {
        self.marked("failure", text)
    }

    /// Adds a paragraph that is marked as a warning.
    pub fn warning(&mut self, text: &str) -> &mut Self {
        self.marked("warning", text)
    }

    /// Adds a paragraph in small print.
    pub fn aside(&mut self, text: &str) -> &mut Self {
        self.marked("aside", text)
    }

    fn marked(&mut self, class: &str, text: &str) -> &mut Self {
        self.push(format!("<p class=\"{class}\">{}</p>", escape(text)))
    }

    /// Adds a table, unless it has no rows.
    pub fn table<Row: IntoIterator<Item: AsRef<str>>>(
        &mut self,
        header: &[&str],
        rows: impl IntoIterator<Item = Row>,
    ) -> &mut Self {
        let cell = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escape(text));
        let row = |row: Row| {
            format!(
                "<tr>{}</tr>\n",
                row.into_iter()
                    .map(|text| cell("td", text.as_ref()))
                    .collect::<String>()
            )
        };
        let rows: String = rows.into_iter().map(row).collect();
        if rows.is_empty() {
            return self;
        }
        let header: String = header.iter().map(|text| cell("th", text)).collect();
        self.push(format!(
            "<div class=\"table\"><table>\n<tr>{header}</tr>\n{rows}</table></div>"
        ))
    }

    /// Adds a figure with its caption, and a link to its data file if it has one.
    pub fn figure(&mut self, figure: &Figure) -> &mut Self {
        let data = figure
            .data_file
            .as_ref()
            .map(|file| format!(" Data: {}", link(file)));
        self.drawing(
            &svg(figure),
            &(escape(&figure.caption) + &data.unwrap_or_default()),
        )
    }

    /// Adds a picture of spheres. The `caption` is followed by what the picture leaves out or enlarges.
    pub fn picture(&mut self, picture: &Picture, caption: &str) -> &mut Self {
        let (svg, remarks) = picture.draw();
        self.drawing(&svg, &escape(&format!("{caption}{remarks}")))
    }

    /// Adds a drawing of our own making, with a caption in HTML.
    fn drawing(&mut self, svg: &str, caption: &str) -> &mut Self {
        self.push(format!(
            "<figure>\n{svg}<figcaption>{caption}</figcaption></figure>"
        ))
    }

    /// Adds links to files that lie beside the page.
    pub fn files<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) -> &mut Self {
        let links: Vec<_> = names.into_iter().map(link).collect();
        match links.is_empty() {
            true => self,
            false => self.push(format!("<p>Files: {}</p>", links.join(", "))),
        }
    }

    /// The whole document.
    pub fn finish(&self) -> String {
        let Self {
            title, lead, body, ..
        } = self;
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{lead}<nav>{}</nav>\n{body}</body>\n</html>\n",
            include_str!("style.css"),
            self.contents.join("\n")
        )
    }
}

/// A link to a relative path. With its colons encoded, no name can be taken for an address.
fn link(file: &str) -> String {
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_./".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!(
        "<a href=\"{}\">{}</a>",
        file.trim_start_matches('/')
            .bytes()
            .map(encode)
            .collect::<String>(),
        escape(file)
    )
}
