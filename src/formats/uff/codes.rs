//! The numbers by which a universal file says what it holds, named as in the datasets' definitions.

pub(super) mod dataset_number {
    pub const NODES: u32 = 15;
    pub const SYSTEMS_BY_POINTS: u32 = 18;
    pub const DATA_AT_NODES: u32 = 55;
    pub const FUNCTION: u32 = 58;
    pub const HEADER: u32 = 151;
    pub const UNITS: u32 = 164;
    pub const NODES_DOUBLE: u32 = 2411;
    pub const ANALYSIS_DATA: u32 = 2414;
    pub const SYSTEMS_BY_MATRIX: u32 = 2420;
}

/// Datasets 18 and 2420.
pub(super) mod system_type {
    pub const CARTESIAN: i32 = 0;
    pub const CYLINDRICAL: i32 = 1;
    pub const SPHERICAL: i32 = 2;
}

/// How the values of datasets 55, 58 and 2414 are stored.
pub(super) mod data_type {
    pub const REAL_SINGLE: i64 = 2;
    pub const REAL_DOUBLE: i64 = 4;
    pub const COMPLEX_SINGLE: i64 = 5;
    pub const COMPLEX_DOUBLE: i64 = 6;
}

/// Datasets 55 and 2414.
pub(super) mod model_type {
    pub const STRUCTURAL: i64 = 1;
}

/// Datasets 55 and 2414.
pub(super) mod analysis_type {
    pub const NORMAL_MODE: i64 = 2;
    pub const COMPLEX_FIRST_ORDER: i64 = 3;
    pub const COMPLEX_SECOND_ORDER: i64 = 7;
}

/// The data characteristic of datasets 55 and 2414.
pub(super) mod characteristic {
    pub const UNKNOWN: i64 = 0;
    pub const SCALAR: i64 = 1;
    pub const TRANSLATION: i64 = 2;
    pub const TRANSLATION_AND_ROTATION: i64 = 3;
}

/// What is measured: the specific data type of datasets 55 and 58, and the result type of 2414.
pub(super) mod result_type {
    pub const UNKNOWN: i64 = 0;
    pub const GENERAL: i64 = 1;
    pub const DISPLACEMENT: i64 = 8;
    pub const REACTION_FORCE: i64 = 9;
    pub const VELOCITY: i64 = 11;
    pub const ACCELERATION: i64 = 12;
    pub const EXCITATION_FORCE: i64 = 13;
    pub const FREQUENCY: i64 = 18;
    pub const UNKNOWN_IN_2414: i64 = 93;
    pub const UNKNOWN_3DOF_VECTOR: i64 = 95;
    pub const UNKNOWN_6DOF_VECTOR: i64 = 96;
}

/// Dataset 58.
pub(super) mod function_type {
    pub const TIME_RESPONSE: u32 = 1;
    pub const FREQUENCY_RESPONSE: u32 = 4;
    pub const SPECTRUM: u32 = 12;
}

/// The abscissa of dataset 58.
pub(super) mod spacing {
    pub const UNEVEN: u32 = 0;
    pub const EVEN: u32 = 1;
}
