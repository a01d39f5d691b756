//! Where each card keeps its fields, under their names in the MSC Nastran Quick Reference Guide.
//!
//! Fields count from 0 after the card's name, eight to a row. In the formats below, `-` is an
//! unused field and `|` starts a continuation. Only fields that the code asks for have a constant,
//! and a run such as X1 X2 X3 is read from its first.

/// The first field of a card that has an id: ID, EID, PID, MID, CID or SID.
pub(super) const ID: usize = 0;
/// Nearly every element starts `EID PID G1 G2 ...`, and nearly every property `PID MID`.
pub(super) const PID: usize = 1;
pub(super) const G1: usize = 2;
pub(super) const MID: usize = 1;

/// `GRID ID CP X1 X2 X3 CD PS SEID`. GRDSET has its defaults in the same places.
pub(super) mod grid {
    /// The system of the position.
    pub const CP: usize = 1;
    pub const X1: usize = 2;
    /// The system of the displacements.
    pub const CD: usize = 5;
    /// The components that are permanently fixed.
    pub const PS: usize = 6;
}

/// `CORD2R CID RID A1 A2 A3 B1 B2 B3 | C1 C2 C3`, and likewise CORD2C and CORD2S.
pub(super) mod cord2 {
    /// The system in which the three points are given.
    pub const RID: usize = 1;
    /// The origin.
    pub const A1: usize = 2;
    /// A point on the z axis.
    pub const B1: usize = 5;
    /// A point in the xz plane.
    pub const C1: usize = 8;
}

/// `CORD1R CIDA G1A G2A G3A CIDB G1B G2B G3B`, and likewise CORD1C and CORD1S. The grids count
/// from the start of each of the two systems.
pub(super) mod cord1 {
    pub const SYSTEMS: [usize; 2] = [0, 4];
    pub const G1: usize = 1;
    pub const G2: usize = 2;
    pub const G3: usize = 3;
}

pub(super) mod shell {
    pub struct Layout {
        /// The material's angle, or as an integer its coordinate system.
        pub theta: usize,
        pub zoffs: usize,
        /// If set, the corner thicknesses are fractions of the property's.
        pub tflag: usize,
        /// The thickness at the first corner.
        pub t1: usize,
    }

    impl Layout {
        pub fn of(name: &str) -> Self {
            match name {
                // EID PID G1 G2 G3 G4 THETA ZOFFS | - TFLAG T1 T2 T3 T4
                "CQUAD4" | "CQUADR" => Self { theta: 6, zoffs: 7, tflag: 9, t1: 10 },
                // EID PID G1 ... G6 | G7 G8 T1 T2 T3 T4 THETA ZOFFS | TFLAG
                "CQUAD8" => Self { theta: 14, zoffs: 15, tflag: 16, t1: 10 },
                // EID PID G1 ... G6 | THETA ZOFFS T1 T2 T3 TFLAG
                "CTRIA6" => Self { theta: 8, zoffs: 9, tflag: 13, t1: 10 },
                // EID PID G1 G2 G3 THETA ZOFFS - | - TFLAG T1 T2 T3
                _ => Self { theta: 5, zoffs: 6, tflag: 9, t1: 10 },
            }
        }
    }
}

/// `PSHELL PID MID1 T MID2 12I/T**3 MID3 TS/T NSM | Z1 Z2 MID4`
pub(super) mod pshell {
    pub const MID1: usize = 1;
    pub const T: usize = 2;
    /// The material for bending, or -1 for plane strain.
    pub const MID2: usize = 3;
    /// 12I/T**3.
    pub const BENDING_RATIO: usize = 4;
    pub const MID3: usize = 5;
    /// TS/T.
    pub const SHEAR_RATIO: usize = 6;
    pub const NSM: usize = 7;
    /// The material that couples membrane and bending.
    pub const MID4: usize = 10;
}

/// `PCOMP PID Z0 NSM SB FT TREF GE LAM | MID1 T1 THETA1 SOUT1 MID2 ...`. PCOMPG has one ply to a
/// row, after its global id. MID, T and THETA count from the start of a ply.
pub(super) mod pcomp {
    pub const Z0: usize = 1;
    pub const NSM: usize = 2;
    pub const GE: usize = 6;
    pub const LAM: usize = 7;
    pub const MID: usize = 0;
    pub const T: usize = 1;
    pub const THETA: usize = 2;
    pub const PLY_FIELDS: usize = 4;
}

/// `PSHEAR PID MID T NSM F1 F2`
pub(super) mod pshear {
    pub const MID: usize = 1;
    pub const T: usize = 2;
    pub const NSM: usize = 3;
    pub const F1: usize = 4;
}

/// `PSOLID PID MID CORDM IN STRESS ISOP FCTN`
pub(super) mod psolid {
    pub const MID: usize = 1;
    pub const IN: usize = 3;
    pub const ISOP: usize = 5;
    pub const FCTN: usize = 6;
}

/// `CBAR EID PID GA GB G0/X1 X2 X3 OFFT | PA PB W1A W2A W3A W1B W2B W3B`. CBEAM adds `| SA SB`,
/// and BAROR and BEAMOR have their defaults in the same places.
pub(super) mod cbar {
    pub const G0: usize = 4;
    pub const X1: usize = 4;
    pub const X2: usize = 5;
    pub const X3: usize = 6;
    pub const OFFT: usize = 7;
    pub const PA: usize = 8;
    pub const PB: usize = 9;
    pub const W1A: usize = 10;
    pub const W1B: usize = 13;
    pub const SA: usize = 16;
    pub const SB: usize = 17;
}

/// `PBAR PID MID A I1 I2 J NSM - | C1 ... F2 | K1 K2 I12`
pub(super) mod pbar {
    pub const A: usize = 2;
    pub const K1: usize = 16;
    pub const I12: usize = 18;
}

/// `PBEAM PID MID A I1 I2 I12 J NSM | C1 ... F2`, then for each station
/// `| SO X/XB A I1 I2 I12 J NSM | C1 ... F2`, and last
/// `| K1 K2 S1 S2 NSIA NSIB CWA CWB | M1A M2A M1B M2B N1A N2A N1B N2B`.
/// These count from the start of a station, or of the last part.
pub(super) mod pbeam {
    pub const SO: usize = 0;
    pub const X_XB: usize = 1;
    pub const A: usize = 2;
    pub const VALUES: usize = 6;
    pub const K1: usize = 0;
    pub const K2: usize = 1;
    pub const S1: usize = 2;
    pub const S2: usize = 3;
    pub const NSIA: usize = 4;
    pub const M1A: usize = 8;
    pub const N1A: usize = 12;
}

/// `PBARL PID MID GROUP TYPE - - - - | DIM1 ... NSM`. PBEAML goes on with
/// `SO X/XB DIM1 ... NSM` for each station.
pub(super) mod pbarl {
    pub const GROUP: usize = 2;
    pub const TYPE: usize = 3;
    pub const DIM1: usize = 8;
}

/// `PROD PID MID A J C NSM`
pub(super) mod prod {
    pub const A: usize = 2;
}

/// `CONROD EID G1 G2 MID A J C NSM`
pub(super) mod conrod {
    pub const G1: usize = 1;
    pub const MID: usize = 3;
    pub const A: usize = 4;
}

/// `PTUBE PID MID OD T NSM`
pub(super) mod ptube {
    pub const OD: usize = 2;
}

/// `MAT1 MID E G NU RHO A TREF GE | ST SC SS MCSID`
pub(super) mod mat1 {
    pub const E: usize = 1;
    pub const G: usize = 2;
    pub const NU: usize = 3;
    pub const RHO: usize = 4;
    pub const GE: usize = 7;
}

/// `MAT2 MID G11 G12 G13 G22 G23 G33 RHO | A1 A2 A3 TREF GE ...`
pub(super) mod mat2 {
    pub const G11: usize = 1;
    pub const RHO: usize = 7;
    pub const GE: usize = 12;
}

/// `MAT8 MID E1 E2 NU12 G12 G1Z G2Z RHO | A1 ... S | GE ...`
pub(super) mod mat8 {
    pub const E1: usize = 1;
    pub const GE: usize = 16;
}

/// `CBUSH EID PID GA GB GO/X1 X2 X3 CID | S OCID S1 S2 S3`
pub(super) mod cbush {
    pub const GA: usize = 2;
    pub const GB: usize = 3;
    /// A grid that gives the orientation, in place of the vector X1 X2 X3.
    pub const GO: usize = 4;
    pub const X1: usize = 4;
    pub const X2: usize = 5;
    pub const X3: usize = 6;
    /// The system of the element's axes, which overrides the orientation.
    pub const CID: usize = 7;
    /// Where the spring lies, as a fraction of the way from GA to GB.
    pub const S: usize = 8;
    /// The system of the spring's offset S1 S2 S3; blank or -1 to use S.
    pub const OCID: usize = 9;
    pub const S1: usize = 10;
}

/// `PBUSH PID "K" K1 ... K6 | - "B" B1 ... B6 | ...`. These count from the start of each row.
pub(super) mod pbush {
    pub const FLAG: usize = 1;
    pub const VALUES: usize = 2;
}

/// `CFAST EID PID TYPE IDA IDB GS GA GB | XS YS ZS`
pub(super) mod cfast {
    pub const TYPE: usize = 2;
    pub const IDA: usize = 3;
    pub const IDB: usize = 4;
    pub const GS: usize = 5;
    pub const GA: usize = 6;
    pub const GB: usize = 7;
    pub const XS: usize = 8;
}

/// `PFAST PID D MCID MFLAG KT1 KT2 KT3 KR1 | KR2 KR3 MASS GE`
pub(super) mod pfast {
    pub const D: usize = 1;
    pub const MCID: usize = 2;
    pub const MFLAG: usize = 3;
    pub const KT1: usize = 4;
    pub const MASS: usize = 10;
    pub const GE: usize = 11;
}

/// `CWELD EWID PWID GS TYPE GA GB SPTYP MCID | IDA IDB - - - - - - | XS YS ZS`. The type GRIDID
/// has `| GA1 ... GA8 | GB1 ... GB8` instead.
pub(super) mod cweld {
    pub const GS: usize = 2;
    pub const TYPE: usize = 3;
    pub const GA: usize = 4;
    pub const GB: usize = 5;
    pub const SPTYP: usize = 6;
    pub const IDA: usize = 8;
    pub const IDB: usize = 9;
    pub const XS: usize = 16;
    pub const GA1: usize = 8;
    pub const GB1: usize = 16;
}

/// `PWELD PID MID D - - MSET - TYPE | LDMIN LDMAX`
pub(super) mod pweld {
    pub const D: usize = 2;
    pub const TYPE: usize = 7;
    pub const LDMIN: usize = 8;
    pub const LDMAX: usize = 9;
}

/// `CELAS2 EID K G1 C1 G2 C2 GE S` and `CELAS4 EID K S1 S2 - - GE S`. CMASS and CDAMP are alike,
/// and forms 1 and 3 have a PID in place of the value.
pub(super) mod scalar {
    pub const VALUE: usize = 1;
    pub const G1: usize = 2;
    pub const G2: usize = 4;
    pub const S1: usize = 2;
    pub const S2: usize = 3;
    pub const GE: usize = 6;
}

/// `CONM1 EID G CID M11 M21 M22 M31 M32 | M33 ... M66`
pub(super) mod conm1 {
    pub const G: usize = 1;
    pub const CID: usize = 2;
    pub const M11: usize = 3;
}

/// `CONM2 EID G CID M X1 X2 X3 - | I11 I21 I22 I31 I32 I33`
pub(super) mod conm2 {
    pub const G: usize = 1;
    pub const CID: usize = 2;
    pub const M: usize = 3;
    pub const X1: usize = 4;
    pub const I11: usize = 8;
}

/// `RBE2 EID GN CM GM1 GM2 ... ALPHA TREF`
pub(super) mod rbe2 {
    /// The independent grid.
    pub const GN: usize = 1;
    /// The dependent components.
    pub const CM: usize = 2;
    /// The first dependent grid.
    pub const GM1: usize = 3;
}

/// `RBE3 EID - REFGRID REFC WT1 C1 G1,1 G1,2 ... WT2 C2 ... "UM" ... "ALPHA" ...`
pub(super) mod rbe3 {
    pub const REFGRID: usize = 2;
    pub const REFC: usize = 3;
    pub const WT1: usize = 4;
}

/// `RBAR EID GA GB CNA CNB CMA CMB ALPHA`, and `RBAR1 EID GA GB CB ALPHA`
pub(super) mod rbar {
    pub const GA: usize = 1;
    pub const GB: usize = 2;
    pub const CNA: usize = 3;
    pub const CMA: usize = 5;
    pub const CB: usize = 3;
}

/// `RROD EID GA GB CMA CMB ALPHA`
pub(super) mod rrod {
    pub const GA: usize = 1;
    pub const GB: usize = 2;
    pub const CMA: usize = 3;
}

/// `MPC SID G1 C1 A1 G2 C2 A2 - | - G3 C3 A3 ...`. G, C and A count from the start of a term.
pub(super) mod mpc {
    pub const TERMS: [usize; 2] = [1, 4];
    pub const G: usize = 0;
    pub const C: usize = 1;
    pub const A: usize = 2;
}

/// `SPC SID G1 C1 D1 G2 C2 D2`: twice a grid, its components and their enforced displacement.
pub(super) mod spc {
    pub const G1: usize = 1;
    pub const C1: usize = 2;
    pub const D1: usize = 3;
    pub const G2: usize = 4;
    pub const C2: usize = 5;
    pub const D2: usize = 6;
}

/// `SPC1 SID C G1 G2 ...`
pub(super) mod spc1 {
    pub const C: usize = 1;
    pub const G1: usize = 2;
}

/// `SPCADD SID S1 S2 ...`, and likewise MPCADD.
pub(super) mod spcadd {
    pub const S1: usize = 1;
}

/// `PARAM N V1 V2`: a name and its values. The rest of the row is let pass.
pub(super) mod param {
    pub const N: usize = 0;
    pub const V1: usize = 1;
}

/// `CGAP EID PID GA GB X1 X2 X3 CID`
pub(super) mod cgap {
    pub const GA: usize = 2;
    pub const GB: usize = 3;
    /// The system whose x axis closes the gap, in place of the line from GA to GB.
    pub const CID: usize = 7;
}

/// `PGAP PID U0 F0 KA KB KT MU1 MU2 | TMAX MAR TRMIN`
pub(super) mod pgap {
    /// The opening, its preload, the stiffnesses when closed, open and across, and the friction.
    pub const U0: usize = 1;
    pub const MU2: usize = 7;
}
