import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Keeps the browser from calling anything but the page under test. */
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync'];

export const NO_CHROMIUM = 'Chromium is not on PATH; install it, or set BLOCKFM_CHROMIUM to its path';

export const chromiumPath =
  process.env.BLOCKFM_CHROMIUM ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

export function launchChromium() {
  if (chromiumPath === undefined) throw new Error(NO_CHROMIUM);
  const args = ['--disable-gpu', '--disable-quic', '--no-first-run', ...QUIET];
  return chromium.launch({ executablePath: chromiumPath, args });
}
