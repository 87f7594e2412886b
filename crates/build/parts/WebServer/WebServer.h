#pragma once

#include <WiFi.h>

#ifdef ESP8266
enum HTTPMethod { HTTP_ANY, HTTP_GET, HTTP_HEAD, HTTP_POST, HTTP_PUT, HTTP_PATCH, HTTP_DELETE, HTTP_OPTIONS };
#else
enum HTTPMethod { HTTP_DELETE, HTTP_GET, HTTP_HEAD, HTTP_POST, HTTP_PUT, HTTP_OPTIONS = 6, HTTP_PATCH = 28, HTTP_ANY = 255 };
#endif
enum HTTPUploadStatus { UPLOAD_FILE_START, UPLOAD_FILE_WRITE, UPLOAD_FILE_END, UPLOAD_FILE_ABORTED };
enum HTTPAuthMethod { BASIC_AUTH, DIGEST_AUTH };

#define HTTP_UPLOAD_BUFLEN 1436
#define CONTENT_LENGTH_UNKNOWN ((size_t)-1)
#define CONTENT_LENGTH_NOT_SET ((size_t)-2)

struct HTTPUpload {
  HTTPUploadStatus status;
  String filename, name, type;
  size_t totalSize, currentSize, contentLength;
  uint8_t buf[HTTP_UPLOAD_BUFLEN];
};

struct Uri {
  Uri(const String &text) : text(text) {}
  Uri(const char *text) : text(text) {}
  Uri(const __FlashStringHelper *text) : text(text) {}

  String text;
  bool hasBraces = false;
};

class WebServer {
public:
  typedef whatif::Callback<void()> THandlerFunction;

  WebServer(int = 80) {}
  WebServer(IPAddress, int = 80) {}

  void begin(uint16_t = 80) { isListening = true; }
  void close() { isListening = false; }
  void stop() { close(); }
  void handleClient();

  void on(const Uri &uri, THandlerFunction handler) { add(uri, HTTP_ANY, handler); }
  void on(const Uri &uri, HTTPMethod method, THandlerFunction handler) { add(uri, method, handler); }
  void on(const Uri &uri, HTTPMethod method, THandlerFunction handler, THandlerFunction onUpload) {
    add(uri, method, handler).onUpload = uploading(onUpload);
  }
  void onNotFound(THandlerFunction handler) { notFound = handler; }
  void onFileUpload(THandlerFunction handler) { anyUpload = uploading(handler); }

  String uri() { return path; }
  HTTPMethod method() { return methodOr(HTTP_GET); }
  WiFiClient &client();
  HTTPUpload &upload();
  String pathArg(unsigned index);

  String arg(const String &name) { return argument(name).value; }
  bool hasArg(const String &name) { return argument(name).isPresent; }
  int args();
  String arg(int index);
  String argName(int index);

  void collectHeaders(const char *names[], size_t count);
  template <class... Names> void collectHeaders(const String &first, const Names &...others) {
    collected.clear(), collected.add(first), (collected.add(others), ...);
  }
  String header(const String &name) { return headerNamed(name) ? headerNamed(name)->value : String(); }
  bool hasHeader(const String &name) { return headerNamed(name) ? headerNamed(name)->isPresent : false; }
  int headers() { return collected.count(); }
  String headerName(int index) { return collected.at(index) ? collected.at(index)->name : String(); }
  String header(int index) { return header(headerName(index)); }
  String hostHeader();

  bool authenticate(const char *user, const char *password);
  bool authenticateDigest(const String &, const String &) { return authenticate("", ""); }
  void requestAuthentication(HTTPAuthMethod = BASIC_AUTH, const char * = nullptr, const String &message = "") {
    send(401, "", message);
  }

  void send(int code, const String &type = "", const String &content = "");
  // These take a page where it is, since a copy may not fit in memory.
  void send(int code, const String &type, const char *content);
  void send(int code, const String &type, const __FlashStringHelper *content) { send(code, type, (const char *)content); }
  void send(int code, const String &type, const void *content, size_t size);
  void send_P(int code, const char *type, const char *content) { send(code, type, content); }
  void send_P(int code, const char *type, const char *content, size_t size) { send(code, type, content, size); }
  void sendHeader(const String &name, const String &value, bool isFirst = false);
  void sendContent(const String &content);
  void sendContent(const char *content) { sendContent(content, strlen(content)); }
  void sendContent(const char *content, size_t size);
  void sendContent_P(const char *content) { sendContent(content); }
  void sendContent_P(const char *content, size_t size) { sendContent(content, size); }
  template <class File> size_t streamFile(File &file, const String &type, int code = 200) {
    return send(code, type, file.name()), file.size();
  }
  static String urlDecode(const String &text);

  WHATIF_SETTING(setContentLength)
  WHATIF_SETTING(enableCORS)
  WHATIF_SETTING(enableCrossOrigin)
  WHATIF_SETTING(enableDelay)
  WHATIF_SETTING(enableETag)

#ifdef ESP8266
  enum ClientFuture { CLIENT_REQUEST_CAN_CONTINUE, CLIENT_REQUEST_IS_HANDLED, CLIENT_MUST_STOP, CLIENT_IS_GIVEN };
  typedef String (*ContentTypeFunction)(const String &);
  typedef whatif::Callback<ClientFuture(const String &, const String &, WiFiClient *, ContentTypeFunction)> HookFunction;

  void addHook(HookFunction hook);
  bool chunkedResponseModeStart(int code, const String &type) { return send(code, type), true; }
  bool chunkedResponseModeStart_P(int code, const char *type) { return send(code, type), true; }
  void chunkedResponseFinalize() {}
  WHATIF_SETTING(keepAlive)
#endif

private:
  struct Route : whatif::Counted {
    Route(const Uri &uri) : uri(uri) {}

    Uri uri;
    HTTPMethod method;
    THandlerFunction handler, onUpload;
    whatif::Shared<Route> next;
  };

  Route &add(const Uri &uri, HTTPMethod method, THandlerFunction handler);
  // Makes what receives a file and tells the handler of it.
  THandlerFunction uploading(THandlerFunction handler);
  void answer();
  bool takes(const Route &route);
  void receiveFile(THandlerFunction handler);
  HTTPMethod methodOr(HTTPMethod resting);
  whatif::Fields::Field &argument(const String &name);
  whatif::Fields::Field *headerNamed(const String &name);
  whatif::Fields::Field *numbered(whatif::Fields &fields, int index);

  whatif::Shared<Route> routes;
  THandlerFunction notFound, anyUpload;
#ifdef ESP8266
  whatif::Callback<bool()> passesHooks;
#endif
  whatif::Fields collected;
  HTTPUpload *file = nullptr;
  bool isListening = false;

  // What is known of the request that is being answered.
  bool isAnswering = false, hasMethod = false, hasCount = false;
  String path;
  int pathLength = 0, count = 0;
  HTTPMethod knownMethod = HTTP_ANY;
  whatif::Fields named, names, values, pathArguments, usualHeaders;
  WiFiClient connection;
  bool hasConnection = false;
};
