// Connections. Each text that arrives is one input, and a pause follows it.
#include <whatif/part_text.h>

#include "WiFi.h"
#include "part.h"

using namespace whatif;

static const int SEARCHED = 32;

static Shared<Connection> connectionAt(uint16_t port) {
  Shared<Connection> connection = new Connection;
  connection->isWeb = fork((port == 80) | (port == 443) | (port == 8080));
  return connection;
}

static const char *restingText(const Connection &connection) {
  if (!connection.isWeb || connection.hasReceived) return nullptr;
  if (connection.isAccepted) return "GET / HTTP/1.1\r\n\r\n";
  return connection.hasSent ? "HTTP/1.1 200 OK\r\n\r\n" : nullptr;
}

int WiFiClient::connect(const String &host, uint16_t port) {
  connection = nullptr;
  Piece name(host);
  part::WiFiClient_open(this, name.bits, name.format, port);
  if (!isNetworkStarted() || !fork(part::WiFiClient_connect(this))) return false;
  connection = connectionAt(port);
  return true;
}

// As on a board, a closed connection counts as connected until all of it has been read.
uint8_t WiFiClient::connected() {
  if (!connection) return false;
  if (connection->received().hasMore()) return true;
  bool restsOpen = !(connection->isWeb && connection->hasReceived);
  if (connection->isOpen) connection->isOpen = isNetworkStarted() && fork(part::WiFiClient_connected(this, {}, {}, restsOpen));
  return connection->isOpen;
}

WiFiClient::operator bool() {
  if (connection && connection->isNew) return connection->isNew = false, true;
  return connected();
}

void WiFiClient::stop() {
  if (!connection) return;
  if (connection->isOpen) part::WiFiClient_stop(this);
  connection->isOpen = false, connection->fetch = nullptr, connection->inbox.clear();
  connection = nullptr;
}

size_t WiFiClient::write(uint8_t value) { return printPiece(value, ONE_BYTE); }
size_t WiFiClient::write(const uint8_t *bytes, size_t size) { return printPiece(span(bytes, size), BYTES); }

size_t WiFiClient::printPiece(uint64_t bits, uint32_t format) {
  if (!connection || !connection->isOpen) return 0;
  connection->hasSent = true;
  part::WiFiClient_print(this, bits, format);
  return piece_length(bits, format);
}

bool WiFiClient::hasInput() {
  if (!connection) return false;
  Connection &own = *connection;
  if (own.received().hasMore()) return true;
  // The pause ends a loop that reads while there is something, also under a mock.
  if (own.isReading || !own.isOpen) return own.isReading = false, own.inbox.clear(), false;
  String text;
  int length = receive(text, SEARCHED, [&](void *bytes, int room) {
    return part::WiFiClient_receive(this, bytes, room, 1, SEARCHED, restingText(own));
  });
  if (!fork(length > 0)) return false;
  own.inbox.fill(static_cast<String &&>(text), length);
  return own.isReading = own.hasReceived = true;
}

int WiFiClient::available() { return hasInput() ? connection->inbox.left() : 0; }
int WiFiClient::read() { return hasInput() ? connection->inbox.read() : -1; }
int WiFiClient::peek() { return hasInput() ? connection->inbox.peek() : -1; }
int WiFiClient::read(uint8_t *bytes, size_t size) { return readBytes(bytes, size); }
size_t WiFiClient::readBytes(void *bytes, size_t size) { return hasInput() ? connection->inbox.read(bytes, size) : 0; }
String WiFiClient::readUntil(int terminator) { return hasInput() ? connection->inbox.readUntil(terminator) : String(); }
IPAddress WiFiClient::localIP() const { return WiFi.localIP(); }

#ifndef ESP8266
void WiFiClient::clear() {
  if (connection) connection->inbox.clear();
}
#endif

bool WiFiServer::hasClient() {
  if (!isWaiting && isListening && isNetworkStarted()) isWaiting = fork(part::WiFiServer_hasClient(this));
  return isWaiting;
}

WiFiClient WiFiServer::accept() {
  if (!hasClient()) return WiFiClient();
  Shared<Connection> connection = connectionAt(number);
  isWaiting = false, connection->isNew = connection->isAccepted = true;
  return WiFiClient(connection);
}
