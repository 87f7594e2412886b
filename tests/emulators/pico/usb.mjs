// A computer's end of the USB cable. rp2040js enumerates the device, and this opens its port.
import { USBCDC } from "rp2040js";

const TO_INTERFACE = 0x21;
const SET_LINE_CODING = 0x20;
const SET_CONTROL_LINE_STATE = 0x22;

export class UsbHost {
  #waiting = [];
  #controlData = null;
  #isOpen = false;

  constructor(chip, onData) {
    const controller = chip.rp2040.usbCtrl;
    const serial = new USBCDC(controller);
    Object.assign(this, { chip, controller, serial });
    serial.onSerialData = onData;
    serial.onDeviceConnected = () => this.#setUp(115_200, true);
    const read = controller.onEndpointRead;
    controller.onEndpointRead = (endpoint, size) => {
      if (endpoint === 0 && this.#controlData) controller.endpointReadDone(0, this.#controlData);
      if (endpoint === 0) this.#controlData = null;
      this.#fill();
      read(endpoint, size);
    };
  }

  send(bytes) {
    this.#waiting.push(...bytes);
    this.#fill();
  }

  touch() {
    this.#setUp(1200, false);
  }

  #fill() {
    while (this.#isOpen && this.#waiting.length > 0 && !this.serial.txFIFO.full) {
      this.serial.sendSerialByte(this.#waiting.shift());
    }
  }

  #setUp(baud, hasDtr) {
    const coding = Buffer.from([0, 0, 0, 0, 0, 0, 8]);
    coding.writeUInt32LE(baud);
    const request = (name, value, data) => {
      this.#controlData = data;
      this.controller.sendSetupPacket(Uint8Array.of(TO_INTERFACE, name, value, 0, 0, 0, data?.length ?? 0, 0));
    };
    this.chip.after(2000, () => request(SET_LINE_CODING, 0, coding));
    this.chip.after(4000, () => request(SET_CONTROL_LINE_STATE, Number(hasDtr), null));
    this.chip.after(6000, () => {
      this.#isOpen = hasDtr;
      this.#fill();
    });
  }
}
