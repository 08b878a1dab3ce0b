//! A timeline as a page that needs no script and no other file. A box over each mark carries its details.

use std::io::{self, Write};

use super::content::Timeline;
use super::draw::{Picture, WIDTH_PX};
use crate::present::output::escape::xml;

pub fn write(out: &mut dyn Write, timeline: &Timeline, picture: &Picture) -> io::Result<()> {
    let (title, style) = (xml(&timeline.title), include_str!("page.css"));
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, "<title>{title}: timeline</title>\n<style>\n{style}</style>\n</head>\n<body>\n<main>")?;
    picture.write(out)?;
    for (index, mark) in timeline.marks.iter().enumerate() {
        let area = picture.area(mark);
        let [left, width] = [area.x, area.width].map(|px| 100.0 * px / WIDTH_PX);
        let [top, height] = [area.y, area.height].map(|px| 100.0 * px / picture.height());
        let place = format!("left:{left:.3}%;top:{top:.3}%;width:{width:.3}%;height:{height:.3}%");
        let (side, details) = (if left > 60.0 { "late" } else { "early" }, xml(&mark.details));
        writeln!(out, r#"<a id="mark-{index}" class="{side}" style="{place}" aria-label="{details}"></a>"#)?;
    }
    writeln!(out, "</main>\n<p>Point at anything in a lane for its details.</p>\n</body>\n</html>")
}
