#!/bin/sh
# Runs a command without address randomisation, where the system allows that.
if setarch -R true 2>/dev/null; then
  exec setarch -R "$@"
fi
exec "$@"
