// Stands in for Miguel Balboa's MFRC522 library.
#pragma once
#define MFRC522_h

#include <Arduino.h>
#include <SPI.h>

class MFRC522 {
public:
  static constexpr byte FIFO_SIZE = 64, UNUSED_PIN = 255;

  enum PCD_Register : byte {
    CommandReg = 0x02, ComIEnReg = 0x04, DivIEnReg = 0x06, ComIrqReg = 0x08, DivIrqReg = 0x0A,
    ErrorReg = 0x0C, Status1Reg = 0x0E, Status2Reg = 0x10, FIFODataReg = 0x12, FIFOLevelReg = 0x14,
    ControlReg = 0x18, BitFramingReg = 0x1A, CollReg = 0x1C, ModeReg = 0x22, TxModeReg = 0x24,
    RxModeReg = 0x26, TxControlReg = 0x28, TxASKReg = 0x2A, ModWidthReg = 0x48, RFCfgReg = 0x4C,
    TModeReg = 0x54, TPrescalerReg = 0x56, TReloadRegH = 0x58, TReloadRegL = 0x5A, VersionReg = 0x6E,
  };
  enum PCD_Command : byte { PCD_Idle, PCD_Transmit = 4, PCD_Receive = 8, PCD_Transceive = 12, PCD_SoftReset = 15 };
  enum PCD_RxGain : byte {
    RxGain_18dB = 0x00, RxGain_23dB = 0x10, RxGain_18dB_2 = 0x20, RxGain_23dB_2 = 0x30,
    RxGain_33dB = 0x40, RxGain_38dB = 0x50, RxGain_43dB = 0x60, RxGain_48dB = 0x70,
    RxGain_min = 0x00, RxGain_avg = 0x40, RxGain_max = 0x70,
  };
  enum PICC_Command : byte {
    PICC_CMD_REQA = 0x26, PICC_CMD_WUPA = 0x52, PICC_CMD_HLTA = 0x50, PICC_CMD_MF_READ = 0x30,
    PICC_CMD_MF_AUTH_KEY_A = 0x60, PICC_CMD_MF_AUTH_KEY_B = 0x61, PICC_CMD_MF_WRITE = 0xA0,
  };
  enum MIFARE_Misc { MF_KEY_SIZE = 6, MF_ACK = 10 };
  enum PICC_Type : byte {
    PICC_TYPE_UNKNOWN, PICC_TYPE_ISO_14443_4, PICC_TYPE_ISO_18092, PICC_TYPE_MIFARE_MINI,
    PICC_TYPE_MIFARE_1K, PICC_TYPE_MIFARE_4K, PICC_TYPE_MIFARE_UL, PICC_TYPE_MIFARE_PLUS,
    PICC_TYPE_MIFARE_DESFIRE, PICC_TYPE_TNP3XXX, PICC_TYPE_NOT_COMPLETE = 0xff,
  };
  enum StatusCode : byte {
    STATUS_OK, STATUS_ERROR, STATUS_COLLISION, STATUS_TIMEOUT, STATUS_NO_ROOM, STATUS_INTERNAL_ERROR,
    STATUS_INVALID, STATUS_CRC_WRONG, STATUS_MIFARE_NACK = 0xff,
  };
  struct Uid {
    byte size, uidByte[10], sak;
  };
  struct MIFARE_Key {
    byte keyByte[MF_KEY_SIZE];
  };

  Uid uid = {};

  MFRC522(byte selectPin = UNUSED_PIN, byte resetPin = UNUSED_PIN);
  void PCD_Init(byte = UNUSED_PIN, byte = UNUSED_PIN) {}
  void PCD_Reset() {}
  void PCD_AntennaOn() {}
  void PCD_AntennaOff() {}
  void PCD_SoftPowerDown() {}
  void PCD_SoftPowerUp() {}
  void PCD_StopCrypto1() {}
  void PCD_WriteRegister(PCD_Register, byte) {}
  void PCD_SetRegisterBitMask(PCD_Register, byte) {}
  void PCD_ClearRegisterBitMask(PCD_Register, byte) {}
  byte PCD_ReadRegister(PCD_Register which);
  byte PCD_GetAntennaGain();
  void PCD_SetAntennaGain(byte gain);
  bool PCD_PerformSelfTest();

  bool PICC_IsNewCardPresent();
  bool PICC_ReadCardSerial();
  StatusCode PICC_RequestA(byte *answer, byte *size);
  StatusCode PICC_WakeupA(byte *answer, byte *size);
  StatusCode PICC_Select(Uid *uid, byte knownBits = 0);
  StatusCode PICC_HaltA();
  StatusCode PCD_Authenticate(byte command, byte block, MIFARE_Key *key, Uid *uid);
  StatusCode MIFARE_Read(byte block, byte *bytes, byte *size);
  StatusCode MIFARE_Write(byte block, byte *bytes, byte size);
  StatusCode MIFARE_Ultralight_Write(byte page, byte *bytes, byte size);

  static PICC_Type PICC_GetType(byte sak);
  static const __FlashStringHelper *PICC_GetTypeName(PICC_Type type);
  static const __FlashStringHelper *GetStatusCodeName(StatusCode code);
  void PCD_DumpVersionToSerial();
  void PICC_DumpDetailsToSerial(Uid *uid);
  // These leave out the card's memory, which would be a thousand inputs.
  void PICC_DumpToSerial(Uid *uid);
  void PICC_DumpMifareClassicToSerial(Uid *, PICC_Type, MIFARE_Key *) {}
  void PICC_DumpMifareClassicSectorToSerial(Uid *, MIFARE_Key *, byte) {}
  void PICC_DumpMifareUltralightToSerial() {}

private:
  StatusCode write(byte block, const byte *bytes, byte size, byte needed);
  byte gain = RxGain_avg;
};
