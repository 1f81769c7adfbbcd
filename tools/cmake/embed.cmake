# Writes OUTPUT, a source file that defines vantage::asset for each of FILES. The assembler takes in their bytes.
set(data "")
set(lookup "")
foreach(path IN LISTS FILES)
  get_filename_component(name ${path} NAME)
  string(MAKE_C_IDENTIFIER "vantage_${name}" symbol)
  file(SIZE ${path} size)
  string(APPEND data "asm(R\"(.pushsection .rodata\n.hidden ${symbol}\n${symbol}: .incbin \"${path}\"\n.popsection)\");\n"
    "extern \"C\" __attribute__((visibility(\"hidden\"))) const char ${symbol}[];\n")
  string(APPEND lookup "if (name == \"${name}\") return {${symbol}, ${size}};\n")
endforeach()
file(WRITE ${OUTPUT} "#include <stdexcept>\n#include <string_view>\n${data}namespace vantage {\n"
  "std::string_view asset(std::string_view name) {\n${lookup}throw std::logic_error(\"no such asset\");\n}\n}\n")
