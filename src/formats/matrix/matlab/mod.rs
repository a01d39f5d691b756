//! MATLAB's MAT-files, after The MathWorks' "MAT-File Format". Level 5 is what `save` writes with
//! `-v6` and `-v7`, and level 4 what it writes with `-v4`. Variables that are no matrices of numbers
//! are passed over.

pub(super) mod level4;
pub(super) mod level5;
pub(super) mod variables;
