//! Fitting a model's unknowns to a test: what the model predicts, the search, and how well the data
//! fix the result.

pub(crate) mod prediction;
pub(crate) mod search;
pub(crate) mod uncertainty;
