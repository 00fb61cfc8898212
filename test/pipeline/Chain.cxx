// Runs applications chained in memory through OTB's API, for the tests of test/app/test_chaining.py:
//   bfast_chain APP -key value... + APP -key value... + ...
// Each application's `out` goes to the next one's `in`, or else its `il`. Only the last writes a file.
// A value int:N, float:X or double:X goes through the setter of that type, and several through that for lists.
// With BFAST_STOP set, the last application is told to stop whenever it shows progress.

#include "otbWrapperAddProcessToWatchEvent.h"
#include "otbWrapperApplicationRegistry.h"

#include <iostream>

namespace
{
using otb::Wrapper::Application;

void Set(Application& application, const std::string& key, const std::vector<std::string>& values)
{
  const std::string type = values[0].substr(0, values[0].find(':') + 1);
  const std::string number = values[0].substr(type.size());
  if (key == "il" || key == "cl" || values.size() > 1)
    application.SetParameterStringList(key, values);
  else if (type == "int:")
    application.SetParameterInt(key, std::stoi(number));
  else if (type == "float:")
    application.SetParameterFloat(key, std::stof(number));
  else if (type == "double:")
    application.SetParameterDouble(key, std::stod(number));
  else
    application.SetParameterString(key, values[0]);
}

class Stopper final : public itk::Command
{
public:
  using Self = Stopper;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  void Execute(const itk::Object* /*caller*/, const itk::EventObject& /*event*/) override {}
  void Execute(itk::Object* caller, const itk::EventObject& event) override
  {
    if (const auto* added = dynamic_cast<const otb::Wrapper::AddProcessToWatchEvent*>(&event))
    {
      m_Application = dynamic_cast<Application*>(caller);
      added->GetProcess()->AddObserver(itk::ProgressEvent(), this);
    }
    else if (dynamic_cast<itk::ProcessObject&>(*caller).GetProgress() > 0)
    {
      std::cout << "Told to stop\n";
      m_Application->Stop();
    }
  }

private:
  Application* m_Application = nullptr;
};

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
      Set(*application, key, {word, end});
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
  if (std::getenv("BFAST_STOP") != nullptr)
    chain.back()->AddObserver(otb::Wrapper::AddProcessToWatchEvent(), Stopper::New());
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
