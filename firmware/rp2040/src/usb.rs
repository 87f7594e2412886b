//! The Pico's own USB port, as a serial port that can carry the link.

use core::cell::RefCell;

use cortex_m::peripheral::NVIC;
use critical_section::Mutex;
use heapless::{Deque, Vec};
use rp2040_hal::pac::{Interrupt, USBCTRL_DPRAM, interrupt};
use rp2040_hal::usb::UsbBus;
use usb_device::bus::UsbBusAllocator;
use usb_device::prelude::*;
use usbd_serial::CdcAcmClass;
use whatif_protocol::{USB_IDS, USB_PRODUCT};
use whatif_runtime::Uart;

const PACKET: usize = 64;
/// As on an Arduino, a port that is closed at this speed asks for the boot loader.
const BOOT_LOADER_BAUD: u32 = 1200;

static STATE: Mutex<RefCell<Option<State>>> = Mutex::new(RefCell::new(None));

struct State {
    device: UsbDevice<'static, UsbBus>,
    serial: CdcAcmClass<'static, UsbBus>,
    received: Deque<u8, PACKET>,
    /// The host would hold a full packet back until a shorter one followed.
    to_send: Vec<u8, { PACKET - 1 }>,
}

pub fn start(bus: UsbBus) {
    let bus = cortex_m::singleton!(: UsbBusAllocator<UsbBus> = UsbBusAllocator::new(bus));
    let Some(bus) = bus else { unreachable!() };
    let serial = CdcAcmClass::new(bus, PACKET as u16);
    let names = StringDescriptors::default().manufacturer(USB_PRODUCT).product(USB_PRODUCT);
    let device = UsbDeviceBuilder::new(bus, UsbVidPid(USB_IDS.0, USB_IDS.1)).composite_with_iads();
    let Ok(device) = device.strings(&[names]).and_then(|it| it.max_packet_size_0(PACKET as u8))
    else {
        unreachable!()
    };
    let state =
        State { device: device.build(), serial, received: Deque::new(), to_send: Vec::new() };
    critical_section::with(|section| STATE.replace(section, Some(state)));
    // SAFETY: no critical section here relies on masking this interrupt.
    #[allow(unsafe_code)]
    unsafe {
        NVIC::unmask(Interrupt::USBCTRL_IRQ);
    }
}

fn with_state<T>(work: impl FnOnce(&mut State) -> Option<T>) -> Option<T> {
    critical_section::with(|section| work(STATE.borrow_ref_mut(section).as_mut()?))
}

pub struct Usb;

impl Uart for Usb {
    const IS_SECOND: bool = true;

    fn read() -> Option<u8> {
        with_state(|State { serial, received, .. }| {
            if received.is_empty() {
                let mut packet = [0; PACKET];
                let length = serial.read_packet(&mut packet).ok()?;
                packet[..length].iter().for_each(|&byte| _ = received.push_back(byte));
            }
            received.pop_front()
        })
    }

    fn write(byte: u8) -> bool {
        with_state(|state| state.to_send.push(byte).ok()).is_some()
    }

    /// Each packet that the host takes raises the interrupt.
    fn interrupt_on_room(_: bool) {
        with_state(|State { device, serial, to_send, .. }| {
            if !to_send.is_empty() && device.state() == UsbDeviceState::Configured {
                serial.write_packet(to_send).ok()?;
                to_send.clear();
            }
            Some(())
        });
    }
}

/// The HAL has done this at the bus's reset, but rp2040js heeds it only once it has configured the
/// device. To a real controller it says nothing new.
#[allow(unsafe_code)]
fn offer_buffer(endpoint: usize) {
    // SAFETY: no host sends to an endpoint before its request to configure has been answered.
    let control = unsafe { &*USBCTRL_DPRAM::PTR }.ep_buffer_control(2 * endpoint + 1);
    control.modify(|_, w| w.available_0().set_bit());
}

#[interrupt]
fn USBCTRL_IRQ() {
    with_state(|State { device, serial, .. }| {
        let was_addressed = device.state() == UsbDeviceState::Addressed;
        device.poll(&mut [serial]);
        if was_addressed && device.state() == UsbDeviceState::Configured {
            offer_buffer(serial.read_ep().address().index());
        }
        let is_asked = serial.line_coding().data_rate() == BOOT_LOADER_BAUD && !serial.dtr();
        is_asked.then(crate::boot_loader::enter_soon)
    });
    whatif_runtime::serve_uart::<Usb>();
}
