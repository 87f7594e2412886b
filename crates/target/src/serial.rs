//! Serial ports.

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

use serialport::{SerialPort, SerialPortBuilder, SerialPortInfo, SerialPortType};
use whatif_program::text::printable;
use whatif_protocol::{USB_IDS, USB_PRODUCT};

use crate::transport::{IO_DEADLINE, read_some};
use crate::{DEFAULT_BAUD, DeviceError, Transport};

/// A port that is closed at this speed sends a board with Arduino's USB code to its boot loader.
const BOOT_LOADER_BAUD: u32 = 1200;

/// A serial port of this computer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port {
    pub name: String,
    /// What a USB adapter says that it is.
    pub product: Option<String>,
    /// Whether it is the USB port of a board with whatif's firmware, as far as the system tells.
    pub is_board: bool,
}

/// Lists the serial ports, without opening any. The texts are safe to print.
pub fn ports() -> Vec<Port> {
    // The library lists Linux ports from this folder, which a container may lack.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let found = serialport::available_ports().unwrap_or_default().into_iter();
    let mut ports: Vec<Port> = found.map(|port| describe(port, std::env::consts::OS)).collect();
    ports.sort();
    ports
}

fn describe(port: SerialPortInfo, system: &str) -> Port {
    let name = printable(&port.port_name).into_owned();
    let SerialPortType::UsbPort(usb) = port.port_type else {
        return Port { name, product: None, is_board: false };
    };
    // Windows gives its driver's name for the product, and macOS lists each port twice.
    let is_board = (usb.vid, usb.pid) == USB_IDS
        && (system == "windows" || usb.product.as_deref() == Some(USB_PRODUCT))
        && !(system == "macos" && name.starts_with("/dev/tty."));
    Port { name, product: usb.product.map(|text| printable(&text).into_owned()), is_board }
}

/// No port is opened to find out, since that restarts some devices.
fn only_board(ports: &[Port]) -> Result<&str, String> {
    let boards: Vec<_> = ports.iter().filter(|it| it.is_board).map(|it| it.name.as_str()).collect();
    match boards[..] {
        [name] => Ok(name),
        [] => Err(format!(
            "no board with whatif's firmware is plugged in by its own USB port; put the firmware on \
             a Pico with `whatif flash pico`, or name an adapter's port with --target serial:PORT ({})",
            list(ports)
        )),
        [first, ..] => Err(format!(
            "there are boards on {}; choose one, as with --target serial:{first}",
            boards.join(" and ")
        )),
    }
}

/// Asks firmware other than whatif's to go to its boot loader, as the Arduino IDE does.
pub fn ask_for_boot_loader(name: &str) -> Result<(), DeviceError> {
    // The board may be gone before it has answered.
    let _ = open(name, BOOT_LOADER_BAUD)?.write_data_terminal_ready(false);
    Ok(())
}

/// Windows leaves DTR low, and then many USB devices send nothing.
fn settings(name: &str, baud: u32) -> SerialPortBuilder {
    serialport::new(name, baud).dtr_on_open(true)
}

fn open(name: &str, baud: u32) -> Result<Box<dyn SerialPort>, DeviceError> {
    settings(name, baud).open().map_err(|error| DeviceError::Open(explain(name, &error, &ports())))
}

impl std::fmt::Display for Port {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.product {
            Some(product) => write!(formatter, "{} ({product})", self.name),
            None => write!(formatter, "{}", self.name),
        }
    }
}

pub(crate) fn describe_ports() -> String {
    list(&ports())
}

fn list(ports: &[Port]) -> String {
    let names: Vec<String> = ports.iter().map(Port::to_string).collect();
    if names.is_empty() {
        return "this computer has no serial ports now, so check the cable".into();
    }
    format!("the serial ports are {}", names.join(", "))
}

pub(crate) struct Serial {
    /// `None` for the one board's port, whose name may change when it is plugged in again.
    name: Option<String>,
    baud: u32,
    port: Option<Box<dyn SerialPort>>,
}

impl Serial {
    pub fn new(name: &str, baud: u32) -> Self {
        Self { name: Some(name.into()), baud, port: None }
    }

    pub fn of_only_board() -> Self {
        Self { name: None, baud: DEFAULT_BAUD, port: None }
    }

    /// A port that fails is closed at once, so that its board gets the same name when it is back.
    fn with_port(
        &mut self,
        timeout: Duration,
        work: impl FnOnce(&mut Box<dyn SerialPort>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut port = self.port.take().ok_or(ErrorKind::NotConnected)?;
        port.set_timeout(timeout)?;
        work(&mut port)?;
        self.port = Some(port);
        Ok(())
    }
}

impl Transport for Serial {
    fn open(&mut self) -> Result<(), DeviceError> {
        self.port = None;
        self.port = Some(match &self.name {
            Some(name) => open(name, self.baud)?,
            None => open(only_board(&ports()).map_err(DeviceError::Open)?, self.baud)?,
        });
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.with_port(IO_DEADLINE, |port| port.write_all(bytes))
    }

    fn receive(&mut self, into: &mut Vec<u8>, wait: Duration) -> io::Result<()> {
        self.with_port(wait.max(Duration::from_millis(1)), |port| read_some(port, into))
    }

    /// Time for a full frame of 2,500 bits, and for a USB adapter to pass it on.
    fn retry_after(&self) -> Duration {
        Duration::from_millis(80) + Duration::from_secs(2500) / self.baud
    }
}

fn explain(name: &str, error: &serialport::Error, ports: &[Port]) -> String {
    let shown = printable(name);
    // Windows gives one error for a busy port and a missing one, and its ports are no files.
    let is_listed = |port: &Port| port.name.eq_ignore_ascii_case(name.trim_start_matches(r"\\.\"));
    let is_busy = error.kind == serialport::ErrorKind::NoDevice
        && (ports.iter().any(is_listed) || Path::new(name).exists());
    let advice = match error.kind {
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) if cfg!(target_os = "linux") => {
            format!(
                "your user may not use it; join the group that `ls -l {shown}` shows, as with \
                 `sudo usermod -aG dialout $USER`, then log out and in again"
            )
        }
        _ if is_busy || error.kind == serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
            "another program is probably using it; close any serial monitor or other whatif".into()
        }
        _ => list(ports),
    };
    format!("cannot open the serial port {shown} ({error}): {advice}")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tests may run as root, whom no port refuses.
    #[test]
    #[cfg(target_os = "linux")]
    fn a_permission_error_names_the_group_to_join() {
        let denied = io::Error::from(ErrorKind::PermissionDenied).into();
        assert!(explain("/dev/ttyUSB0", &denied, &[]).contains("usermod -aG dialout"));
    }

    fn usb(name: &str, (vid, pid): (u16, u16), product: &str, system: &str) -> Port {
        let product = Some(product.into());
        let usb =
            serialport::UsbPortInfo { vid, pid, serial_number: None, manufacturer: None, product };
        let port_type = SerialPortType::UsbPort(usb);
        describe(SerialPortInfo { port_name: name.into(), port_type }, system)
    }

    #[test]
    fn windows_gets_dtr_and_tells_a_busy_port_from_a_missing_one() {
        assert_ne!(settings("COM3", 9600), serialport::new("COM3", 9600).preserve_dtr_on_open());
        assert_ne!(settings("COM3", 9600), serialport::new("COM3", 9600).dtr_on_open(false));
        let error = serialport::Error::new(serialport::ErrorKind::NoDevice, "Access is denied.");
        let ports = [usb("COM3", (0x403, 0x6001), "USB Serial Port", "windows")];
        for name in ["COM3", "com3", r"\\.\COM3"] {
            assert!(explain(name, &error, &ports).contains("another program"), "{name}");
        }
        assert!(explain("COM4", &error, &ports).contains("the serial ports are COM3"));
    }

    #[test]
    fn the_one_board_is_told_from_other_devices_on_every_system() {
        let adapter = usb("/dev/ttyUSB0", (0x403, 0x6001), "FT232R", "linux");
        let other_pico = usb("/dev/ttyACM0", USB_IDS, "Pico", "linux");
        let board = |name, system| usb(name, USB_IDS, USB_PRODUCT, system);
        let mut ports = vec![adapter, other_pico];
        assert!(only_board(&ports).unwrap_err().contains("/dev/ttyUSB0 (FT232R)"));
        ports.push(board("/dev/ttyACM1", "linux"));
        assert_eq!(only_board(&ports), Ok("/dev/ttyACM1"));
        ports.push(board("/dev/ttyACM2", "linux"));
        assert!(only_board(&ports).unwrap_err().contains("/dev/ttyACM1 and /dev/ttyACM2; choose"));

        let ports = ["/dev/cu.usbmodem1", "/dev/tty.usbmodem1"].map(|name| board(name, "macos"));
        assert_eq!(only_board(&ports), Ok("/dev/cu.usbmodem1"));
        assert_eq!(only_board(&[usb("COM5", USB_IDS, "USB Serial Device", "windows")]), Ok("COM5"));
    }
}
