// An ESP32 that switches a pump when it is told to over MQTT, and reports back.
//
// It has a bug, which `whatif check examples/arduino/MqttNode` finds. Nothing need be installed and
// nothing goes out on a network, since parts stand in for WiFi and PubSubClient.
#include <PubSubClient.h>
#include <WiFi.h>

const int PUMP = 26;

WiFiClient network;
PubSubClient broker(network);
char command[8];

void onMessage(char *topic, byte *payload, unsigned int length) {
  if (length > sizeof command) return;  // No command is that long.
  memcpy(command, payload, length);
  command[length] = '\0';

  if (strcmp(command, "on") == 0) {
    digitalWrite(PUMP, HIGH);
    broker.publish("garden/pump/state", "on");
  } else {
    digitalWrite(PUMP, LOW);
    broker.publish("garden/pump/state", "off");
  }
}

void setup() {
  pinMode(PUMP, OUTPUT);
  WiFi.begin("garden", "secret");
  broker.setServer("192.168.1.10", 1883);
  broker.setCallback(onMessage);
}

void loop() {
  if (WiFi.status() != WL_CONNECTED) {
    digitalWrite(PUMP, LOW);  // Nobody could turn it off.
    return;
  }
  if (!broker.connected()) {
    digitalWrite(PUMP, LOW);
    if (!broker.connect("pump")) return;
    broker.subscribe("garden/pump/set");
  }
  broker.loop();
}
