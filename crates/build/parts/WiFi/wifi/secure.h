// TLS. No certificate is looked at: a bad one is a `connect` that fails.
#pragma once

#include "client.h"

class WiFiClientSecure : public WiFiClient {
public:
  WHATIF_SETTING(setInsecure)
  WHATIF_SETTING(setCACert)
  WHATIF_SETTING(setCertificate)
  WHATIF_SETTING(setPrivateKey)
  WHATIF_SETTING(verify)
#ifdef ESP8266
  WHATIF_SETTING(setFingerprint)
  WHATIF_SETTING(setTrustAnchors)
  WHATIF_SETTING(setKnownKey)
  WHATIF_SETTING(setClientRSACert)
  WHATIF_SETTING(setClientECCert)
  WHATIF_SETTING(setSession)
  WHATIF_SETTING(setX509Time)
  WHATIF_SETTING(setBufferSizes)
  WHATIF_SETTING(setCiphersLessSecure)
  WHATIF_SETTING(allowSelfSignedCerts)
  WHATIF_SETTING(probeMaxFragmentLength)
  bool getMFLNStatus() { return true; }
  int getLastSSLError(char *text = nullptr, size_t size = 0) { return lastError(text, size); }
#else
  WHATIF_SETTING(setCACertBundle)
  WHATIF_SETTING(setPreSharedKey)
  WHATIF_SETTING(setAlpnProtocols)
  WHATIF_SETTING(setHandshakeTimeout)
#endif

  int lastError(char *text, size_t size) { return text && size ? *text = 0 : 0; }
};

#ifdef ESP8266
namespace BearSSL {

using ::WiFiClientSecure;

struct X509List {
  template <class... Certificate> X509List(Certificate...) {}
  WHATIF_SETTING(append)
};

typedef X509List PublicKey, PrivateKey;
struct Session {};

}

using namespace BearSSL;
#else
typedef WiFiClientSecure NetworkClientSecure;
#endif
