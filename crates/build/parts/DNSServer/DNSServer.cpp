#include "DNSServer.h"

#include <whatif/part_text.h>

#include "part.h"

bool DNSServer::start(uint16_t, const String &domain, const IPAddress &) {
  whatif::Piece name(domain);
  return part::DNSServer_start(this, name.bits, name.format), true;
}
