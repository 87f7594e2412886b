//! Native drivers for the parts whose devices need timing to the microsecond.
//!
//! A sensor's object starts with what its driver needs to know, and its pin comes first.

mod dht;
mod echo;
mod one_wire;
mod pixels;

use rp2040_hal::Timer;
use whatif_drivers::step;
use whatif_primitives::drivers::{Operation, PartDriver};
use whatif_primitives::{Call, Primitive, Set};

use self::one_wire::OneWire;

pub const MOST_DRIVERS: usize = 24;
/// What SimpleDHT calls a sensor's silence.
const NO_ANSWER: i32 = 16;

/// Turns a pin of the program into the board's.
type Claim<'a> = &'a mut dyn FnMut(u8) -> Option<u8>;

#[derive(Default)]
pub struct Parts {
    pub drivers: heapless::Vec<PartDriver, MOST_DRIVERS>,
    climates: dht::Readings,
    strips: pixels::Strips,
}

pub fn operations() -> Set {
    (0..=Operation::Pixels as u8).collect()
}

/// Bytes of the object that a call is made on, or of whatever else an argument points to.
fn bytes_at<const N: usize>(call: &Call, argument: usize, offset: u32) -> Option<[u8; N]> {
    call.memory.read(call.uint(argument).checked_add(offset)?, N as u32)?.first_chunk().copied()
}

impl Parts {
    pub fn operate(&mut self, call: &Call, timer: Timer, claim: Claim) -> Option<i32> {
        if call.primitive == Primitive::DriverStep && call.uint(1) == step::CHOOSE_STRIP {
            self.strips.choose(call);
            return None;
        } else if call.primitive == Primitive::DriverStep {
            return OneWire::of(call, claim)?.take_step(call).and(None);
        }
        let is_meant = |driver: &&PartDriver| u32::from(driver.function) == call.function;
        let PartDriver { operation, range, failure, .. } = *self.drivers.iter().find(is_meant)?;
        let reading = self.measure(operation, call, timer, claim);
        Some(reading.map_or(failure.into(), |it| it.max(range[0].into()).min(range[1].into())))
    }

    /// `None` if the device does not answer.
    fn measure(
        &mut self,
        operation: Operation,
        call: &Call,
        timer: Timer,
        claim: Claim,
    ) -> Option<i32> {
        let index = call.uint(1) as u8;
        let mut climate = |claim| self.climates.read(call, timer, claim);
        Some(match operation {
            Operation::DhtTemperature => climate(claim)?.temperature.into(),
            Operation::DhtHumidity => climate(claim)?.humidity.into(),
            Operation::DhtAnswers => climate(claim).is_some().into(),
            Operation::DhtStatus => climate(claim).map_or(NO_ANSWER, |_| 0),
            Operation::EchoMicros => echo::ping(call, claim)?,
            Operation::EchoMedian => echo::median(call, claim)?,
            Operation::EchoCentimetres => echo::ping(call, claim)? / echo::MICROS_PER_CENTIMETRE,
            Operation::EchoInches => echo::ping(call, claim)? / echo::MICROS_PER_INCH,
            Operation::OneWireReset => OneWire::of(call, claim)?.reset().is_some().into(),
            Operation::OneWireSearch => OneWire::of(call, claim)?.search(index).is_some().into(),
            Operation::OneWireByte => OneWire::of(call, claim)?.read().into(),
            Operation::OneWireBit => OneWire::of(call, claim)?.slot(true).into(),
            Operation::ProbeTemperature => {
                let bus = OneWire::of(call, claim)?;
                bus.temperature(bus.search(index)?)?
            }
            Operation::ProbeTemperatureByAddress | Operation::ProbeAnswers => {
                let bus = OneWire::of(call, claim)?;
                let temperature = bus.temperature(bus.address_of(call, index)?)?;
                if operation == Operation::ProbeAnswers { 1 } else { temperature }
            }
            Operation::ProbeCount => OneWire::of(call, claim)?.count(),
            Operation::ProbeIsParasitic => OneWire::of(call, claim)?.is_parasitic()?.into(),
            Operation::Pixels => self.strips.show(call, claim).map(|()| 0)?,
        })
    }

    pub fn release(&mut self) {
        self.strips.darken();
    }
}
