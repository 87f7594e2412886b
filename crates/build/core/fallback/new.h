#pragma once

#include <new>
