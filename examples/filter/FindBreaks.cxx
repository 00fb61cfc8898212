#include "otbBFASTMonitorImageFilter.h"
#include "otbBFASTStackSource.h"

#include "otbImageFileWriter.h"

#include <iostream>

int main(int argc, char** argv)
{
  if (argc != 4)
  {
    std::cerr << "usage: find_breaks STACK START OUT\n";
    return 1;
  }
  try
  {
    const auto source = otb::BFASTStackSource::New();
    source->SetFileName(argv[1]);

    bfast::Settings settings;
    settings.start = bfast::ParseMoment(argv[2], "START");
    const auto filter = otb::BFASTMonitorImageFilter::New();
    filter->SetInput(source->GetOutput());
    filter->SetSettings(settings);

    const auto writer = otb::ImageFileWriter<otb::VectorImage<float>>::New();
    writer->SetInput(filter->GetOutput());
    writer->SetFileName(argv[3]);
    writer->Update();
    return 0;
  }
  catch (const std::exception& fault)
  {
    std::cerr << fault.what() << '\n';
    return 1;
  }
}
