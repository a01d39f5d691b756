//! Which cards and fields are read, which are harmless to skip, and which are refused.

use super::control::{Control, DIRECT};
use super::layout::{cbar, param, pbush};
use super::parameters;
use crate::error::{Error, Result};
use crate::formats::bulk::{Card, FIELDS_PER_ROW, Place};
use crate::formats::notes::Notes;
use crate::formats::number;
use std::collections::{BTreeMap, BTreeSet};

const ANY: usize = usize::MAX;

/// The cards that are read, in order of name, and the most fields that each may have.
#[rustfmt::skip]
pub(super) const READ: [(&str, usize); 79] = [
    ("BAROR", 8), ("BEAMOR", 8), ("CBAR", 16), ("CBEAM", 18), ("CBUSH", 13),
    ("CDAMP1", 6), ("CDAMP2", 6), ("CDAMP3", 4), ("CDAMP4", 4),
    ("CELAS1", 6), ("CELAS2", 8), ("CELAS3", 4), ("CELAS4", 8), ("CFAST", 11),
    ("CGAP", 8), ("CHEXA", 22),
    ("CMASS1", 6), ("CMASS2", 6), ("CMASS3", 4), ("CMASS4", 4),
    ("CONM1", 24), ("CONM2", 14), ("CONROD", 8),
    ("CORD1C", 8), ("CORD1R", 8), ("CORD1S", 8), ("CORD2C", 11), ("CORD2R", 11), ("CORD2S", 11),
    ("CPENTA", 17), ("CQUAD4", 14), ("CQUAD8", 17), ("CQUADR", 14), ("CROD", 4), ("CSHEAR", 6),
    ("CTETRA", 12), ("CTRIA3", 13), ("CTRIA6", 14), ("CTRIAR", 13), ("CTUBE", 4), ("CVISC", 4),
    ("CWELD", 24), ("DMIG", ANY), ("GRDSET", 8), ("GRID", 8),
    ("MAT1", 12), ("MAT2", 24), ("MAT8", ANY), ("MPC", ANY), ("MPCADD", ANY), ("PARAM", 8),
    ("PBAR", 19), ("PBARL", ANY), ("PBEAM", ANY), ("PBEAML", ANY), ("PBUSH", ANY),
    ("PCOMP", ANY), ("PCOMPG", ANY), ("PDAMP", 8), ("PELAS", 8), ("PFAST", 16),
    ("PGAP", 11), ("PMASS", 8),
    ("PROD", 6), ("PSHEAR", 6), ("PSHELL", 11), ("PSOLID", 8), ("PTUBE", 6), ("PVISC", 8),
    ("PWELD", 10), ("RBAR", 9), ("RBAR1", 6), ("RBE2", ANY), ("RBE3", ANY), ("RROD", 7),
    ("SPC", 8), ("SPC1", ANY), ("SPCADD", ANY), ("SPOINT", ANY),
];

// In these lists a `*` stands for any ending.
const LOADS: &str = "ACCEL* ACSRCE CLOAD DAREA DEFORM DELAY DLOAD DPHASE FORCE* GRAV GUST LOAD* LSEQ MOMENT* \
    NOLIN* PLOAD* PRESAX QBDY* QHBDY QVECT QVOL RAND* RCROSS* RFORCE* RLOAD* SLOAD SPCD SPCR TEMP* TIC \
    TLOAD*";
const SOLUTION: &str = "BCPARA CAMPBLL EIG* FREQ* ITER MDLPRM NLCNTL* NLPARM NLPCI NLSTEP NXSTRAT RVDOF* SEQGP \
    SUPORT* SWLDPRM TAB* TSTEP*";
const AERODYNAMICS: &str =
    "AE* CAERO* CSSCHD DIVERG FLFACT FLUTTER MKAERO* PAERO* SPLINE* TRIM* UXVEC";
const DESIGN: &str = "BEADVAR BNDGRID DCON* DDVAL DEQATN DESVAR DLINK DOPTPRM DRESP* DSCREEN DTABLE DVAR \
    DVBSHAP DVGRID DVSHAP MODTRAK TOMVAR TOPVAR";
const OUTPUT: &str = "CBARAO DEFUSET ECHOOFF ECHOON ERPPNL GROUP MICPNT MONCNCM MONDSP* MONGRP MONPNT* MONSUM* \
    OUTPUT PANEL PLOTEL* POINT SET1 SET2 SET3 SET4 USET*";
/// Of MYSTRAN, Autodesk Nastran and OptiStruct.
const OTHER_SOLVERS: &str = "DEBUG PARVEC* DSIZE DTPG DTPL HMNAME";
/// These act only through an element or a selection, which is refused if it names one.
const INERT: &str = "BCRPARA BCTADD BCTPARA BCTPARM BCTSET BGADD BGPARM BGSET BSURF* DMI DMIJ* DMIK DTI \
    EPOINT MAT3 MAT4 MAT5 MAT9 MAT10 MAT11 MAT12 MATDMG MATEP MATF* MATHE MATHP MATORT MATS* MATT* MFLUID \
    ELIST NSM* PACABS PBCOMP PBEND PBMSECT PBRSECT PBUSH1D PBUSH2D PCOMPLS PCOMPS PCONV* PHBDY \
    PLPLANE PLSOLID PPLANE PSHLN* PSLDN* TF";
/// Sets for a reduction, and superelements that are only a partition of one mesh.
const REDUCTION: &str = "ASET* BNDFIX* BNDFREE* BNDFRE1 BSET* CSET* CSUPEXT OMIT* QSET* SEBSET* SECSET* SEELT \
    SELABEL SENQSET SEQSET* SESET SESUP SETREE";
/// In an optimisation these replace values on the cards that they name.
const DESIGN_RELATIONS: &str = "DVCREL* DVMREL* DVPREL*";
const FREQUENCY_DEPENDENCE: &str = "PBUSHT PDAMPT PELAST PFASTT";
/// They act once the case control selects a temperature.
const TEMPERATURE_DEPENDENCE: &str = "MATT1 MATT2 MATT8";
/// These damp the deck's own response, and a session gives its own damping.
const DAMPING_PARAMETERS: [&str; 2] = ["ALPHA1", "ALPHA2"];

/// The most kinds of card that a message lists.
const LISTED_KINDS: usize = 20;
const NOT_SUPPORTED: &str = "not supported, and leaving it out could change the stiffness or mass";
const REMEDY: &str =
    "remodel with supported cards, or import the matrices instead (PARAM,EXTOUT,DMIGPCH)";

/// One use of a card, a field or a command that is not supported.
#[derive(Clone)]
pub(super) struct Refusal<'a> {
    pub name: String,
    pub place: &'a Place,
}

/// Its name and the most fields that it may have; `None` if it is not read.
pub(super) fn read_card(name: &str) -> Option<(&'static str, usize)> {
    READ.binary_search_by_key(&name, |&(known, _)| known).ok().map(|index| READ[index])
}

/// For what is found only once an element uses the card.
pub(super) fn refusal(card: &Card, feature: &str) -> Error {
    let name = format!("{} {feature}", card.name);
    card.place.error(format!("{NOT_SUPPORTED}: {}; {REMEDY}", name.trim_end()))
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|entry| match entry.strip_suffix('*') {
        Some(start) => name.starts_with(start),
        None => name == entry,
    })
}

/// Refuses all that is unsupported in one message, so that the deck is mended in one pass.
pub(super) fn check(cards: &[Card], control: &Control, notes: &mut Notes) -> Result<()> {
    let mut refused = control.refused.clone();
    let mut unread: BTreeMap<&str, Vec<&Card>> = BTreeMap::new();
    let mut skipped_parameters = BTreeSet::new();
    for card in cards {
        let Some((_, limit)) = read_card(card.name) else {
            unread.entry(card.name).or_default().push(card);
            continue;
        };
        let extra_fields = (card.fields.len() > limit).then_some("with extra fields");
        for feature in unsupported_feature(card, control).into_iter().chain(extra_fields) {
            refused.push(Refusal { name: format!("{} {feature}", card.name), place: card.place });
        }
        if card.name == "PARAM" && !parameters::READ.contains(&card.text(param::N)) {
            let name = card.text(param::N);
            if DAMPING_PARAMETERS.contains(&name) && is_set(card, param::V1) {
                notes.add(format!("skipped the damping of PARAM {name}"));
            } else {
                skipped_parameters.insert(name);
            }
        }
    }
    let mut harmless = Vec::new();
    let mut reducing = Vec::new();
    let lists = [LOADS, SOLUTION, AERODYNAMICS, DESIGN, OUTPUT, OTHER_SOLVERS, INERT];
    for (name, cards) in unread {
        let is_heated =
            is_listed(TEMPERATURE_DEPENDENCE, name) && control.command("TEMPERATURE").is_some();
        let with_field = |words: &[&str]| {
            cards.iter().find(|card| words.iter().any(|word| card.fields.contains(word)))
        };
        if name == "SET3"
            && control.command("MPC").is_some()
            && let Some(card) = with_field(&["RBEIN", "RBEEX"])
        {
            refused.push(Refusal { name: "SET3 of rigid elements".into(), place: card.place });
        } else if name == "MDLPRM" && with_field(&["OFFDEF"]).is_some() {
            notes.add("skipped MDLPRM OFFDEF: offsets are rigid arms, and a shell's mass stays at its grids");
        } else if is_listed(DESIGN_RELATIONS, name) {
            notes.add(format!(
                "skipped {name:.16}: the values on the cards are used, and not the design variables"
            ));
        } else if !is_heated && lists.iter().any(|list| is_listed(list, name)) {
            harmless.push(cards[0].short_name());
        } else if is_listed(REDUCTION, name) {
            reducing.push(cards[0].short_name());
        } else if is_listed(FREQUENCY_DEPENDENCE, name) {
            notes.add(format!(
                "skipped the tables of {name}: the property's nominal values are used"
            ));
        } else {
            refused.extend(
                cards.iter().map(|card| Refusal { name: card.short_name(), place: card.place }),
            );
        }
    }
    harmless.extend(skipped_parameters.iter().map(|name| format!("PARAM {name:.16}")));
    if !harmless.is_empty() {
        notes.add(format!("skipped, as they cannot change the modes: {}", shortened(harmless)));
    }
    if !reducing.is_empty() {
        notes.add(format!("skipped {}: the model is solved whole, unreduced", shortened(reducing)));
    }
    let Some(first) = refused.first() else { return Ok(()) };
    Err(first.place.error(format!("{NOT_SUPPORTED}: {}; {REMEDY}", tally(&refused, first.place))))
}

fn shortened(mut list: Vec<String>) -> String {
    if list.len() > LISTED_KINDS {
        let more = list.split_off(LISTED_KINDS).len();
        list.push(format!("and {more} more"));
    }
    list.join(", ")
}

/// Each kind with its count and its first place. The message itself names the file of `reported`.
fn tally(refused: &[Refusal], reported: &Place) -> String {
    let mut kinds: BTreeMap<&str, (usize, &Place)> = BTreeMap::new();
    for refusal in refused {
        let (count, _) = kinds.entry(&refusal.name).or_insert((0, refusal.place));
        *count += 1;
    }
    let describe = |(name, (count, place)): (&str, (usize, &Place))| {
        let place = if place.file == reported.file {
            format!("line {}", place.line)
        } else {
            place.to_string()
        };
        format!("{name} ({count}, first at {place})")
    };
    shortened(kinds.into_iter().map(describe).collect())
}

/// What a card that is read uses, but the model cannot hold.
fn unsupported_feature<'a>(card: &Card<'a>, control: &Control) -> Option<&'a str> {
    match card.name {
        "CBEAM" => (is_set(card, cbar::SA) || is_set(card, cbar::SB)).then_some("warping"),
        "PBUSH" => (0..card.fields.len()).step_by(FIELDS_PER_ROW).find_map(|row| {
            let flag = card.text(row + pbush::FLAG);
            let mut value_fields = row + pbush::VALUES..row + FIELDS_PER_ROW;
            let is_known = matches!(flag, "K" | "B" | "M" | "GE" | "RCV" | "T");
            (!is_known && value_fields.any(|field| is_set(card, field))).then_some(flag)
        }),
        "PARAM" => {
            let name = card.text(param::N);
            // These three scale the elements' matrices only where a DMIG is added to them.
            let with_direct =
                ["CK1", "CM1", "CB1"].iter().zip(DIRECT).find(|(known, _)| **known == name);
            let is_active = name == "CK3"
                || with_direct.is_some_and(|(_, selection)| control.command(selection).is_some());
            (is_active && differs(card, param::V1, 1.0)).then_some(name)
        }
        _ => None,
    }
}

/// Neither blank nor zero.
pub(super) fn is_set(card: &Card, field: usize) -> bool {
    differs(card, field, 0.0)
}

/// Neither blank nor `value`.
fn differs(card: &Card, field: usize, value: f64) -> bool {
    !card.is_blank(field) && number::real(card.text(field)) != Some(value)
}

#[test]
fn the_cards_that_are_read_are_in_order_of_name() {
    assert!(READ.is_sorted_by_key(|(name, _)| name));
}
