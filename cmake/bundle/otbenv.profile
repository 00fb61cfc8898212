# The environment of the tarball's OTB, which its launchers source.
OTB_INSTALL_DIR=${BASH_SOURCE[0]%/*}
# The user's own folders may hold cuBLAS.
export LD_LIBRARY_PATH=$OTB_INSTALL_DIR/lib:${LD_LIBRARY_PATH:-}
export GDAL_DATA=$OTB_INSTALL_DIR/share/gdal PROJ_DATA=$OTB_INSTALL_DIR/share/proj
# The host's plugins are built for other releases.
export GDAL_DRIVER_PATH=disable HDF5_PLUGIN_PRELOAD=::
unset PROJ_LIB

# Debian's curl knows only Debian's place for certificates. These are Red Hat's and SUSE's.
for certificates in /etc/pki/tls/certs/ca-bundle.crt /etc/ssl/ca-bundle.pem; do
  if [[ -e $certificates && ! -e /etc/ssl/certs/ca-certificates.crt ]]; then
    export CURL_CA_BUNDLE=${CURL_CA_BUNDLE:-${SSL_CERT_FILE:-$certificates}}
  fi
done
