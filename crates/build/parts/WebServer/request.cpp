// What a handler can ask of a request. Each thing is an input the first time that it is asked for.
#include <whatif/part_text.h>

#include "WebServer.h"
#include "part.h"

using namespace whatif;
typedef Fields::Field Field;

static const int SEARCHED_NAMED = 64, SEARCHED_NUMBERED = 12, SEARCHED_COUNT = 4, SEARCHED_HEADER = 32;
// In the order of the input's values.
static const uint8_t METHODS[] = {HTTP_ANY, HTTP_GET, HTTP_HEAD, HTTP_POST, HTTP_PUT, HTTP_PATCH, HTTP_DELETE, HTTP_OPTIONS};

template <class Read> static Field &readOnce(Field &field, int searched, Read read) {
  if (!field.isRead) field.isPresent = receive(field.value, searched, read) >= 0;
  return field.isRead = true, field;
}

HTTPMethod WebServer::methodOr(HTTPMethod resting) {
  if (isAnswering && !hasMethod) {
    int code = (const uint8_t *)memchr(METHODS, resting, sizeof METHODS) - METHODS;
    knownMethod = HTTPMethod(METHODS[part::WebServer_method(this, {}, {}, code)]), hasMethod = true;
  }
  return knownMethod;
}

WiFiClient &WebServer::client() {
  if (isAnswering && !hasConnection) connection = WiFiClient(new Connection), hasConnection = true;
  return connection;
}

String WebServer::pathArg(unsigned index) { return pathArguments.at(index) ? pathArguments.at(index)->value : String(); }
bool WebServer::authenticate(const char *, const char *) { return isAnswering ? part::WebServer_authenticate(this) : false; }

Field &WebServer::argument(const String &name) {
  static Field absent;
  if (!isAnswering) return absent;
  Field *known = named.find(name, false);
  return readOnce(known ? *known : named.add(name), SEARCHED_NAMED, [&](void *bytes, int room) {
    return part::WebServer_arg(this, name.c_str(), bytes, room, 0, SEARCHED_NAMED);
  });
}

int WebServer::args() {
  if (isAnswering && !hasCount) count = part::WebServer_args(this, 0, SEARCHED_COUNT), hasCount = true;
  return count;
}

Field *WebServer::numbered(Fields &fields, int index) {
  if (!fork(unsigned(index) < unsigned(args()))) return nullptr;
  while (fork(fields.count() <= index)) fields.add("");
  return fields.at(index);
}

String WebServer::arg(int index) {
  Field *field = numbered(values, index);
  auto read = [&](void *bytes, int room) { return part::WebServer_argValue(this, index, bytes, room, 0, SEARCHED_NUMBERED); };
  return field ? readOnce(*field, SEARCHED_NUMBERED, read).value : String();
}

String WebServer::argName(int index) {
  Field *field = numbered(names, index);
  auto read = [&](void *bytes, int room) { return part::WebServer_argName(this, index, bytes, room, 1, SEARCHED_NUMBERED); };
  return field ? readOnce(*field, SEARCHED_NUMBERED, read).value : String();
}

void WebServer::collectHeaders(const char *wanted[], size_t size) {
  collected.clear();
  for (size_t i = 0; i < size; i++) collected.add(wanted[i]);
}

static Field &readHeader(const void *server, Field &header) {
  return readOnce(header, SEARCHED_HEADER, [&](void *bytes, int room) {
    return part::WebServer_header(server, header.name.c_str(), bytes, room, 0, SEARCHED_HEADER);
  });
}

static Field &kept(Fields &headers, const char *name) { return headers.find(name, true) ? *headers.find(name, true) : headers.add(name); }

// As on a board, a header is lost unless it is collected. Authorization always is.
Field *WebServer::headerNamed(const String &name) {
  Field *header = collected.find(name, true);
  if (!header && fork(name.equalsIgnoreCase("Authorization"))) header = &kept(usualHeaders, "Authorization");
  return header && isAnswering ? &readHeader(this, *header) : nullptr;
}

String WebServer::hostHeader() { return isAnswering ? readHeader(this, kept(usualHeaders, "Host")).value : String(); }

String WebServer::urlDecode(const String &text) {
  String plain;
  for (unsigned i = 0; i < text.length(); i++) {
    char digits[] = {text[i + 1], text[i + 2], 0};
    if (fork((text[i] == '%') & (i + 2 < text.length()))) plain += char(strtol(digits, nullptr, 16)), i += 2;
    else plain += char(select(text[i] == '+', int(' '), int(text[i])));
  }
  return plain;
}
