#include "PubSubClient.h"

#include <whatif/part_text.h>

#include "part.h"

using namespace whatif;

static const int LONGEST_TOPIC = 128, SEARCHED_WILDCARDS = 16, SEARCHED_PAYLOAD = 256;
// Where the library leaves the topic of a long message in its buffer.
static const unsigned TOPIC_START = 4;
// The buffer has this many more NULs after the topic, since strlen reads whole words.
static const unsigned GAP = 8;
// This stands for what earlier packets have left in the buffer.
static const char STALE = '?';

bool PubSubClient::setBufferSize(uint16_t wanted) {
  Shared<Buffer> fresh = new Buffer;
  if (wanted == 0 || !(fresh->bytes = (uint8_t *)calloc(wanted + GAP, 1))) return false;
  return buffer = fresh, size = wanted, used = 0, true;
}

bool PubSubClient::open(bool isClean) {
  if (connected()) return true;
  isConnected = fork(part::PubSubClient_connect(this));
  hasUnreadFailure = !isConnected, lastState = MQTT_CONNECTED;
  if (isConnected && isClean) subscriptions = nullptr;
  return isConnected;
}

void PubSubClient::disconnect() {
  if (isConnected) part::PubSubClient_disconnect(this);
  isConnected = hasUnreadFailure = false, lastState = MQTT_DISCONNECTED;
}

bool PubSubClient::connected() {
  if (isConnected && !fork(part::PubSubClient_connected(this))) isConnected = false, lastState = MQTT_CONNECTION_LOST;
  return isConnected;
}

int PubSubClient::state() {
  if (hasUnreadFailure) lastState = part::PubSubClient_state(this), hasUnreadFailure = false;
  return lastState;
}

void PubSubClient::forget(const char *topic) {
  for (Shared<Subscription> *link = &subscriptions; *link; link = &(*link)->next) {
    if (fork((*link)->filter == topic)) return void(*link = (*link)->next);
  }
}

bool PubSubClient::subscribe(const char *topic, uint8_t quality) {
  if (!topic || quality > 1 || !isConnected || fork(size < 9 + strlen(topic))) return false;
  part::PubSubClient_subscribe(this, topic, strlen(topic));
  forget(topic);
  Shared<Subscription> *end = &subscriptions;
  while (*end) end = &(*end)->next;
  (*end = new Subscription)->filter = topic;
  return true;
}

bool PubSubClient::unsubscribe(const char *topic) {
  if (!topic || !isConnected) return false;
  part::PubSubClient_unsubscribe(this, topic, strlen(topic));
  return forget(topic), true;
}

bool PubSubClient::send(const char *topic, const void *payload, unsigned length) {
  if (!isConnected) return false;
  part::PubSubClient_publish(this, topic, strlen(topic), span(payload, length), BYTES);
  return part::PubSubClient_sent(this);
}

// The library builds a packet in the buffer, and so overwrites a message that is being handled.
bool PubSubClient::publish(const char *topic, const uint8_t *payload, unsigned length, bool) {
  uint32_t packet = MQTT_MAX_HEADER_SIZE + 2UL + strlen(topic) + length;
  if (!isConnected || fork(packet > size)) return false;
  bool isSent = send(topic, payload, length);
  for (unsigned i = 0; i < used; i++) buffer->bytes[i] = select(i < packet + GAP, int(STALE), int(buffer->bytes[i]));
  return isSent;
}

bool PubSubClient::beginPublish(const char *topic, unsigned, bool) {
  if (!isConnected) return false;
  part::PubSubClient_beginPublish(this, topic, strlen(topic));
  return part::PubSubClient_sent(this);
}

size_t PubSubClient::write(uint8_t value) { return printPiece(value, ONE_BYTE); }
size_t PubSubClient::write(const uint8_t *bytes, size_t count) { return printPiece(span(bytes, count), BYTES); }

size_t PubSubClient::printPiece(uint64_t bits, uint32_t format) {
  if (!isConnected) return 0;
  part::PubSubClient_print(this, bits, format);
  return piece_length(bits, format);
}

bool PubSubClient::loop() {
  if (!connected()) return false;
  if (subscriptions && callback) receive();
  return true;
}

static bool hasWildcard(const String &filter) { return strpbrk(filter.c_str(), "+#"); }

// A `+` stands for one level of a topic, and a `#` for all further levels, or for none.
static bool matches(Matcher topic, const char *filter) {
  topic.holds = topic.length > 0;
  for (; *filter; filter++) {
    if (*filter == '#') return topic.holds;
    if (filter[0] == '/' && filter[1] == '#') return topic.isAtEnd() | (topic.expect('/'), topic.holds);
    if (*filter == '+') topic.skipTo('/');
    else topic.expect(*filter);
  }
  return topic.isAtEnd();
}

// The broker sends nothing on a topic that was not subscribed to.
void PubSubClient::receive() {
  unsigned searched = 0;
  for (auto own = subscriptions; own; own = own->next) {
    searched = most(searched, own->filter.length() + SEARCHED_WILDCARDS * hasWildcard(own->filter));
  }
  char topic[LONGEST_TOPIC + 1] = {};
  int length = part::PubSubClient_topic(this, topic, LONGEST_TOPIC, 1, searched);
  int room = least(roomFor(length, searched), unsigned(LONGEST_TOPIC));
  for (auto own = subscriptions; own; own = own->next) {
    bool isWanted = matches({topic, length, room}, own->filter.c_str());
    for (int i = 0; i < room && hasWildcard(own->filter); i++) isWanted &= (topic[i] != 0) | (i >= length);
    if (!fork(isWanted)) continue;
    // A filter without wildcards is the topic, and depends on no input.
    hasWildcard(own->filter) ? deliver(topic, room) : deliver(own->filter.c_str(), own->filter.length());
    break;
  }
  memset(topic, 0, sizeof topic);
}

// As in the library, the payload lies in the buffer, may fill it to its end, and has no NUL.
void PubSubClient::deliver(const char *topic, unsigned topicRoom) {
  Shared<Buffer> kept = buffer;
  unsigned start = TOPIC_START + topicRoom + 1 + GAP, whole = size + GAP;
  if (start > whole) return;
  uint8_t *bytes = kept->bytes, *payload = bytes + start;
  memset(bytes, 0, whole), memcpy(bytes + TOPIC_START, topic, topicRoom);
  unsigned searched = least(whole - start, unsigned(SEARCHED_PAYLOAD));
  unsigned length = part::PubSubClient_payload(this, payload, whole - start, 0, searched);
  unsigned end = used = least(start + roomFor(length, searched) + 1, whole);
  if (stream) stream->write(payload, length);
  for (unsigned i = 0; start + i < end; i++) payload[i] = select(i == length, int(STALE), int(payload[i]));
  callback((char *)bytes + TOPIC_START, payload, length);
  memset(bytes, 0, end), used = 0;
}
