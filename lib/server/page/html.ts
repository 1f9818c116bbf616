import { createHash } from 'node:crypto';
import { respond } from '../responses';
import { SCRIPT } from './script';
import { STYLE } from './style';

const VERBATIM = 'autocomplete="off" autocapitalize="off" autocorrect="off" spellcheck="false"';

function tab(name: string, title: string, selected = false): string {
  const state = `aria-controls="${name}-panel" aria-selected="${selected}"`;
  return `<button type="button" role="tab" id="${name}-tab" ${state}>${title}</button>`;
}

const HTML = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>blockfm</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
</head>
<body>
<header>
  <h1>blockfm</h1>
  <label for="index">Index</label>
  <select id="index"></select>
  <p id="index-status" class="status" role="status"></p>
</header>
<main>
  <noscript>This page needs JavaScript.</noscript>
  <form id="token-form" hidden>
    <div class="row">
      <label for="token">Token</label>
      <input id="token" type="password" autocomplete="off">
      <button type="submit">Use token</button>
    </div>
  </form>
  <div role="tablist" aria-label="Kind of query">
    ${tab('search', 'Search', true)}
    ${tab('list', 'Count a list')}
    ${tab('spans', 'Check a text')}
  </div>
  <section id="search-panel" role="tabpanel" aria-labelledby="search-tab">
    <form id="search-form" role="search">
      <label for="pattern">Exact text to find</label>
      <input id="pattern" type="search" ${VERBATIM}>
    </form>
    <p id="search-status" class="status" role="status"></p>
    <div id="search-results" hidden>
      <ol id="hits"></ol>
      <button id="more" type="button">Show more</button>
    </div>
  </section>
  <section id="list-panel" role="tabpanel" aria-labelledby="list-tab" hidden>
    <form id="list-form">
      <label for="list">Patterns, one on each line</label>
      <textarea id="list" rows="7" ${VERBATIM}></textarea>
      <div class="row"><button type="submit">Count</button></div>
    </form>
    <p id="list-status" class="status" role="status"></p>
    <table id="list-results" hidden>
      <thead><tr><th scope="col">Pattern</th><th scope="col" class="number">Count</th></tr></thead>
      <tbody id="counts"></tbody>
    </table>
  </section>
  <section id="spans-panel" role="tabpanel" aria-labelledby="spans-tab" hidden>
    <form id="spans-form">
      <label for="text">Text to compare with the corpus</label>
      <textarea id="text" rows="7" ${VERBATIM}></textarea>
      <div class="row">
        <label for="min-length">Shortest stretch, in bytes</label>
        <input id="min-length" type="number" min="1" value="20" required>
        <button type="submit">Find stretches</button>
      </div>
    </form>
    <p id="spans-status" class="status" role="status"></p>
    <pre id="spans-results" hidden></pre>
  </section>
</main>
<script type="module">${SCRIPT}</script>
</body>
</html>
`;

function hashSource(text: string): string {
  // A browser turns CRLF into LF before it hashes.
  return `'sha256-${createHash('sha256').update(text.replaceAll('\r\n', '\n')).digest('base64')}'`;
}

const POLICY = [
  "default-src 'none'",
  `script-src ${hashSource(SCRIPT)}`,
  `style-src ${hashSource(STYLE)}`,
  "connect-src 'self'",
  // The empty icon, which keeps the browser from asking for /favicon.ico.
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

export function pageResponse(): Response {
  return respond(HTML, 'text/html; charset=utf-8', { 'Content-Security-Policy': POLICY });
}
