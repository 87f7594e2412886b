// Hands a request to its route, and shows the answer.
#include "WebServer.h"

#include <whatif/part_text.h>

#include "part.h"

using namespace whatif;

static const unsigned SEARCHED_PAST_ROUTES = 16, SEARCHED_FILE = 32;
static const int ABORTED = -2;

WebServer::Route &WebServer::add(const Uri &uri, HTTPMethod method, THandlerFunction handler) {
  Shared<Route> *end = &routes;
  while (*end) end = &(*end)->next;
  Route &route = *(*end = new Route(uri));
  route.method = method, route.handler = handler, route.onUpload = anyUpload;
  return route;
}

void WebServer::handleClient() {
  if (!isListening || isAnswering || !isNetworkStarted()) return;
  unsigned searched = 0;
  for (auto route = routes; route; route = route->next) searched = most(searched, PaddedText::room(route->uri.text));
  searched += SEARCHED_PAST_ROUTES;
  pathLength = receive(path, searched, [&](void *bytes, int room) { return part::WebServer_uri(this, bytes, room, 1, searched); });
  if (fork(pathLength > 0)) isAnswering = true, answer();

  isAnswering = hasMethod = hasCount = hasConnection = false;
  path = "", pathLength = count = 0, knownMethod = HTTP_ANY, connection = WiFiClient();
  named.clear(), names.clear(), values.clear(), pathArguments.clear(), usualHeaders.clear(), collected.forgetValues();
}

void WebServer::answer() {
#ifdef ESP8266
  if (passesHooks && !passesHooks()) return;
#endif
  for (auto route = routes; route; route = route->next) {
    if (!takes(*route)) continue;
    if (route->onUpload && fork(methodOr(HTTP_POST) == HTTP_POST)) route->onUpload();
    if (route->handler) route->handler();
    return;
  }
  if (notFound) notFound();
  else send(404, "text/plain", "Not found: " + path);
}

bool WebServer::takes(const Route &route) {
  Matcher matcher = {path.c_str(), pathLength, int(PaddedText::room(path))};
  pathArguments.clear();
  for (const char *next = route.uri.text.c_str(); *next; next++) {
    if (route.uri.hasBraces && next[0] == '{' && next[1] == '}') {
      int start = matcher.position;
      next++, matcher.skipTo(next[1] ? next[1] : '/');
      pathArguments.add("").value = PaddedText::between(path, start, matcher.position);
    } else {
      matcher.expect(*next);
    }
  }
  if (!fork(matcher.isAtEnd())) return false;
  // From here on the path depends on no input, so comparing it costs nothing.
  if (!route.uri.hasBraces) path = route.uri.text, pathLength = path.length();
  return route.method == HTTP_ANY || fork(methodOr(route.method) == route.method);
}

HTTPUpload &WebServer::upload() { return file ? *file : *(file = new HTTPUpload()); }

WebServer::THandlerFunction WebServer::uploading(THandlerFunction handler) {
  if (!handler) return nullptr;
  return [this, handler] { receiveFile(handler); };
}

void WebServer::receiveFile(THandlerFunction handler) {
  HTTPUpload &own = upload();
  int length = part::WebServer_upload(this, own.buf, sizeof own.buf, 1, SEARCHED_FILE);
  if (fork(length == -1)) return;
  auto report = [&](HTTPUploadStatus status, int current, int total) {
    own.status = status, own.currentSize = current, own.totalSize = total;
    handler();
  };
  own.filename = "file.txt", own.name = "file", own.type = "text/plain";
  report(UPLOAD_FILE_START, 0, 0);
  if (fork(length == ABORTED)) return report(UPLOAD_FILE_ABORTED, 0, 0);
  own.contentLength = length;
  report(UPLOAD_FILE_WRITE, length, 0), report(UPLOAD_FILE_END, length, length);
}

#ifdef ESP8266
void WebServer::addHook(HookFunction hook) {
  passesHooks = [this, hook, earlier = passesHooks] {
    const char *const METHODS[] = {"", "GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"};
    auto typeOf = [](const String &) { return String("application/octet-stream"); };
    if (earlier && !earlier()) return false;
    return fork(hook(PaddedText::oneOf(METHODS, method()), path, &client(), typeOf) == CLIENT_REQUEST_CAN_CONTINUE);
  };
}
#endif

static void sendPiece(const void *server, int code, const Piece &content) {
  part::WebServer_send(server, code, content.bits, content.format);
}

void WebServer::send(int code, const String &, const String &content) { sendPiece(this, code, content); }
void WebServer::send(int code, const String &, const char *content) { sendPiece(this, code, content); }
void WebServer::send(int code, const String &, const void *content, size_t size) { sendPiece(this, code, {content, size}); }

void WebServer::sendHeader(const String &name, const String &value, bool) {
  Piece first(name), second(value);
  part::WebServer_sendHeader(this, first.bits, first.format, second.bits, second.format);
}

void WebServer::sendContent(const char *content, size_t size) { part::WebServer_sendContent(this, span(content, size), BYTES); }

void WebServer::sendContent(const String &content) {
  Piece piece(content);
  part::WebServer_sendContent(this, piece.bits, piece.format);
}
