//! The parts for WiFi and what runs over it, and inputs that are texts.

use std::fs;

use crate::parts::{assert_has, write};
use crate::support::{Folder, repository};

const BOARDS: [&str; 2] = ["esp32", "esp8266"];

/// A sketch for either chip, with these libraries and an empty `loop` unless it has one.
fn sketch(headers: &[&str], code: &str) -> Folder {
    let for_esp8266 = |name: &&str| match *name {
        "WiFi" | "WebServer" | "HTTPClient" => format!("#include <ESP8266{name}.h>\n"),
        _ => format!("#include <{name}.h>\n"),
    };
    let first = String::from_iter(headers.iter().map(for_esp8266));
    let second = String::from_iter(headers.iter().map(|name| format!("#include <{name}.h>\n")));
    let empty_loop = if code.contains("void loop") { "" } else { "void loop() {}" };
    let source = format!("#ifdef ESP8266\n{first}#else\n{second}#endif\n{code}\n{empty_loop}");
    let folder = Folder::with_sketch(&source);
    write(&folder, "whatif.toml", "board = \"esp32\"");
    folder
}

#[track_caller]
fn tree(folder: &Folder, flags: &[&str]) -> String {
    let tree = folder.text(&[&["explore", "Sketch.ino", "--loops", "1"], flags].concat(), 0);
    assert_has(&tree, &["The search is complete"]);
    tree
}

/// What a run prints with these inputs, which end it.
#[track_caller]
fn printed(folder: &Folder, board: &str, inputs: &str) -> String {
    folder.text(&["run", "Sketch.ino", "--loops", "1", "--board", board, "--inputs", inputs], 0)
}

const LAMP: &str = r#"#include <uri/UriBraces.h>
    WebServer server(80);
    const int PINS[] = {4, 5, 12};
    void setup() {
      WiFi.softAP("lamp");
      server.on("/led", HTTP_POST, [] {
        if (!server.hasArg("state")) return server.send(400);
        if (server.arg("state") == "on") digitalWrite(2, HIGH);
        server.send(200, "text/plain", "is " + server.arg("state"));
      });
      server.on("/pin", [] { int n = server.arg("n").toInt(); if (n > 0 && n < 3) digitalWrite(PINS[n], HIGH); });
      server.on(UriBraces("/users/{}"), [] { if (server.pathArg(0) == "bob") server.send(204); });
      server.begin();
    }
    void loop() { server.handleClient(); }"#;

#[test]
fn a_request_goes_to_one_of_the_routes_or_to_none() {
    let folder = sketch(&["WiFi", "WebServer"], LAMP);
    for board in BOARDS {
        let branches = [
            "├─ none … goes on",
            r#""a" → server.send(404, "Not found: a")"#,
            r#"any but HTTP_POST → server.send(404, "Not found: /led")"#,
            r#"server.arg("state")"#,
            r#"none → server.send(400, "")"#,
            r#""on" → pin 2 = 1, server.send(200, "is on")"#,
            r#""1" → pin 5 = 1"#,
            r#""/users/bob" → server.send(204, "")"#,
            "11 paths",
        ];
        let tree = tree(&folder, &["--board", board]);
        assert_has(&tree.replace("D4", "2").replace("D1", "5"), &branches);
    }
}

#[test]
fn texts_are_mocked_held_saved_and_imported_as_texts() {
    let folder = sketch(&["WiFi", "WebServer"], LAMP);
    let commands = [
        r#"mock server.uri() = "/led""#,
        r#"mock server.arg("state") = on"#,
        r#"mock server.arg(state) = "on""#,
        r#"mock server.arg("state") = "on""#,
        "break Sketch.ino:16;continue;save t.whatif",
    ];
    let answers = folder.answers("Sketch.ino", &commands.join(";"));
    assert_has(answers[1]["error"].as_str().unwrap(), &["in double quotes"]);
    assert_has(answers[2]["error"].as_str().unwrap(), &[r#"write server.arg("state")"#]);
    assert_eq!(answers[5]["pins"]["2"], 1);
    let saved = folder.whatif(&["repl", "t.whatif"]).write_stdin("info inputs").output().unwrap();
    assert_has(str::from_utf8(&saved.stdout).unwrap(), &[r#"server.arg("state") = "on""#]);

    let held =
        ["--domain", r#"server.uri()="/led""#, "--domain", r#"server.arg("state")="a, \"b\"""#];
    assert_has(&tree(&folder, &held), &[r#"server.send(200, "is a, \"b\"")"#, "2 paths"]);
    let listed = ["explore", "Sketch.ino", "--domain", r#"server.uri()="/a", "/b""#];
    assert_has(&folder.text(&listed, 2), &["cannot be one of a list"]);

    write(&folder, "log.csv", "uri,state\n/led,on\nRestarting\nnone,\n/led,\"say \"\"1, 2\"\"\"\n");
    let imported =
        folder.text(&["import", "Sketch.ino", "log.csv", "--scenarios", "s.scenario"], 0);
    assert_has(&imported, &["Took 3 of 3 rows"]);
    let reads = ["read server.uri() = none", r#"read server.arg("state") = "say \"1, 2\"""#];
    assert_has(&fs::read_to_string(folder.path("s.scenario")).unwrap(), &reads);
    assert_has(&folder.text(&["test", "Sketch.ino", "s.scenario"], 0), &["1 passed"]);
}

#[test]
fn check_finds_the_bug_of_the_mqtt_node_and_none_in_its_mended_twin() {
    let source = fs::read_to_string(repository("examples/arduino/MqttNode/MqttNode.ino")).unwrap();
    let check = ["check", "Sketch.ino", "--loops", "2"];
    let found = Folder::with_sketch(&source).text(&check, 1);
    let story = [r#"broker.topic() = "garden/pump/set""#, r#"broker.payload() = "aaaaaaaa""#];
    assert_has(&found, &story);
    assert_has(&found, &["built for the ESP32", "[out_of_bounds]", "1 fault"]);
    let mended = Folder::with_sketch(&source.replace("length > sizeof", "length >= sizeof"));
    let verdict = ["Reached 25 of 25 lines", "An MQTT message has at most 256 bytes", "No faults"];
    assert_has(&mended.text(&check, 0), &verdict);
}

#[test]
fn a_message_arrives_as_in_the_library() {
    let folder = Folder::with_sketch(
        r#"#include <PubSubClient.h>
        PubSubClient mqtt;
        void onMessage(char *topic, byte *payload, unsigned length) {
          Serial.print(topic), Serial.print(' '), Serial.print((char *)payload), Serial.print(' ');
          mqtt.publish("out", "x");
          Serial.print(topic[0]);
        }
        void setup() {
          mqtt.setCallback(onMessage), mqtt.connect("id");
          mqtt.subscribe("a/+/set"), mqtt.subscribe("b/#"), mqtt.subscribe("c"), mqtt.unsubscribe("c");
          Serial.print(mqtt.publish("long", (byte *)"", 250));
        }
        void loop() { if (!mqtt.loop()) Serial.print(mqtt.state()); Serial.print('.'); }"#,
    );
    let with = |board, topic| printed(&folder, board, &format!(r#"true,true,"{topic}","on",true"#));
    // The payload has no NUL, and publishing overwrites the topic.
    assert!(with("uno", "a/hall/set").starts_with("0a/hall/set on? ?."));
    for (topic, arrives) in
        [("b", true), ("b/1/2", true), ("bb", false), ("a/1/2/set", false), ("c", false)]
    {
        assert_eq!(with("esp32", topic).contains("on?"), arrives, "{topic}");
    }
    assert!(printed(&folder, "esp32", "true,false").starts_with("0-3."));
}

#[test]
fn a_payload_can_fill_the_buffer() {
    let folder = sketch(
        &["PubSubClient"],
        r#"PubSubClient mqtt;
        void setup() {
          mqtt.setCallback([](char *, byte *payload, unsigned length) { payload[length] = 0; });
          mqtt.connect("id"), mqtt.subscribe("in"), mqtt.loop();
        }"#,
    );
    let found = folder.json(&["check", "Sketch.ino", "--loops", "1"], 1);
    assert_eq!(found["findings"][0]["inputs"][3]["value"], 256 - 5 - "in".len());
}

#[test]
fn a_reply_is_a_status_and_a_text() {
    let folder = sketch(
        &["WiFi", "HTTPClient"],
        r#"void setup() {
          WiFiClient client;
          HTTPClient http;
          WiFi.begin("home", "secret"), http.begin(client, "http://example.com/sky");
          int code = http.GET();
          if (code < 0) return void(Serial.print(http.errorToString(code)));
          String sky = http.getString();
          if (sky.indexOf("rain") >= 0) Serial.print("wet");
          else if (sky.toInt() == 42) Serial.print(sky);
        }"#,
    );
    for board in BOARDS {
        let branches = [
            r#"HTTPClient.request("GET", "http://example.com/sky")"#,
            r#""rain" → print "wet""#,
            r#""42" → print "42""#,
            "4 paths",
        ];
        assert_has(&tree(&folder, &["--board", board]), &branches);
        assert!(printed(&folder, board, "-11").starts_with("read Timeout"));
    }
    // A mock may be longer than any reply that is searched.
    assert!(
        printed(&folder, "esp32", &format!(r#"200,"{}rain""#, "x".repeat(900))).starts_with("wet")
    );
}

#[test]
fn at_rest_things_connect_and_work() {
    let folder = sketch(
        &["WiFi", "WiFiManager", "ArduinoOTA", "ESPping", "ESPmDNS", "StreamString"],
        r#"void setup() {
          WiFiClientSecure client;
          WiFiManager manager;
          WiFi.mode(WIFI_OFF);
          Serial.print(client.connect("example.com", 443));
          Serial.print(manager.autoConnect() && WiFi.status() == WL_CONNECTED && MDNS.begin("node"));
          ArduinoOTA.begin(), ArduinoOTA.handle();
          Serial.print(Ping.ping("example.com") && client.connect("example.com", 443));
          client.print("GET / HTTP/1.0\r\n\r\n");
          StreamString reply;
          while (client.connected()) reply.print(client.readStringUntil('\r') + '|');
          Serial.println(reply.readString());
          configTime(0, 0, "pool.ntp.org");
          tm now;
          if (getLocalTime(&now)) Serial.print(asctime(&now));
          Serial.print(WiFi.localIP()), Serial.print(WiFi.scanNetworks()), Serial.print(WiFi.SSID(0));
        }"#,
    );
    for board in BOARDS {
        let run = folder.text(&["run", "Sketch.ino", "--loops", "1", "--board", board], 0);
        assert_has(&run, &["011HTTP/1.1 200 OK| | | Wed Jan 1 12:00:00 2025 192.168.1.501Home"]);
    }
}

#[test]
fn servers_and_packets_bring_texts() {
    let folder = sketch(
        &["WiFi"],
        r#"WiFiServer server(23);
        WiFiUDP udp;
        void setup() {
          WiFi.softAP("node"), server.begin(), udp.begin(99);
          if (WiFiClient guest = server.available()) {
            if (guest.readStringUntil('\n') == "open") guest.print("ok");
          } else if (udp.parsePacket() == 2) {
            char bytes[2];
            udp.read(bytes, 2);
            if (bytes[1] == 0) Serial.print(udp.read());
          }
        }"#,
    );
    let branches = [r#""open" → WiFiClient.print "ok""#, r#"x"61 00" → print "-1""#];
    assert_has(&tree(&folder, &[]), &branches);
}

#[test]
fn events_tell_of_a_connection_that_comes_and_goes() {
    let folder = sketch(
        &["WiFi"],
        r#"bool isUp;
        void setup() {
          WiFi.onEvent([](WiFiEvent_t event) { Serial.print(event), isUp = event == 3 || event == 7; });
          WiFi.begin("home");
          while (!isUp) delay(1000);
        }
        void loop() { delay(1); }"#,
    );
    let inputs = "WL_NO_SSID_AVAIL,WL_CONNECTED,WL_CONNECTION_LOST";
    for (board, events) in [("esp32", "5475"), ("esp8266", "1031")] {
        let run = ["run", "Sketch.ino", "--board", board, "--inputs", inputs];
        assert!(folder.text(&run, 0).starts_with(events), "{board}");
    }
}

#[test]
fn preferences_keep_what_is_put_and_may_hold_something_already() {
    let folder = sketch(
        &["Preferences"],
        r#"#include <assert.h>
        Preferences prefs;
        void setup() {
          assert(prefs.putInt("early", 1) == 0 && prefs.begin("app") && !prefs.begin("app"));
          unsigned boots = prefs.getUInt("boots", 7);
          assert(prefs.getUInt("boots", 7) == boots && prefs.putUInt("boots", boots + 1) == 4);
          assert(prefs.getUInt("boots") == boots + 1 && prefs.getInt("boots", -1) == -1);
          assert(prefs.putInt("a key that is too long", 1) == 0);
          char small[2], pair[2];
          prefs.putFloat("gain", 1.5), prefs.putString("mode", "eco"), prefs.putBytes("pair", "hi", 2);
          assert(prefs.getFloat("gain") == 1.5 && prefs.getString("mode", small, 2) == 0);
          assert(prefs.getBytes("pair", pair, 2) == 2 && pair[1] == 'i' && prefs.remove("pair"));
          assert(!prefs.isKey("pair") && prefs.getString("mode") == "eco");
          if (prefs.getString("name", "lamp") == "fan") Serial.print("fan");
          prefs.clear();
          assert(prefs.getBool("other", true) && prefs.getString("name", "x") == "x");
          Serial.print(boots);
        }"#,
    );
    let branches =
        [r#"prefs.getUInt("boots")"#, r#"prefs.getString("name")"#, r#""fan" → print "fan"#];
    assert_has(&tree(&folder, &[]), &branches);
    assert_has(&folder.text(&["check", "Sketch.ino"], 0), &["No faults in any run"]);
    assert!(folder.text(&["run", "Sketch.ino", "--loops", "1"], 0).starts_with('7'));
}

#[test]
fn the_header_says_which_chip_is_meant() {
    let folder = Folder::with_sketch(
        "#include <WiFiClient.h>\n#include <ESP8266WiFi.h>\nvoid setup() { WiFi.begin(); }\nvoid loop() {}",
    );
    let run = |board: &[&str], status| {
        folder.text(&[&["run", "Sketch.ino", "--loops", "1"], board].concat(), status)
    };
    assert_has(&run(&[], 0), &["built for the ESP8266"]);
    assert_has(&run(&["--board", "esp32"], 2), &["use --board esp8266, or include WiFi.h"]);
    assert_has(&run(&["--board", "pico"], 2), &["of the ESP32 and the ESP8266 only"]);
}

#[test]
fn an_esp8266_keeps_settings_in_its_flash() {
    let folder = Folder::with_sketch(
        r#"#include <EEPROM_Rotate.h>
        #include <FS.h>
        EEPROM_Rotate settings;
        void setup() {
          settings.size(4), settings.begin(4096), settings.write(9, 42), settings.commit();
          Serial.print(settings.read(9) + settings.size());
          SPIFFS.begin(), SPIFFS.open("/name", "w").print("lamp");
          Serial.print(SPIFFS.open("/name", "r").readString());
        }
        void loop() {}"#,
    );
    let run = folder.text(&["run", "Sketch.ino", "--loops", "1", "--board", "esp8266"], 0);
    assert!(run.starts_with("46lamp"), "{run}");
}
