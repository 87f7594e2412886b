// Shared objects and callbacks for parts, which cannot count on the standard library.
#pragma once

#include <Arduino.h>

namespace whatif {

struct Counted {
  virtual ~Counted() {}
  unsigned users = 0;
};

// Keeps an object that derives from Counted until its last user is gone.
template <class T> class WHATIF_PASSED_BY_VALUE Shared {
public:
  Shared(T *object = nullptr) : object(object) {
    if (object) object->users++;
  }
  Shared(const Shared &other) : Shared(other.object) {}
  ~Shared() {
    if (object && --object->users == 0) delete object;
  }

  Shared &operator=(Shared other) {
    T *earlier = object;
    return object = other.object, other.object = earlier, *this;
  }

  explicit operator bool() const { return object; }
  T *operator->() const { return object; }
  T &operator*() const { return *object; }

private:
  T *object;
};

template <class T> T &&anyValue();
template <class Signature> class Callback;

// Holds a function, a lambda or a std::function.
template <class Result, class... Parameters> class Callback<Result(Parameters...)> {
public:
  Callback() {}
  Callback(decltype(nullptr)) {}
  template <class Function, class = decltype(anyValue<Function &>()(anyValue<Parameters>()...))>
  Callback(Function function) {
    if (isSet(function, 0)) target = new Holder<Function>(function);
  }

  explicit operator bool() const { return bool(target); }

  // The copy keeps the function alive if it puts another in its place.
  Result operator()(Parameters... arguments) const { return Shared<Target>(target)->call(arguments...); }

private:
  struct Target : Counted {
    virtual Result call(Parameters...) = 0;
  };

  template <class Function> struct Holder : Target {
    Holder(Function function) : function(function) {}
    Result call(Parameters... arguments) override { return Result(function(arguments...)); }
    Function function;
  };

  template <class Function> static auto isSet(Function &function, int) -> decltype(bool(function)) { return bool(function); }
  template <class Function> static bool isSet(Function &, long) { return true; }

  Shared<Target> target;
};

}

// Declares a method that takes any arguments, and that changes nothing which a part models.
#define WHATIF_SETTING(name) \
  template <class... Arguments> bool name(const Arguments &...) { return true; }
