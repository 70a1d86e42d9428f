//! Decides whether a device is driven without being asked for, and says what to do if it is not.

use super::device::Tty;
use super::{Device, UsbAddress};
use crate::protocol::models::{self, usb::Transport};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// To be driven as this model.
    Claimed(&'static str),
    /// The configuration names it.
    Configured,
    /// It would be claimed as this model, but for `auto_detect = false`.
    DetectionOff(&'static str),
    /// Its tty is not there yet, so the configuration may still turn out to name it.
    AwaitingTty,
    /// A udev rule gives it this model, which does not exist.
    BadRule(String),
    UnknownCommandSet,
    /// With the model that it is likely to be.
    UnknownTransport(Option<&'static str>),
    /// A serial port with anything at all behind it.
    Bridge,
    Unrelated,
}

pub fn judge(device: &Device, is_configured: bool, auto_detect: bool) -> Verdict {
    let model = match (&device.rule_model, device.known()) {
        _ if is_configured => return Verdict::Configured,
        _ if device.tty == Tty::Coming => return Verdict::AwaitingTty,
        _ if device.tty == Tty::None && device.serial_driver().is_some() => {
            return Verdict::AwaitingTty;
        }
        (Some(name), _) => match models::named(name) {
            Some(model) => model.name,
            None => return Verdict::BadRule(name.clone()),
        },
        (None, Some(known)) => match (known.transport, known.model) {
            (Transport::Unknown, likely) => return Verdict::UnknownTransport(likely),
            (_, None) => return Verdict::UnknownCommandSet,
            (_, Some(model)) => model,
        },
        (None, None) if device.tty == Tty::None => return Verdict::Unrelated,
        (None, None) => return Verdict::Bridge,
    };
    if auto_detect { Verdict::Claimed(model) } else { Verdict::DetectionOff(model) }
}

impl Verdict {
    /// Why the device is left alone and what to do next; `None` if there is nothing to do.
    pub fn advice(&self, device: &Device, name: &UsbAddress) -> Option<String> {
        Some(match self {
            Verdict::Claimed(_) | Verdict::Configured | Verdict::Unrelated => return None,
            Verdict::DetectionOff(model) => {
                format!("auto_detect is off; run: poledisp add {name} --model {model}")
            }
            Verdict::AwaitingTty if device.needs_new_id() => {
                "ftdi_sio has not been given its ID; install 99-poledisp.rules and plug it in again"
                    .to_owned()
            }
            Verdict::AwaitingTty => format!(
                "it has no serial port yet; check that the kernel has {}",
                device.serial_driver().unwrap_or("its driver")
            ),
            Verdict::BadRule(model) => format!(
                "a udev rule sets POLEDISP_MODEL to {model:?}; accepted: a name from `poledisp models`"
            ),
            Verdict::UnknownCommandSet => {
                format!("its command set is not known; run: poledisp identify {name}")
            }
            Verdict::UnknownTransport(Some(model)) => format!(
                "it is not known how it takes bytes; to try, run: poledisp add {name} --model {model}"
            ),
            Verdict::UnknownTransport(None) => {
                format!("it is not known how it takes bytes; to try, run: poledisp identify {name}")
            }
            Verdict::Bridge => {
                format!("it could be anything; if it is a display, run: poledisp identify {name}")
            }
        })
    }
}
