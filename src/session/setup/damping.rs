//! The edits that give a session its damping.

use crate::error::{Error, Result};
use crate::session::Session;
use crate::session::document::{parse_list, parse_value};
use crate::session::schema::{DampingTable, ModalDamping};
use toml_edit::{Array, InlineTable, Value};

impl Session {
    /// The ratio and its modes, if the damping is no more than one ratio at some modes.
    pub fn uniform_damping(&self) -> Option<(f64, Vec<usize>)> {
        let ratios = &self.data.damping.ratios;
        let ratio = ratios.first()?.ratio;
        let modes = ratios.iter().map(|entry| entry.mode.filter(|_| entry.ratio == ratio));
        Some((ratio.0, modes.collect::<Option<_>>()?))
    }

    /// Both as they were typed. With no ratio the ratios are removed.
    pub fn with_damping(&self, ratio: &str, modes: &str) -> Result<Self> {
        if ratio.trim().is_empty() {
            let session = self.edited(&[("damping.ratios".into(), None)])?;
            let is_empty = session.data.damping == DampingTable::default();
            return if is_empty {
                session.edited(&[("damping".into(), None)])
            } else {
                Ok(session)
            };
        }
        let modes = parse_list(if modes.trim().is_empty() { "1" } else { modes });
        let entry = |mode: &Value| {
            let mode = mode.clone().decorated(" ", "");
            InlineTable::from_iter([("mode", mode), ("ratio", parse_value(ratio))])
        };
        let entries: Array = modes.as_array().into_iter().flatten().map(entry).collect();
        self.edited(&[
            ("damping.alpha".into(), None),
            ("damping.beta".into(), None),
            ("damping.ratios".into(), Some(entries.into())),
        ])
    }

    /// Gives one mode a ratio of its own, as it was typed. With none it loses that.
    pub fn with_modal_ratio(&self, mode: usize, ratio: &str) -> Result<Self> {
        let listed = match &self.data.damping.modal {
            Some(ModalDamping::Measured) => {
                return Err(Error::input(
                    "the ratios follow the measured modes; press Esc, and d to end that",
                ));
            }
            Some(ModalDamping::Listed(listed)) => &listed[..],
            None => &[],
        };
        let value = (!ratio.trim().is_empty()).then(|| parse_value(ratio));
        let edit = match (listed.iter().position(|entry| entry.mode == mode), value) {
            (Some(_), None) if listed.len() == 1 => ("damping.modal".into(), None),
            (Some(index), None) => (format!("damping.modal.{index}"), None),
            (Some(index), value) => (format!("damping.modal.{index}.ratio"), value),
            (None, None) => return Ok(self.clone()),
            (None, Some(value)) => {
                let entry =
                    InlineTable::from_iter([("mode", Value::from(mode as i64)), ("ratio", value)]);
                match listed.len() {
                    0 => ("damping.modal".into(), Some(Array::from_iter([entry]).into())),
                    end => {
                        let key = |name: &str| format!("damping.modal.{end}.{name}");
                        return self.edited(
                            &["mode", "ratio"].map(|name| (key(name), entry.get(name).cloned())),
                        );
                    }
                }
            }
        };
        self.edited(&[edit])
    }

    /// `loss_factor` is for the modes that were not measured, if they would have no damping.
    pub fn with_measured_damping(&self, loss_factor: Option<f64>) -> Result<Self> {
        let mut edits = vec![("damping.modal".to_owned(), Some("measured".into()))];
        edits.extend(loss_factor.map(|factor| ("damping.loss_factor".into(), Some(factor.into()))));
        self.edited(&edits)
    }
}
