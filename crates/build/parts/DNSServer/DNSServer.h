#pragma once

#include <WiFi.h>

enum class DNSReplyCode { NoError, FormError, ServerFailure, NonExistentDomain, NotImplemented, Refused };

class DNSServer {
public:
  bool start(uint16_t port = 53, const String &domain = "*", const IPAddress &address = {});

  WHATIF_SETTING(stop)
  WHATIF_SETTING(processNextRequest)
  WHATIF_SETTING(setErrorReplyCode)
  WHATIF_SETTING(setTTL)
};
