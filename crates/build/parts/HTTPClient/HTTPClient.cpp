#include "HTTPClient.h"

#include <whatif/part_text.h>

#include "part.h"

using namespace whatif;

static const int SEARCHED_BODY = 64, SEARCHED_HEADER = 32;

// The body of a reply is an input only once the sketch asks for it.
struct HTTPClient::Body : Counted {
  const void *client;
  int status, length = 0;
  String text;
  bool isRead = false;

  Body(const void *client, int status) : client(client), status(status) {}

  Body &read() {
    if (!isRead && fork(status > 0)) {
      length = receive(text, SEARCHED_BODY, [&](void *bytes, int room) {
        return part::HTTPClient_getString(client, bytes, room, 0, SEARCHED_BODY);
      });
    }
    return isRead = true, *this;
  }
};

bool HTTPClient::begin(const String &address, const char *) {
  end(), url = address;
  return hasBegun = fork(url.startsWith("http"));
}

bool HTTPClient::begin(const String &host, int port, const String &path, const char *) {
  return begin("http://" + host + ':' + port + path);
}

bool HTTPClient::begin(WiFiClient &client, const String &address) { return begin(address), given = &client, hasBegun; }

bool HTTPClient::begin(WiFiClient &client, const String &host, uint16_t port, const String &path, bool isSecure) {
  return begin(client, (isSecure ? "https://" : "http://") + host + ':' + port + path);
}

// A path replaces that of the last address.
bool HTTPClient::setURL(const String &address) {
  if (!fork(address.startsWith("/"))) return url = address, hasBegun = true;
  url = url.substring(0, url.indexOf('/', sizeof "https://")) + address;
  return hasBegun;
}

// The client that was given may be gone by now, so it is left alone.
void HTTPClient::end() { own = WiFiClient(), body = nullptr, status = 0; }

bool HTTPClient::send(const char *method, const String &content) {
  if (!hasBegun) return false;
  Piece address(url), sent(content);
  part::HTTPClient_request(this, method, strlen(method), address.bits, address.format);
  if (PaddedText::room(content)) part::HTTPClient_print(this, sent.bits, sent.format);
  return isNetworkStarted();
}

int HTTPClient::expectReply(int code) {
  Shared<Body> reply = new Body(this, code);
  Shared<Connection> connection = new Connection;
  connection->isOpen = false;
  connection->fetch = [=](Inbox &inbox) { reply->read(), inbox.fill(String(reply->text), reply->length); };
  getStream().connection = connection, body = &*reply;
  collected.forgetValues();
  return status = code;
}

int HTTPClient::GET() { return expectReply(send("GET", "") ? part::HTTPClient_GET(this) : -1); }
int HTTPClient::POST(const String &content) { return expectReply(send("POST", content) ? part::HTTPClient_POST(this) : -1); }

int HTTPClient::sendRequest(const char *method, const String &content) {
  return expectReply(send(method, content) ? part::HTTPClient_sendRequest(this) : -1);
}

bool HTTPClient::connected() { return body && getStream().connected(); }
int HTTPClient::getSize() { return body ? select(status > 0, static_cast<Body &>(*body).read().length, -1) : -1; }

String HTTPClient::getString() {
  if (!body) return String();
#ifdef ESP8266
  return static_cast<Body &>(*body).read().text;
#else
  // An ESP32 gives the body only once. Taking all that is left does not fork on whether it is empty.
  Shared<Connection> connection = getStream().connection;
  return connection ? connection->received().readUntil(-1) : String();
#endif
}

String HTTPClient::errorToString(int error) {
#ifdef ESP8266
  const char *const FAILED = "connection failed", *const FULL = "not enough ram";
#else
  const char *const FAILED = "connection refused", *const FULL = "too less ram";
#endif
  const char *const TEXTS[] = {FAILED, "send header failed", "send payload failed", "not connected", "connection lost",
                               "no stream", "no HTTP server", FULL, "Transfer-Encoding not supported",
                               "Stream write error", "read Timeout"};
  return PaddedText::oneOf(TEXTS, -1 - error);
}

void HTTPClient::collectHeaders(const char *const names[], size_t count) {
  collected.clear();
  for (size_t i = 0; i < count; i++) collected.add(names[i]);
}

String HTTPClient::headerName(size_t index) { return collected.at(index) ? collected.at(index)->name : String(); }

String HTTPClient::getLocation() {
  Fields::Field *location = collected.find("Location", true);
  return valueOf(location ? location : &collected.add("Location"));
}

String HTTPClient::valueOf(Fields::Field *header) {
  if (!header) return String();
  if (!header->isRead && fork(status > 0)) {
    receive(header->value, SEARCHED_HEADER, [&](void *bytes, int room) {
      return part::HTTPClient_header(this, header->name.c_str(), bytes, room, 0, SEARCHED_HEADER);
    });
    header->isRead = true;
  }
  return header->value;
}
