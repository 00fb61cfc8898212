#pragma once

#include "bfast/EngineChoice.h"

/** This is the one symbol that is looked up in the CUDA library. It returns an engine that has passed its self-check,
 * for the caller to own, or throws bfast::Error. */
extern "C" __attribute__((visibility("default"))) bfast::Engine* BFASTMakeCudaEngine(const bfast::Plan& plan,
                                                                                     const bfast::EngineChoice& choice);
