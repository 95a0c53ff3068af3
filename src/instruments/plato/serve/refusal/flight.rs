//! The flight interface's areas. It refuses no value, so only the log can tell that a write will
//! not do what it says.

use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::flight::{
    IMMEDIATE_ON, LEAST_TRANSFER_UNITS, Mode, PACKET_BYTES, SOFT_RESET, WINDOW_SIZES,
};
use feegate_icd::register::RegisterSpec;
use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::rmap::{Request, Status};
use feegate_model::plato::flight::{Fee, may_follow};

use super::{Judged, Rules, WORD_BYTES, span, words};

/// The switches of what is not built.
const UNBUILT: [&str; 3] = [
    "charge_injection_en",
    "tri_level_clk_en",
    "High_precision_HK_en",
];

pub fn check_area(request: &Request) -> Judged {
    let (general, windowing) = (map::LONGEST_GENERAL_WRITE, map::LONGEST_WINDOWING_WRITE);
    let areas = [
        (
            "critical",
            map::CRITICAL_AREA,
            Some(VERIFIED_WRITE),
            WORD_BYTES,
        ),
        (
            "general",
            map::GENERAL_AREA,
            Some(UNVERIFIED_WRITE),
            general,
        ),
        ("housekeeping", map::HOUSEKEEPING_AREA, None, general),
        (
            "windowing",
            map::WINDOWING_AREA,
            Some(UNVERIFIED_WRITE),
            windowing,
        ),
    ];
    let area = (areas.into_iter()).find(|(_, area, ..)| area.contains(&request.address));
    let Some((name, area, only, longest)) = area.filter(|_| request.instruction != READ) else {
        return Ok(());
    };
    let due = only.unwrap_or(request.instruction);
    demand!(
        request.instruction == due,
        GeneralError,
        "the {name} area, {}, takes only {} writes ({due:#04X})",
        span(&area),
        if due == VERIFIED_WRITE {
            "verified"
        } else {
            "unverified"
        }
    );
    demand!(
        request.length <= longest,
        GeneralError,
        "the length is {}, over the {name} area's limit of {longest}",
        request.length
    );
    Ok(())
}

/// How a request that gets status 0 will not do what it says.
pub fn surprises(rules: &Rules, request: &Request, fee: &Fee) -> Vec<String> {
    let is_stored = |at: &u32| map::CONFIGURATION.contains(at) || rules.list_memory.contains(at);
    let lost = words(request).filter(|(at, _)| !is_stored(at)).count();
    if lost > 0 {
        return vec![format!(
            "{} of its bytes are ignored: only {} and {} store what is written",
            lost * WORD_BYTES as usize,
            span(&map::CONFIGURATION),
            span(&rules.list_memory)
        )];
    }
    let write = |(address, word)| {
        Some(Write {
            spec: rules.register_at(address)?,
            word,
            fee,
        })
    };
    let write = words(request).next().and_then(write);
    // CGSE writes some words again and again.
    let write = write.filter(Write::is_a_change);
    write.map_or_else(Vec::new, |it| it.surprises(rules))
}

/// A configuration word that is about to be stored.
struct Write<'a> {
    spec: &'a RegisterSpec,
    word: u32,
    fee: &'a Fee,
}

impl Write<'_> {
    /// `None` if that is in another word.
    fn get(&self, setting: Setting) -> Option<u32> {
        (setting.register == self.spec.register).then(|| setting.field.get(self.word))
    }

    fn is_a_change(&self) -> bool {
        let clear = map::CLEAR_ERROR_FLAG;
        let unstored = clear.field.put(self.get(clear).unwrap_or(0));
        self.word & !unstored != self.fee.register(self.spec.register)
    }

    fn surprises(&self, rules: &Rules) -> Vec<String> {
        let fields = self.spec.fields.iter().map(|it| it.field);
        let unbuilt = fields
            .filter(|field| UNBUILT.contains(&field.name) && field.get(self.word) == 1)
            .map(|field| format!("{} has no effect: it is not built", field.name));
        let settings = [
            self.mode(),
            self.rows(),
            self.transfer(),
            self.packet_size(),
            self.sides(),
        ];
        let windows = (0..map::WIN_LIST_PTR.len()).flat_map(|ccd| {
            let sizes = [map::WIN_SIZE_X, map::WIN_SIZE_Y].map(|it| self.window_size(it[ccd], ccd));
            sizes
                .into_iter()
                .chain([self.pointer(map::WIN_LIST_PTR[ccd], rules)])
        });
        (settings.into_iter().chain(windows).flatten().chain(unbuilt)).collect()
    }

    fn mode(&self) -> Option<String> {
        let (code, present) = (self.get(map::CCD_MODE_CONFIG)?, self.fee.mode());
        let why = match Mode::from_code(code) {
            None if [SOFT_RESET, IMMEDIATE_ON].contains(&code) => return None,
            None if (9..=12).contains(&code) => "trap pumping is not built".into(),
            None => "that code is reserved".into(),
            Some(mode) if mode == present || may_follow(present, mode) => return None,
            Some(_) => {
                let may =
                    |&code: &u32| Mode::from_code(code).is_some_and(|it| may_follow(present, it));
                let codes: Vec<_> = (0..SOFT_RESET).filter(may).collect();
                format!(
                    "mode {} is in effect, which only {codes:?} may follow",
                    u32::from(present)
                )
            }
        };
        Some(format!("mode {code} will not be entered: {why}"))
    }

    fn rows(&self) -> Option<String> {
        let (start, end) = (self.get(map::V_START)?, self.get(map::V_END)?);
        (start > end)
            .then(|| format!("v_start {start} is above v_end {end}, so every row is dumped"))
    }

    fn transfer(&self) -> Option<String> {
        let sum = self.get(map::PARALLEL_TOI_PERIOD)? + self.get(map::PARALLEL_CLK_OVERLAP)?;
        let name = "parallel_toi_period + parallel_clk_overlap";
        acts_as(name, sum, sum.max(LEAST_TRANSFER_UNITS))
    }

    fn packet_size(&self) -> Option<String> {
        let size = self.get(map::PACKET_SIZE)?;
        let limited = size.clamp(*PACKET_BYTES.start(), *PACKET_BYTES.end());
        acts_as(map::PACKET_SIZE.field.name, size, limited & !1)
    }

    fn sides(&self) -> Option<String> {
        (self.get(map::SENSOR_SEL)? == 0)
            .then(|| "sensor_sel 0 sends no side in modes 1 and 5".into())
    }

    /// That of an empty list does not matter.
    fn window_size(&self, setting: Setting, ccd: usize) -> Option<String> {
        self.get(map::WIN_LIST_LENGTH[ccd])
            .filter(|&words| words > 0)?;
        let size = self.get(setting)?;
        let limited = size.clamp(*WINDOW_SIZES.start(), *WINDOW_SIZES.end());
        acts_as(setting.field.name, size, limited)
    }

    fn pointer(&self, setting: Setting, rules: &Rules) -> Option<String> {
        let (name, at) = (setting.field.name, self.get(setting)?);
        if rules.list_memory.contains(&at) {
            (at % 2 == 1).then(|| format!("{name} {at:#x} acts as {:#x}", at - 1))
        } else {
            let memory = span(&rules.list_memory);
            Some(format!(
                "{name} {at:#x} is outside {memory}, so the list is empty"
            ))
        }
    }
}

fn acts_as(name: &str, written: u32, effective: u32) -> Option<String> {
    (written != effective).then(|| format!("{name} {written} acts as {effective}"))
}
