// Serves lib/page as one response, with its style and script inside. So it works under any prefix, with or
// without a slash at the end, and the policy can allow exactly those two by their hashes.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { respond } from './responses';

const BUILT_PAGE = join(__dirname, '../../dist/page');

/** A browser turns CRLF into LF before it hashes. */
const readPart = (name: string) => readFileSync(join(BUILT_PAGE, name), 'utf8').replaceAll('\r\n', '\n');

const hashSource = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

function assemble(): { html: string; policy: string } {
  const style = readPart('style.css');
  const script = readPart('main.js');
  // Functions, because `$` has a meaning in a replacement string.
  const html = readPart('index.html')
    .replace('<link rel="stylesheet" href="style.css">', () => `<style>${style}</style>`)
    .replace('<script type="module" src="main.js">', () => `<script type="module">${script}`);
  const policy = [
    "default-src 'none'",
    `script-src ${hashSource(script)}`,
    `style-src ${hashSource(style)}`,
    "connect-src 'self'",
    // The empty icon, which keeps the browser from asking for /favicon.ico.
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
  return { html, policy };
}

let page: ReturnType<typeof assemble> | undefined;

export function pageResponse(): Response {
  page ??= assemble();
  return respond(page.html, 'text/html; charset=utf-8', { 'Content-Security-Policy': page.policy });
}
