#pragma once

#include <WiFi.h>

#include "http/codes.h"

#define HTTPCLIENT_DEFAULT_TCP_TIMEOUT 5000

enum followRedirects_t { HTTPC_DISABLE_FOLLOW_REDIRECTS, HTTPC_STRICT_FOLLOW_REDIRECTS, HTTPC_FORCE_FOLLOW_REDIRECTS };

class HTTPClient {
public:
  bool begin(const String &url, const char *certificate = nullptr);
  bool begin(const String &host, int port, const String &path = "/", const char *certificate = nullptr);
  bool begin(WiFiClient &client, const String &url);
  bool begin(WiFiClient &client, const String &host, uint16_t port, const String &path = "/", bool isSecure = false);
  bool setURL(const String &url);
  void end();

  int GET();
  int POST(const String &body);
  int POST(const uint8_t *body, size_t size) { return POST(String((const char *)body, size)); }
  int PUT(const String &body) { return sendRequest("PUT", body); }
  int PUT(const uint8_t *body, size_t size) { return sendRequest("PUT", body, size); }
  int PATCH(const String &body) { return sendRequest("PATCH", body); }
  int PATCH(const uint8_t *body, size_t size) { return sendRequest("PATCH", body, size); }
  int DELETE() { return sendRequest("DELETE"); }
  int sendRequest(const char *method, const String &body = "");
  int sendRequest(const char *method, const uint8_t *body, size_t size) {
    return sendRequest(method, String((const char *)body, size));
  }

  bool connected();
  int getSize();
  String getString();
  WiFiClient &getStream() { return given ? *given : own; }
  WiFiClient *getStreamPtr() { return &getStream(); }
  int writeToStream(Print *out) { return out ? out->print(getString()) : HTTPC_ERROR_NO_STREAM; }
  int writeToPrint(Print *out) { return writeToStream(out); }
  static String errorToString(int error);

  void collectHeaders(const char *const names[], size_t count);
  int headers() { return collected.count(); }
  String header(const char *name) { return valueOf(collected.find(name, true)); }
  String header(const String &name) { return valueOf(collected.find(name, true)); }
  String header(size_t index) { return valueOf(collected.at(index)); }
  String header(int index) { return valueOf(collected.at(index)); }
  String headerName(size_t index);
  bool hasHeader(const char *name) { return !header(name).isEmpty(); }
  String getLocation();

  WHATIF_SETTING(addHeader)
  WHATIF_SETTING(setAuthorization)
  WHATIF_SETTING(setAuthorizationType)
  WHATIF_SETTING(setUserAgent)
  WHATIF_SETTING(setReuse)
  WHATIF_SETTING(setTimeout)
  WHATIF_SETTING(setConnectTimeout)
  WHATIF_SETTING(setFollowRedirects)
  WHATIF_SETTING(setRedirectLimit)
  WHATIF_SETTING(useHTTP10)

private:
  struct Body;

  // Says whether the request can go out.
  bool send(const char *method, const String &body);
  int expectReply(int status);
  String valueOf(whatif::Fields::Field *header);

  String url;
  WiFiClient own, *given = nullptr;
  whatif::Shared<whatif::Counted> body;
  whatif::Fields collected;
  int status = 0;
  bool hasBegun = false;
};
