//! The chains of the paper's two-BSS example, side by side.

use crate::base::error::Result;
use crate::base::limits;
use crate::chain::{Chain, Group, Transition};
use crate::present::figure::{Anchor, At, Canvas, Colour, INK, PAGE_PX, TEXT_PX, WHITE, colour_of};
use crate::scenario::settings::Mechanism;
use crate::scenario::{Scenario, examples};

const HEIGHT_PX: f64 = 290.0;
const RADIUS_PX: f64 = 24.0;
const SMALL_TEXT_PX: f64 = 10.5;
/// Where in its panel a state stands, by the number of BSSs that transmit in it.
const COLUMNS_PX: [f64; 3] = [30.0, 125.0, 268.0];
const LEGEND: &str = "Each state has its probability. Shaded: both transmit. ♠ an SR TXOP, ♦ an adapted power. \
                      Rates: αλ of starting, μ of ending.";

/// The built-in `two-bss` under each mechanism.
pub fn scenarios() -> Result<Vec<(Mechanism, Scenario)>> {
    let scenario = Scenario::parse(examples::find("two-bss").expect("the example is built in").text)?;
    Mechanism::OF_PAPER.into_iter().map(|mechanism| Ok((mechanism, scenario.with_mechanism(mechanism)?))).collect()
}

pub fn chains() -> Result<Vec<(Mechanism, Chain)>> {
    let solve = |scenario: Scenario| Chain::solve(scenario.deploy(1, 0), limits::DEFAULT_STATES);
    scenarios()?.into_iter().map(|(mechanism, scenario)| Ok((mechanism, solve(scenario)?))).collect()
}

pub fn draw(chains: &[(Mechanism, Chain)]) -> Canvas {
    let (mut canvas, mut left) = (Canvas::new("The chains of two BSSs", [PAGE_PX, HEIGHT_PX]), 0.0);
    for (mechanism, chain) in chains {
        let panel = Panel { chain, group: &chain.groups()[0], left, colour: colour_of(*mechanism) };
        let states = 0..panel.group.probabilities.len();
        let right = states.clone().map(|state| panel.centre(state)[0]).fold(0.0, f64::max) + COLUMNS_PX[0];
        canvas.text(mechanism.title(), [(left + right) / 2.0, TEXT_PX], TEXT_PX, Anchor::Middle);
        panel.group.transitions().for_each(|(from, transition)| panel.arrow(&mut canvas, from, transition));
        states.for_each(|state| panel.state(&mut canvas, state));
        left = right + 10.0;
    }
    canvas.text(LEGEND, [PAGE_PX / 2.0, HEIGHT_PX - TEXT_PX], TEXT_PX, Anchor::Middle);
    canvas
}

struct Panel<'a> {
    chain: &'a Chain,
    group: &'a Group,
    left: f64,
    /// The colour of the states in which both BSSs transmit.
    colour: Colour,
}

impl Panel<'_> {
    /// There is a column for each number of active BSSs, and a row for each BSS that started first.
    fn centre(&self, state: usize) -> At {
        let entries = self.group.state(state);
        let y = entries.first().map_or(142.0, |first| 50.0 + 184.0 * self.chain.flow(first.flow()).bss as f64);
        [self.left + COLUMNS_PX[entries.len()], y]
    }

    fn state(&self, canvas: &mut Canvas, state: usize) {
        let ([x, y], is_shared) = (self.centre(state), self.group.state(state).len() > 1);
        let (fill, rim) = if is_shared { (self.colour.towards(WHITE, 0.75), self.colour) } else { (WHITE, INK) };
        canvas.dot([x, y], RADIUS_PX, fill, Some((rim, 1.0)));
        canvas.text(&self.chain.label(self.group, state), [x, y - 6.0], TEXT_PX, Anchor::Middle);
        canvas.text(&format!("{:.4}", self.group.probabilities[state]), [x, y + 7.0], SMALL_TEXT_PX, Anchor::Middle);
    }

    fn arrow(&self, canvas: &mut Canvas, from: usize, transition: &Transition) {
        let (start, end) = (self.centre(from), self.centre(transition.to()));
        let length = libm::hypot(end[0] - start[0], end[1] - start[1]);
        let [dx, dy] = [0, 1].map(|axis| (end[axis] - start[axis]) / length);
        let at = |along: f64, left: f64| [start[0] + along * dx + left * dy, start[1] + along * dy - left * dx];

        // Arrows in both directions each keep to their left.
        let has_return = self.group.transitions().any(|(other, back)| other == transition.to() && back.to() == from);
        let (left, tip) = (if has_return { 4.0 } else { 0.0 }, length - RADIUS_PX);
        let larger = self.group.state(if transition.starts() { transition.to() } else { from });
        let ink = if larger.len() > 1 { self.colour } else { INK };
        canvas.line(&[at(RADIUS_PX, left), at(tip - 4.0, left)], ink, 1.1);
        canvas.polygon(&[at(tip, left), at(tip - 8.0, left - 3.0), at(tip - 8.0, left + 3.0)], ink, None);

        let [x, y] = if has_return { at(length / 2.0, 18.0) } else { at(0.3 * length, 0.0) };
        let (symbol, subject) = self.chain.rate_label(self.group, larger, transition);
        canvas.dot([x, y], 11.0, WHITE, None);
        canvas.text(symbol, [x + 2.0, y], TEXT_PX, Anchor::End);
        canvas.text(&subject, [x + 2.0, y - 4.0], SMALL_TEXT_PX, Anchor::Start);
    }
}
