#!/bin/sh
# Builds this platform's binary and tests it. There is no build/ folder, so the tests load the prebuilt one.
set -eu

if [ -f /etc/alpine-release ]; then
  apk add --no-cache binutils g++ make python3
  # The headers that come with the image match its Node.
  export npm_config_nodedir=/usr/local
fi

npm ci --ignore-scripts
npm run prebuilds host
npm run build:js
# The search page needs a browser, and is the same on every platform.
npx vitest run --exclude test/server/page.test.ts
npm run test:install tarball
