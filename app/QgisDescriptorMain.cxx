// Writes an application's QGIS descriptor at build time.

#include <dlfcn.h>

#include <fstream>
#include <iostream>

int main(int argc, char** argv)
{
  void* plugin = argc == 3 ? dlopen(argv[1], RTLD_NOW) : nullptr;
  void* describe = plugin != nullptr ? dlsym(plugin, "BFASTDescribeForQgis") : nullptr;
  if (describe == nullptr)
  {
    std::cerr << (argc == 3 ? dlerror() : "usage: bfast_qgis_descriptor PLUGIN DESCRIPTOR") << '\n';
    return 1;
  }
  std::string text;
  reinterpret_cast<void (*)(std::string*)>(describe)(&text);
  return std::ofstream(argv[2]) << text << std::flush ? 0 : 1;
}
