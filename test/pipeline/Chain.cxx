// Runs applications chained in memory through OTB's API, for the tests of test/app/test_chaining.py:
//   bfast_chain APP -key value... + APP -key value... + ...
// Each application's `out` goes to the next one's `in`, or else its `il`. Only the last writes a file.

#include "otbWrapperApplicationRegistry.h"

#include <iostream>

namespace
{
using otb::Wrapper::Application;

void RunChain(const std::vector<std::string>& words)
{
  std::vector<Application::Pointer> chain;
  for (auto word = words.begin(); word != words.end();)
  {
    const Application::Pointer application = otb::Wrapper::ApplicationRegistry::CreateApplication(*word++);
    while (word != words.end() && *word != "+")
    {
      const std::string key = word++->substr(1);
      const auto end =
          std::find_if(word + 1, words.end(), [](const std::string& next) { return next == "+" || next[0] == '-'; });
      if (key == "il" || key == "cl")
        application->SetParameterStringList(key, {word, end});
      else
        application->SetParameterString(key, *word);
      word = end;
      // The channels to choose from are known only once the input is.
      if (key == "in")
        application->UpdateParameters();
    }
    if (!chain.empty())
    {
      const std::vector<std::string> keys = application->GetParametersKeys();
      application->ConnectImage(std::find(keys.begin(), keys.end(), "in") != keys.end() ? "in" : "il", chain.back(),
                                "out");
    }
    chain.push_back(application);
    word += word != words.end() ? 1 : 0;
  }
  chain.back()->PropagateConnectMode(true);
  chain.back()->ExecuteAndWriteOutput();
}
} // namespace

int main(int argc, char** argv)
{
  try
  {
    RunChain({argv + 1, argv + argc});
    return 0;
  }
  catch (const std::exception& fault)
  {
    std::cerr << fault.what() << '\n';
    return 1;
  }
}
