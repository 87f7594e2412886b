#include "ArduinoOTA.h"

#include "part.h"

using whatif::fork;

ArduinoOTAClass ArduinoOTA;

void ArduinoOTAClass::handle() {
  enum { NONE, UPDATE, FIRST_ERROR };
  if (!isListening || !whatif::isNetworkStarted()) return;
  int event = part::ArduinoOTA_handle(nullptr), error = event - FIRST_ERROR;
  if (fork(event == NONE)) return;
  if ((started || progressed) && fork((event == UPDATE) | (error >= OTA_CONNECT_ERROR))) {
    if (started) started();
    if (progressed) progressed(0, ESP.getSketchSize());
  }
  if (fork(event != UPDATE)) {
    if (failed) failed(ota_error_t(error));
    return;
  }
  if (progressed) progressed(ESP.getSketchSize(), ESP.getSketchSize());
  if (ended) ended();
  if (restarts) ESP.restart();
}
