#pragma once

// These concern the OTB that runs an application, which QGIS or Python may have started without our launchers.

namespace otb::Wrapper
{
/** Throws bfast::Error if it is another release than the one that this module was built with. OTB loads such an
 * application without a word, and it then misreads or crashes. */
void RequireOwnOtb();

/** Points GDAL and PROJ to the data that it comes with, as its profile would, unless the environment names others. */
void UseOtbData();
} // namespace otb::Wrapper
