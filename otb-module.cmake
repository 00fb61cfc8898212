set(DOCUMENTATION "Break detection in satellite image time series with BFAST Monitor, on CPUs and NVIDIA GPUs.")

otb_module(BFASTMonitor
  DEPENDS
    OTBApplicationEngine
    OTBBoost
    OTBCommon
    OTBExtendedFilename
    OTBGDAL
    OTBGdalAdapters
    OTBImageBase
    OTBImageIO
    OTBImageManipulation
    OTBIOGDAL
    OTBITK
    OTBMetadata
  TEST_DEPENDS
    OTBCommandLine
    OTBTestKernel
  DESCRIPTION "${DOCUMENTATION}")
