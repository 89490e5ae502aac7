//! Reading and writing an FMU's variables as numbers, whatever their type.

use crate::library::Handle;
use crate::{Instance, Kind, Variable, Version};
use std::ffi::{CString, c_int, c_void};

/// A getter or a setter. Those of FMI 2.0 lack the last argument, and ignore it.
type Access = unsafe extern "C" fn(Handle, *const u32, usize, *mut c_void, usize) -> c_int;

/// A variable with its functions looked up. It serves only the instance that made it.
pub struct Port {
    name: String,
    reference: u32,
    kind: Kind,
    get: Access,
    set: Access,
}

impl Kind {
    /// Says why a variable of this kind cannot hold `value`, once rounded, if it cannot.
    pub fn check(self, value: f64) -> Result<(), String> {
        let Kind::Integer { bits, is_signed } = self else { return Ok(()) };
        let end = 2_f64.powi((bits - u32::from(is_signed)) as i32);
        let least = if is_signed { -end } else { 0.0 };
        if (least..end).contains(&value.round()) {
            Ok(())
        } else {
            Err(format!("its type cannot hold {value}"))
        }
    }
}

/// Room for a value of any type.
#[repr(C)]
union Slot {
    double: f64,
    single: f32,
    bits8: u8,
    bits16: u16,
    bits32: u32,
    bits64: u64,
}

impl Instance {
    pub fn port(&self, Variable { name, kind, reference, .. }: &Variable) -> Result<Port, String> {
        let type_name = match (*kind, self.loaded.version) {
            (Kind::Float { .. }, Version::Two) => "Real".into(),
            (Kind::Integer { .. }, Version::Two) => "Integer".into(),
            (Kind::Float { bits }, _) => format!("Float{bits}"),
            (Kind::Integer { bits, is_signed }, _) => {
                format!("{}Int{bits}", if is_signed { "" } else { "U" })
            }
            (Kind::Boolean, _) => "Boolean".into(),
            (Kind::Text, _) => "String".into(),
            (Kind::Unsupported, _) => return Err(format!("`{name}` is not a single number")),
        };
        // SAFETY: all getters and setters have this signature, but for the type behind the pointer.
        let [get, set] =
            ["Get", "Set"].map(|verb| unsafe { self.loaded.function(&format!("{verb}{type_name}")) });
        Ok(Port { name: name.clone(), reference: *reference, kind: *kind, get: get?, set: set? })
    }

    /// The width of a whole number or a Boolean in C.
    fn bits(&self, kind: Kind) -> u32 {
        match (kind, self.loaded.version) {
            (Kind::Float { bits } | Kind::Integer { bits, .. }, _) => bits,
            (_, Version::Two) => 32,
            (_, Version::Three) => 8,
        }
    }

    pub fn get(&self, port: &Port) -> Result<f64, String> {
        let (mut slot, bits) = (Slot { bits64: 0 }, self.bits(port.kind));
        // SAFETY: the slot has room for the variable's type, and any bits are a valid number.
        unsafe {
            let status = (port.get)(self.handle, &port.reference, 1, (&raw mut slot).cast(), 1);
            self.check(format_args!("give `{}`", port.name), status)?;
            let whole = match bits {
                8 => slot.bits8.into(),
                16 => slot.bits16.into(),
                32 => slot.bits32.into(),
                _ => slot.bits64,
            };
            Ok(match port.kind {
                Kind::Float { bits: 32 } => slot.single.into(),
                Kind::Float { .. } => slot.double,
                Kind::Integer { is_signed: true, .. } => {
                    ((whole << (64 - bits)) as i64 >> (64 - bits)) as f64
                }
                Kind::Integer { .. } => whole as f64,
                _ => f64::from(whole != 0),
            })
        }
    }

    /// A whole number is rounded, and a Boolean is true from 0.5 up.
    pub fn set(&self, port: &Port, value: f64) -> Result<(), String> {
        port.kind.check(value).map_err(|cause| format!("the FMU's `{}`: {cause}", port.name))?;
        let whole = if port.kind == Kind::Boolean { i128::from(value >= 0.5) } else { value.round() as i128 };
        let mut slot = match (port.kind, self.bits(port.kind)) {
            (Kind::Float { .. }, 32) => Slot { single: value as f32 },
            (Kind::Float { .. }, _) => Slot { double: value },
            (_, 8) => Slot { bits8: whole as u8 },
            (_, 16) => Slot { bits16: whole as u16 },
            (_, 32) => Slot { bits32: whole as u32 },
            _ => Slot { bits64: whole as u64 },
        };
        self.write(port, (&raw mut slot).cast())
    }

    pub fn set_text(&self, port: &Port, text: &str) -> Result<(), String> {
        let text = CString::new(text).map_err(|_| format!("the text for `{}` holds a NUL", port.name))?;
        let mut pointer = text.as_ptr();
        self.write(port, (&raw mut pointer).cast())
    }

    fn write(&self, port: &Port, value: *mut c_void) -> Result<(), String> {
        // SAFETY: the callers point at one value of the variable's type.
        let status = unsafe { (port.set)(self.handle, &port.reference, 1, value, 1) };
        self.check(format_args!("take `{}`", port.name), status)
    }
}
