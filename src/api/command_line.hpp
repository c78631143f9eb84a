// Options from a program's arguments.
#pragma once

namespace decstep {

// DeCStepSetOptions, with `set_order` for the option "order".
int apply_command_line(void* mem, const char* prefix, const char* file_name, int argc, char** argv,
                       int (*set_order)(void* mem, int order)) noexcept;

}  // namespace decstep
