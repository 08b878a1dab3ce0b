//! Lays a timeline out, and writes it as SVG.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::content::{Lane, Timeline};
use super::mark::{Mark, Style};
use crate::base::units::Time;
use crate::present::output::escape::xml;
use crate::scenario::settings::Mechanism;

pub const WIDTH_PX: f64 = 960.0;
const MARGIN_PX: f64 = 16.0;
const LEFT_PX: f64 = 140.0;
const PLOT_PX: f64 = 790.0;
const LINE_PX: f64 = 18.0;
/// From the top of a lane to the line on which its frames stand.
const BASELINE_PX: f64 = 62.0;
/// The heights of the faintest frame and of the loudest.
const FRAME_PX: [f64; 2] = [15.0, 46.0];
const CHARACTER_PX: f64 = 6.4;
/// The least distance between two signs of loss, which would otherwise run together.
const SIGN_SPACING_PX: f64 = 9.0;

pub struct Area {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

pub struct Picture<'a> {
    timeline: &'a Timeline,
    notes: Vec<String>,
    top: f64,
    lane_px: f64,
    /// The powers that [`FRAME_PX`] stand for.
    powers_dbm: [f64; 2],
}

impl Picture<'_> {
    pub fn of(timeline: &Timeline) -> Picture<'_> {
        let powers = timeline.marks.iter().filter_map(|mark| mark.power_dbm);
        let powers_dbm = powers.fold([0.0, 20.0], |[least, most], power| [power.min(least), power.max(most)]);
        let (notes, lane_px) = (timeline.left_out(), BASELINE_PX + if timeline.has_frames() { 30.0 } else { 10.0 });
        Picture { timeline, top: 44.0 + LINE_PX * (notes.len() + 2) as f64, notes, lane_px, powers_dbm }
    }

    fn lane_top(&self, lane: usize) -> f64 {
        self.top + lane as f64 * self.lane_px
    }

    pub fn height(&self) -> f64 {
        self.lane_top(self.timeline.lanes.len()) + 46.0
    }

    fn x(&self, time: Time) -> f64 {
        let span = self.timeline.span;
        LEFT_PX + PLOT_PX * ((time - span.start).ns() / span.length().ns()).clamp(0.0, 1.0)
    }

    pub fn area(&self, mark: &Mark) -> Area {
        let (below_baseline, height) = match mark.style {
            Style::Data | Style::Rts | Style::Reply | Style::Lost => {
                let [least, most] = self.powers_dbm;
                let share = mark.power_dbm.map_or(0.0, |power| (power - least) / (most - least));
                let height = FRAME_PX[0] + share * (FRAME_PX[1] - FRAME_PX[0]);
                (-height, height)
            }
            Style::Txop | Style::Wait | Style::Backoff | Style::Freeze => (2.0, 9.0),
            Style::Nav => (13.0, 6.0),
            Style::ReceiverNav => (20.0, 5.0),
            Style::Dropped => (2.0 - BASELINE_PX, 8.0),
        };
        let (x, y) = (self.x(mark.span.start), self.lane_top(mark.lane) + BASELINE_PX + below_baseline);
        Area { x, y, width: (self.x(mark.span.end) - x).max(0.4), height }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (timeline, height, style) = (self.timeline, self.height(), include_str!("picture.css"));
        let size = format!(r#"width="{WIDTH_PX}" height="{height}""#);
        writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {WIDTH_PX} {height}">"#)?;
        writeln!(out, "<style>\n{style}</style>\n<rect {size} fill=\"#fff\"/>")?;
        let mut mechanisms = Mechanism::ALL.to_vec();
        mechanisms.retain(|mechanism| timeline.lanes.iter().any(|lane| lane.mechanism == *mechanism));
        let titles: Vec<&str> = mechanisms.iter().map(|mechanism| mechanism.title()).collect();
        let title = format!("{} under {}", shortened(&timeline.title, 50), titles.join(" and "));
        text(out, "title", [MARGIN_PX, 26.0], &title)?;
        let [least, most] = self.powers_dbm;
        let standard = timeline.names.network.deployment.shared.standard;
        let scale = format!(
            "{standard} · {} fidelity · a bar's height is its power, {least:.0} to {most:.0} dBm",
            timeline.fidelity
        );
        text(out, "small", [MARGIN_PX, 44.0], &scale)?;
        for (line, note) in self.notes.iter().enumerate() {
            text(out, "note", [MARGIN_PX, 44.0 + LINE_PX * (line + 1) as f64], &format!("Note: {note}"))?;
        }
        self.write_legend(out, &mechanisms)?;
        self.write_axis(out)?;
        timeline.lanes.iter().enumerate().try_for_each(|(index, lane)| self.write_lane(out, index, lane))?;
        writeln!(out, "</svg>")
    }

    fn write_legend(&self, out: &mut dyn Write, mechanisms: &[Mechanism]) -> io::Result<()> {
        let (has_frames, y, mut x) = (self.timeline.has_frames(), self.top - 20.0, MARGIN_PX);
        for mechanism in mechanisms {
            rect(out, &format!("data {}", mechanism.name()), &Area { x, y, width: 12.0, height: 10.0 })?;
            x += 13.0;
        }
        let keys = [
            (Style::Data, if has_frames { "data" } else { "TXOP" }),
            (Style::Rts, "RTS"),
            (Style::Reply, "CTS, Ack"),
            (Style::Lost, if has_frames { "not decoded" } else { "delivered nothing" }),
            (Style::Dropped, "dropped"),
            (Style::Wait, "waiting"),
            (Style::Backoff, "backoff"),
            (Style::Freeze, "frozen"),
            (Style::Nav, "sender's NAV"),
            (Style::ReceiverNav, "receiver's NAV"),
        ];
        x -= 13.0;
        for (style, name) in keys.into_iter().filter(|key| has_frames || matches!(key.0, Style::Data | Style::Lost)) {
            match style {
                Style::Data => {}
                Style::Dropped => sign(out, style, [x + 6.0, y + 5.0])?,
                _ => rect(out, class(style), &Area { x, y, width: 12.0, height: 10.0 })?,
            }
            if style == Style::Lost {
                sign(out, style, [x + 6.0, y + 5.0])?;
            }
            text(out, "key", [x + 17.0, y + 9.0], name)?;
            x += 30.0 + name.len() as f64 * CHARACTER_PX;
        }
        Ok(())
    }

    fn write_axis(&self, out: &mut dyn Write) -> io::Result<()> {
        let (span, bottom) = (self.timeline.span, self.lane_top(self.timeline.lanes.len()));
        let mut steps_ns = (0..16).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
        let step_ns = steps_ns.find(|step| step * 8 >= span.length().0).unwrap_or(span.length().0);
        let decimals = 6_u32.saturating_sub(step_ns.ilog10()) as usize;
        for tick in span.start.ticks_before(Time(step_ns))..=span.end.0 / step_ns {
            let time = Time(tick * step_ns);
            let x = self.x(time);
            rect(out, "rule", &Area { x: x - 0.5, y: self.top, width: 1.0, height: bottom - self.top + 4.0 })?;
            text(out, "tick", [x, bottom + 17.0], &format!("{:.decimals$}", time.us() / 1e3))?;
        }
        text(out, "tick", [LEFT_PX + PLOT_PX / 2.0, bottom + 36.0], "time since the start of the warm-up (ms)")?;
        rect(out, "rule", &Area { x: MARGIN_PX, y: bottom, width: LEFT_PX + PLOT_PX - MARGIN_PX, height: 1.0 })
    }

    fn write_lane(&self, out: &mut dyn Write, index: usize, lane: &Lane) -> io::Result<()> {
        let top = self.lane_top(index);
        rect(out, "rule", &Area { x: MARGIN_PX, y: top, width: LEFT_PX + PLOT_PX - MARGIN_PX, height: 1.0 })?;
        text(out, "name", [MARGIN_PX, top + 28.0], &shortened(&lane.name, 13))?;
        let channel = lane.primary_channel.map(|number| format!(" · ch {number}")).unwrap_or_default();
        text(out, "small", [MARGIN_PX, top + 44.0], &format!("{}{channel}", lane.mechanism.title()))?;
        let tally = match (lane.failures, lane.txops) {
            (0, 1) => "1 TXOP ended".into(),
            (0, txops) => format!("{txops} TXOPs ended"),
            (failures, txops) => format!("{failures} of {txops} failed"),
        };
        text(out, if lane.failures > 0 { "note" } else { "small" }, [MARGIN_PX, top + 59.0], &tally)?;

        let mut signs = Vec::new();
        for mark in self.timeline.marks.iter().filter(|mark| mark.lane == index) {
            let area = self.area(mark);
            let middle = area.x + area.width / 2.0;
            if matches!(mark.style, Style::Lost | Style::Dropped) {
                signs.push((mark.style, [middle, if mark.style == Style::Lost { area.y - 6.0 } else { area.y + 4.0 }]));
            }
            match mark.style {
                Style::Dropped => continue,
                Style::Data | Style::Txop => {
                    rect(out, &format!("{} {}", class(mark.style), lane.mechanism.name()), &area)?
                }
                style => rect(out, class(style), &area)?,
            }
            if mark.lost_share > 0.0 {
                rect(out, "lost", &Area { height: (area.height * mark.lost_share).max(1.5), ..area })?;
            }
            if let Some(label) = mark.labels.iter().find(|label| label.width() as f64 * CHARACTER_PX + 2.0 < area.width)
            {
                let is_pale =
                    mark.style == Style::Reply || (mark.style, lane.mechanism) == (Style::Data, Mechanism::Sr);
                text(out, if is_pale { "tick" } else { "label" }, [middle, area.y + area.height / 2.0 + 4.0], label)?;
            }
        }
        signs.sort_by(|a, b| (a.0 as u8).cmp(&(b.0 as u8)).then(a.1[0].total_cmp(&b.1[0])));
        signs.dedup_by(|next, kept| next.0 == kept.0 && next.1[0] - kept.1[0] < SIGN_SPACING_PX);
        signs.into_iter().try_for_each(|(style, at)| sign(out, style, at))
    }
}

fn class(style: Style) -> &'static str {
    match style {
        Style::Data => "data",
        Style::Rts => "rts",
        Style::Reply => "reply",
        Style::Lost => "lost",
        Style::Txop => "txop",
        Style::Wait => "wait",
        Style::Backoff => "backoff",
        Style::Freeze => "freeze",
        Style::Nav => "nav",
        Style::ReceiverNav => "station-nav",
        Style::Dropped => "dropped",
    }
}

fn rect(out: &mut dyn Write, class: &str, Area { x, y, width, height }: &Area) -> io::Result<()> {
    writeln!(out, r#"<rect class="{class}" x="{x:.2}" y="{y:.1}" width="{width:.2}" height="{height:.1}"/>"#)
}

fn text(out: &mut dyn Write, class: &str, [x, y]: [f64; 2], text: &str) -> io::Result<()> {
    writeln!(out, r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{}</text>"#, xml(text))
}

/// A cross for what was not decoded and a triangle for dropped packets, so that colour is never the only cue.
fn sign(out: &mut dyn Write, style: Style, [x, y]: [f64; 2]) -> io::Result<()> {
    let (class, path) = match style {
        Style::Lost => ("cross", "m-2.5 -2.5l5 5m0 -5l-5 5"),
        _ => (class(style), "m-4 -3h8l-4 7z"),
    };
    writeln!(out, r#"<path class="{class}" d="M{x:.1} {y:.1}{path}"/>"#)
}

fn shortened(text: &str, most_columns: usize) -> String {
    let too_long = text.char_indices().find(|&(at, next)| text[..at + next.len_utf8()].width() > most_columns);
    too_long.map_or(text.into(), |(at, _)| format!("{}…", &text[..at]))
}
