#pragma once

#include <Client.h>
#include <whatif/shared.h>

#ifndef MQTT_MAX_PACKET_SIZE
#define MQTT_MAX_PACKET_SIZE 256
#endif
#ifndef MQTT_KEEPALIVE
#define MQTT_KEEPALIVE 15
#endif
#ifndef MQTT_SOCKET_TIMEOUT
#define MQTT_SOCKET_TIMEOUT 15
#endif
#define MQTT_MAX_HEADER_SIZE 5

#define MQTT_CONNECTION_TIMEOUT -4
#define MQTT_CONNECTION_LOST -3
#define MQTT_CONNECT_FAILED -2
#define MQTT_DISCONNECTED -1
#define MQTT_CONNECTED 0
#define MQTT_CONNECT_BAD_PROTOCOL 1
#define MQTT_CONNECT_BAD_CLIENT_ID 2
#define MQTT_CONNECT_UNAVAILABLE 3
#define MQTT_CONNECT_BAD_CREDENTIALS 4
#define MQTT_CONNECT_UNAUTHORIZED 5

#define MQTT_CALLBACK_SIGNATURE PubSubClient::Handler callback

// It stands for the broker too, so the client that it is given is never used.
class PubSubClient : public Print {
public:
  typedef whatif::Callback<void(char *, uint8_t *, unsigned)> Handler;

  PubSubClient() { setBufferSize(MQTT_MAX_PACKET_SIZE); }
  PubSubClient(Client &) : PubSubClient() {}
  template <class Host> PubSubClient(const Host &, uint16_t, Client &) : PubSubClient() {}
  template <class Host> PubSubClient(const Host &, uint16_t, Client &, Stream &copy) : PubSubClient() { setStream(copy); }
  template <class Host> PubSubClient(const Host &, uint16_t, Handler handler, Client &) : PubSubClient() { setCallback(handler); }
  template <class Host> PubSubClient(const Host &, uint16_t, Handler handler, Client &, Stream &copy) : PubSubClient() {
    setCallback(handler).setStream(copy);
  }

  template <class Host> PubSubClient &setServer(const Host &, uint16_t) { return *this; }
  PubSubClient &setCallback(Handler handler) { return callback = handler, *this; }
  PubSubClient &setClient(Client &) { return *this; }
  PubSubClient &setStream(Stream &copy) { return stream = &copy, *this; }
  PubSubClient &setKeepAlive(uint16_t) { return *this; }
  PubSubClient &setSocketTimeout(uint16_t) { return *this; }
  bool setBufferSize(uint16_t size);
  uint16_t getBufferSize() { return size; }

  bool connect(const char *, const char * = nullptr, const char * = nullptr) { return open(true); }
  bool connect(const char *, const char *, uint8_t, bool, const char *) { return open(true); }
  bool connect(const char *, const char *, const char *, const char *, uint8_t, bool, const char *, bool isClean = true) {
    return open(isClean);
  }
  void disconnect();
  bool connected();
  int state();
  bool loop();

  bool subscribe(const char *topic, uint8_t quality = 0);
  bool unsubscribe(const char *topic);

  bool publish(const char *topic, const char *payload, bool = false) {
    return publish(topic, (const uint8_t *)payload, payload ? strlen(payload) : 0);
  }
  bool publish(const char *topic, const uint8_t *payload, unsigned length, bool = false);
  bool publish_P(const char *topic, const char *payload, bool) { return send(topic, payload, payload ? strlen(payload) : 0); }
  bool publish_P(const char *topic, const uint8_t *payload, unsigned length, bool) { return send(topic, payload, length); }
  bool beginPublish(const char *topic, unsigned length, bool isRetained);
  int endPublish() { return 1; }
  using Print::write;
  size_t write(uint8_t value) override;
  size_t write(const uint8_t *bytes, size_t size) override;
  size_t printPiece(uint64_t bits, uint32_t format) override;

private:
  struct Subscription : whatif::Counted {
    String filter;
    whatif::Shared<Subscription> next;
  };

  struct Buffer : whatif::Counted {
    ~Buffer() { free(bytes); }
    uint8_t *bytes = nullptr;
  };

  bool open(bool isClean);
  bool send(const char *topic, const void *payload, unsigned length);
  void forget(const char *topic);
  void receive();
  void deliver(const char *topic, unsigned room);

  Handler callback;
  Stream *stream = nullptr;
  whatif::Shared<Subscription> subscriptions;
  whatif::Shared<Buffer> buffer;
  uint16_t size = 0;
  // How much of the buffer the message that is being handled may take up.
  uint16_t used = 0;
  int lastState = MQTT_DISCONNECTED;
  bool isConnected = false, hasUnreadFailure = false;
};
