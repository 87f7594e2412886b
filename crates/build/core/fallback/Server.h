#pragma once

#include <Print.h>

// What a network library's servers have in common.
class Server : public Print {
public:
  virtual void begin() {}
};
