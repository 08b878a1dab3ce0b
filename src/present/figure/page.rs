//! One HTML page that needs no other file, no script and no network. All text given to it stays text.

use std::fs;
use std::path::{Path, PathBuf};

use super::canvas::Canvas;
use crate::base::error::{Error, Result};
use crate::present::output::escape::xml;
use crate::present::output::file::OutputFile;

const PAGE_FILE: &str = "report.html";
const FIGURES_FOLDER: &str = "figures";

pub struct Page {
    title: String,
    headings: Vec<String>,
    body: String,
    /// The name and the bytes of each figure's files.
    files: Vec<(String, Vec<u8>)>,
}

/// A cell of a table. Text converts into a plain one.
pub struct Cell {
    text: String,
    is_good: Option<bool>,
}

impl Cell {
    /// A cell that is shaded as good or as bad.
    pub fn judged(text: impl Into<String>, is_good: bool) -> Cell {
        Cell { text: text.into(), is_good: Some(is_good) }
    }

    fn is_number_or_blank(&self) -> bool {
        let unsigned = self.text.trim_start_matches(['+', '-', '−', '–', '∞']);
        unsigned.is_empty()
            || unsigned.starts_with("none ")
            || (self.text.len() < 40 && unsigned.starts_with(|first: char| first.is_ascii_digit()))
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Cell {
        Cell { text: text.into(), is_good: None }
    }
}

impl Page {
    pub fn new(title: &str) -> Page {
        Page { title: xml(title), headings: Vec::new(), body: String::new(), files: Vec::new() }
    }

    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2 id=\"part-{}\">{}</h2>\n", self.headings.len(), xml(text));
        self.headings.push(xml(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", xml(text));
    }

    /// Shows text that is laid out in columns already.
    pub fn verbatim(&mut self, text: &str) {
        self.body += &format!("<pre>{}</pre>\n", xml(text));
    }

    /// Columns of numbers are set to the right.
    pub fn table(&mut self, header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<Cell>>) {
        let rows: Vec<Vec<Cell>> = rows.into_iter().collect();
        let is_numeric = |column| rows.iter().filter_map(|row| row.get(column)).all(Cell::is_number_or_blank);
        let classes: Vec<&str> = (0..header.len()).map(|at| if is_numeric(at) { "number" } else { "text" }).collect();
        self.body += "<div class=\"table\"><table>\n<tr>";
        for (name, class) in header.iter().zip(&classes) {
            self.body += &format!("<th class=\"{class}\">{}</th>", xml(name.as_ref()));
        }
        for row in &rows {
            self.body += "</tr>\n<tr>";
            for (cell, class) in row.iter().zip(&classes) {
                let mark = cell.is_good.map_or("", |is_good| if is_good { " good" } else { " bad" });
                self.body += &format!("<td class=\"{class}{mark}\">{}</td>", xml(&cell.text));
            }
        }
        self.body += "</tr>\n</table></div>\n";
    }

    /// Shows a picture, and keeps it as SVG and as PDF. `name` names those files, so it is never a user's text.
    pub fn figure(&mut self, name: &str, picture: &Canvas, caption: &str) {
        assert!(name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)), "{name}");
        let svg = picture.svg();
        self.body += &format!("<figure id=\"{name}\">\n{svg}<figcaption>{}", xml(caption));
        for (file, bytes) in [(format!("{name}.svg"), svg.into_bytes()), (format!("{name}.pdf"), picture.pdf())] {
            self.body += &format!(" <a href=\"{FIGURES_FOLDER}/{file}\">{file}</a>");
            self.files.push((file, bytes));
        }
        self.body += "</figcaption>\n</figure>\n";
    }

    /// Shows a picture that gets no file of its own.
    pub fn inline(&mut self, svg: &str) {
        self.body += &format!("<figure>\n{svg}</figure>\n");
    }

    pub fn html(&self) -> String {
        let link = |(index, heading)| format!("<a href=\"#part-{index}\">{heading}</a>\n");
        let links: String = self.headings.iter().enumerate().map(link).collect();
        let (title, body, style) = (&self.title, &self.body, include_str!("page.css"));
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n<nav>\n{links}</nav>\n{body}</body>\n</html>\n"
        )
    }

    /// Writes the page and each figure into `folder`, and returns the page's path.
    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        let write = |path: &Path, bytes: &[u8]| OutputFile::create(path, &[])?.fill(|out| out.write_all(bytes));
        let (figures, page) = (folder.join(FIGURES_FOLDER), folder.join(PAGE_FILE));
        fs::create_dir_all(&figures).map_err(|cause| Error::writing(&figures, cause))?;
        self.files.iter().try_for_each(|(file, bytes)| write(&figures.join(file), bytes))?;
        write(&page, self.html().as_bytes()).map(|()| page)
    }
}
