//! Serial ports.

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

use serialport::{SerialPort, SerialPortType};
use whatif_program::text::printable;

use crate::transport::{IO_DEADLINE, read_some};
use crate::{DeviceError, Transport};

/// A serial port of this computer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port {
    pub name: String,
    /// What a USB adapter says that it is.
    pub product: Option<String>,
}

/// Lists the serial ports, without opening any. The texts are safe to print.
pub fn ports() -> Vec<Port> {
    // The library lists Linux ports from this folder, which a container may lack.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let found = serialport::available_ports().unwrap_or_default().into_iter();
    let mut ports: Vec<Port> = found
        .map(|port| Port {
            name: printable(&port.port_name).into_owned(),
            product: match port.port_type {
                SerialPortType::UsbPort(usb) => {
                    usb.product.map(|text| printable(&text).into_owned())
                }
                _ => None,
            },
        })
        .collect();
    ports.sort();
    ports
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
    let names: Vec<String> = ports().iter().map(Port::to_string).collect();
    if names.is_empty() {
        return "this computer has no serial ports now, so check the cable".into();
    }
    format!("the serial ports are {}", names.join(", "))
}

pub(crate) struct Serial {
    name: String,
    baud: u32,
    port: Option<Box<dyn SerialPort>>,
}

impl Serial {
    pub fn new(name: &str, baud: u32) -> Self {
        Self { name: name.into(), baud, port: None }
    }

    fn port(&mut self, timeout: Duration) -> io::Result<&mut Box<dyn SerialPort>> {
        let port = self.port.as_mut().ok_or(ErrorKind::NotConnected)?;
        port.set_timeout(timeout)?;
        Ok(port)
    }
}

impl Transport for Serial {
    fn open(&mut self) -> Result<(), DeviceError> {
        self.port = None;
        let opened = serialport::new(&self.name, self.baud).open();
        self.port = Some(opened.map_err(|error| DeviceError::Open(explain(&self.name, &error)))?);
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port(IO_DEADLINE)?.write_all(bytes)
    }

    fn receive(&mut self, into: &mut Vec<u8>, wait: Duration) -> io::Result<()> {
        read_some(self.port(wait.max(Duration::from_millis(1)))?, into)
    }

    /// Time for a full frame of 2,500 bits, and for a USB adapter to pass it on.
    fn retry_after(&self) -> Duration {
        Duration::from_millis(80) + Duration::from_secs(2500) / self.baud
    }
}

fn explain(name: &str, error: &serialport::Error) -> String {
    let shown = printable(name);
    let is_busy = error.kind == serialport::ErrorKind::NoDevice && Path::new(name).exists();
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
        _ => describe_ports(),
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
        assert!(explain("/dev/ttyUSB0", &denied).contains("usermod -aG dialout"));
    }
}
