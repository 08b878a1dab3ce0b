//! Everything that follows from the finished studies.

use rayon::prelude::*;

use super::claims::Claims;
use super::cliff::Cliff;
use super::outcomes::Outcomes;
use super::plan;
use super::sensitivity::{OPEN_KEYS, Sensitivity};
use crate::base::error::Result;
use crate::study::Folder;

pub struct Evaluation<'a> {
    pub(super) mechanisms: Outcomes<'a>,
    pub(super) alone: Outcomes<'a>,
    pub(super) c_sweep: Outcomes<'a>,
    pub(super) load: Outcomes<'a>,
    pub claims: Claims,
    pub(super) sensitivity: Option<Sensitivity>,
    pub(super) cliff: Option<Cliff>,
}

impl<'a> Evaluation<'a> {
    /// Reads the folders that [`plan::Plan::claim`] gave, once their studies are finished.
    pub fn read(folders: &'a [Folder]) -> Result<Evaluation<'a>> {
        let read = |folder: &'a Folder| Outcomes::read(folder, plan::resampled_metrics(&folder.study.name));
        let read: Vec<Result<Outcomes>> = folders.par_iter().map(read).collect();
        let mut read = read.into_iter().collect::<Result<Vec<_>>>()?.into_iter();
        let [mechanisms, alone, c_sweep, load] =
            std::array::from_fn(|_| read.next().expect("the plan has four studies"));
        let claims = Claims::compute(&mechanisms, &c_sweep);
        let (sensitivity, cliff) = match read.as_slice() {
            [dcf, sr, conpa, layouts, pairs] => (
                Some(Sensitivity::compute(&OPEN_KEYS, [conpa, dcf], [dcf, sr, conpa])?),
                Some(Cliff::compute(pairs, layouts)?),
            ),
            _ => (None, None),
        };
        Ok(Evaluation { mechanisms, alone, c_sweep, load, claims, sensitivity, cliff })
    }
}
