#pragma once

#include <Client.h>
#include <Server.h>
#include <whatif/shared.h>

#include "inbox.h"

namespace whatif {

// What the copies of one WiFiClient share.
struct Connection : Counted {
  Inbox inbox;
  // Whether more can be sent and received.
  bool isOpen = true;
  // Whether the sketch has yet to test the client that a server gave it.
  bool isNew = false;
  bool isAccepted = false;
  // Whether the other end speaks HTTP, and so at rest says one thing and closes.
  bool isWeb = false;
  bool hasSent = false, hasReceived = false, isReading = false;
  // Fills the inbox when it is first needed.
  Callback<void(Inbox &)> fetch;

  Inbox &received() {
    if (fetch) fetch(inbox), fetch = nullptr;
    return inbox;
  }
};

}

class WiFiClient : public Client {
public:
  WiFiClient() {}
  explicit WiFiClient(whatif::Shared<whatif::Connection> connection) : connection(connection) {}

  int connect(IPAddress address, uint16_t port) override { return connect(address.toString(), port); }
  int connect(const char *host, uint16_t port) override { return connect(String(host), port); }
  int connect(const String &host, uint16_t port);
  template <class Host> int connect(const Host &host, uint16_t port, int32_t) { return connect(host, port); }
  uint8_t connected() override;
  operator bool() override;
  void stop() override;
  bool stop(unsigned) { return stop(), true; }
  void abort() { stop(); }

  using Print::write;
  size_t write(uint8_t value) override;
  size_t write(const uint8_t *bytes, size_t size) override;
  size_t write(int value) { return write(uint8_t(value)); }
  size_t write_P(const char *bytes, size_t size) { return write(bytes, size); }
  size_t printPiece(uint64_t bits, uint32_t format) override;
  int availableForWrite() override { return connection ? 1460 : 0; }

  int available() override;
  int read() override;
  int peek() override;
  int read(uint8_t *bytes, size_t size) override;
  int read(char *bytes, size_t size) { return read((uint8_t *)bytes, size); }
  // Those of Stream would fork on every byte.
  size_t readBytes(void *bytes, size_t size);
  String readString() { return readUntil(-1); }
  String readStringUntil(char terminator) { return readUntil(uint8_t(terminator)); }

  IPAddress remoteIP() const { return connection ? IPAddress(192, 168, 1, 20) : IPAddress(); }
  uint16_t remotePort() const { return connection ? 50000 : 0; }
  IPAddress localIP() const;
  uint16_t localPort() const { return 49152; }
  bool operator==(const WiFiClient &other) const { return connection.operator->() == other.connection.operator->(); }
  bool operator!=(const WiFiClient &other) const { return !(*this == other); }

  WHATIF_SETTING(setNoDelay)
  WHATIF_SETTING(setConnectionTimeout)
#ifdef ESP8266
  size_t sendAll(Print &out, unsigned long = 0) { return out.print(readString()); }
  size_t sendAvailable(Print &out) { return sendAll(out); }
  WHATIF_SETTING(setSync)
  WHATIF_SETTING(keepAlive)
  WHATIF_SETTING(disableKeepAlive)
#else
  void clear();
#endif

private:
  friend class HTTPClient;

  // Whether there is something to read, which may just have arrived.
  bool hasInput();
  String readUntil(int terminator);

  whatif::Shared<whatif::Connection> connection;
};

class WiFiServer {
public:
  WiFiServer(uint16_t port = 80, uint8_t = 4) : number(port) {}
  WiFiServer(const IPAddress &, uint16_t port) : number(port) {}

  void begin(uint16_t port = 0) { number = port ? port : number, isListening = true; }
  void end() { isListening = isWaiting = false; }
  void close() { end(); }
  void stop() { end(); }
  operator bool() { return isListening; }
  uint8_t status() { return isListening; }
  uint16_t port() const { return number; }

  bool hasClient();
  WiFiClient accept();
  WiFiClient available(uint8_t * = nullptr) { return accept(); }

  WHATIF_SETTING(setNoDelay)
  WHATIF_SETTING(setTimeout)

private:
  uint16_t number;
  bool isListening = false, isWaiting = false;
};

#ifndef ESP8266
typedef WiFiClient NetworkClient;
typedef WiFiServer NetworkServer;
#endif
