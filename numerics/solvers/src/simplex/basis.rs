//! A start for a later solve, small enough to keep one for each node of a search.

/// For each variable and then each row: zero unless it is basic, or else its weight in the choice of steps, to two bits.
#[derive(Clone, Debug)]
pub struct Basis(pub Vec<u8>);

/// The leading bits of the lightest weight that has a code, as an `f32`: those of 2⁻¹⁶.
const LIGHTEST: u32 = (127 - 16) << 2;
const DROPPED_BITS: u32 = 21;

pub(super) fn encode(weight: f64) -> u8 {
    ((weight as f32).to_bits() >> DROPPED_BITS).saturating_sub(LIGHTEST).clamp(1, 255) as u8
}

pub(super) fn decode(code: u8) -> f64 {
    f32::from_bits((LIGHTEST + u32::from(code)) << DROPPED_BITS).into()
}

impl Basis {
    /// The cold start.
    pub fn of_rows(variables: usize, rows: usize) -> Basis {
        Basis::of((0..variables + rows).map(|index| index >= variables))
    }

    pub fn of(is_basic: impl Iterator<Item = bool>) -> Basis {
        Basis(is_basic.map(|is_basic| if is_basic { encode(1.0) } else { 0 }).collect())
    }
}
