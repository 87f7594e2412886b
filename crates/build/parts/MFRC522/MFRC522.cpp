#include "MFRC522.h"

#include "part.h"

using whatif::select;
typedef MFRC522::StatusCode Status;

MFRC522::MFRC522(byte, byte) {}
byte MFRC522::PCD_GetAntennaGain() { return gain; }
void MFRC522::PCD_SetAntennaGain(byte gain) { this->gain = gain & RxGain_max; }
bool MFRC522::PCD_PerformSelfTest() { return part::MFRC522_PCD_PerformSelfTest(this); }

byte MFRC522::PCD_ReadRegister(PCD_Register which) {
  return which == VersionReg ? part::MFRC522_version(this) : part::MFRC522_PCD_ReadRegister(this, which);
}

bool MFRC522::PICC_IsNewCardPresent() { return part::MFRC522_PICC_IsNewCardPresent(this); }
bool MFRC522::PICC_ReadCardSerial() { return PICC_Select(&uid) == STATUS_OK; }
Status MFRC522::PICC_WakeupA(byte *answer, byte *size) { return PICC_RequestA(answer, size); }
Status MFRC522::PICC_HaltA() { return STATUS_OK; }

Status MFRC522::PICC_RequestA(byte *answer, byte *size) {
  if (!answer || *size < 2) return STATUS_NO_ROOM;
  answer[0] = 4, answer[1] = 0, *size = 2;
  return Status(select(PICC_IsNewCardPresent(), STATUS_OK, STATUS_TIMEOUT));
}

Status MFRC522::PICC_Select(Uid *uid, byte) {
  uint8_t bytes[7];
  int size = part::MFRC522_PICC_ReadCardSerial(this, bytes);
  if (size == 0) return STATUS_TIMEOUT;
  for (int i = 0; i < 7; i++) uid->uidByte[i] = i < 4 ? bytes[i] : select(size == 7, int(bytes[i]), 0);
  uid->size = size, uid->sak = select(size == 4, 0x08, 0x00);
  return STATUS_OK;
}

Status MFRC522::PCD_Authenticate(byte, byte, MIFARE_Key *, Uid *) {
  return Status(part::MFRC522_PCD_Authenticate(this));
}

// A block comes with two bytes of checksum.
Status MFRC522::MIFARE_Read(byte block, byte *bytes, byte *size) {
  if (!bytes || *size < 18) return STATUS_NO_ROOM;
  uint8_t read[16];
  int outcome = part::MFRC522_MIFARE_Read(this, block, read);
  if (outcome < 0) return Status(-outcome);
  memcpy(bytes, read, sizeof read);
  bytes[16] = bytes[17] = 0, *size = 18;
  return STATUS_OK;
}

Status MFRC522::write(byte block, const byte *bytes, byte size, byte needed) {
  if (!bytes || size < needed) return STATUS_INVALID;
  part::MFRC522_write(this, block, bytes, needed);
  return Status(part::MFRC522_MIFARE_Write(this, block));
}

Status MFRC522::MIFARE_Write(byte block, byte *bytes, byte size) { return write(block, bytes, size, 16); }
Status MFRC522::MIFARE_Ultralight_Write(byte page, byte *bytes, byte size) { return write(page, bytes, size, 4); }

MFRC522::PICC_Type MFRC522::PICC_GetType(byte sak) {
  static const byte TYPES[][2] = {
      {0x00, PICC_TYPE_MIFARE_UL},   {0x01, PICC_TYPE_TNP3XXX},     {0x04, PICC_TYPE_NOT_COMPLETE},
      {0x08, PICC_TYPE_MIFARE_1K},   {0x09, PICC_TYPE_MIFARE_MINI}, {0x10, PICC_TYPE_MIFARE_PLUS},
      {0x11, PICC_TYPE_MIFARE_PLUS}, {0x18, PICC_TYPE_MIFARE_4K},   {0x20, PICC_TYPE_ISO_14443_4},
      {0x40, PICC_TYPE_ISO_18092}};
  int type = PICC_TYPE_UNKNOWN;
  for (auto &row : TYPES) type = select((sak & 0x7f) == row[0], int(row[1]), type);
  return PICC_Type(type);
}

const __FlashStringHelper *MFRC522::PICC_GetTypeName(PICC_Type type) {
  if (whatif::fork(type == PICC_TYPE_MIFARE_1K)) return F("MIFARE 1KB");
  if (whatif::fork(type == PICC_TYPE_MIFARE_UL)) return F("MIFARE Ultralight or Ultralight C");
  return F("Unknown type");
}

const __FlashStringHelper *MFRC522::GetStatusCodeName(StatusCode code) {
  if (whatif::fork(code == STATUS_OK)) return F("Success.");
  if (whatif::fork(code == STATUS_TIMEOUT)) return F("Timeout in communication.");
  return F("Error in communication.");
}

void MFRC522::PCD_DumpVersionToSerial() {
  Serial.print("Firmware Version: 0x"), Serial.println(PCD_ReadRegister(VersionReg), HEX);
}

void MFRC522::PICC_DumpToSerial(Uid *uid) { PICC_DumpDetailsToSerial(uid), Serial.println(); }

void MFRC522::PICC_DumpDetailsToSerial(Uid *uid) {
  auto hex = [](byte value) { Serial.print(value >> 4, HEX), Serial.print(value & 15, HEX); };
  Serial.print("Card UID:");
  for (byte i = 0; i < uid->size; i++) Serial.print(' '), hex(uid->uidByte[i]);
  Serial.print("\nCard SAK: "), hex(uid->sak);
  Serial.print("\nPICC type: "), Serial.println(PICC_GetTypeName(PICC_GetType(uid->sak)));
}
