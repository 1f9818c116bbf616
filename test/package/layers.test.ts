// docs/architecture.md has a table of the folders. Imports and includes may only point down it.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(__dirname, '../..');
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The folder directly under lib/ or native/ that holds a path, or else the file, without its ending. */
const partOf = (path) => path.split('/').slice(0, 2).join('/').replace(/\.ts$/, '');

const ROWS = new Map(
  [...read('docs/architecture.md').matchAll(/^\| (`(?:lib|native)\/[^|]*)\|/gm)].flatMap(([, cell], row) =>
    [...cell.matchAll(/`([^`]+)`/g)].map(([, path]) => [partOf(path), row]),
  ),
);

function sourcesUnder(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`)
    .filter((path) => /\.(ts|cpp|h)$/.test(path));
}

const SOURCES = [...sourcesUnder('lib'), ...sourcesUnder('native')];

function dependenciesOf(path, source) {
  if (path.startsWith('native/')) {
    const names = [...source.matchAll(/^#\s*include "(.+)"/gm)];
    return names.map(([, name]) => posix.join(name.startsWith('.') ? posix.dirname(path) : 'native', name));
  }
  const names = [...source.matchAll(/\b(?:from|import|require)[ (]'(\.[^']*)'/g)];
  return names.map(([, name]) => posix.join(posix.dirname(path), name)).filter((to) => to !== 'package.json');
}

function wrongWay(path, source = read(path)) {
  const isBelow = (to) => partOf(to) === partOf(path) || ROWS.get(partOf(to)) > ROWS.get(partOf(path));
  return dependenciesOf(path, source)
    .filter((to) => !isBelow(to))
    .map((to) => `${path} -> ${to}`);
}

test('the table names every folder, and no other', () => {
  expect(new Set(ROWS.keys())).toEqual(new Set(SOURCES.map(partOf)));
});

test('imports and includes point down the table', () => {
  expect(SOURCES.flatMap((path) => wrongWay(path))).toEqual([]);
});

test.each([
  ['lib/format/a.ts', "import type { B } from '../query/b';"],
  ['lib/query/a.ts', "const b = require('../build/b');"],
  ['lib/support/deep/a.ts', "await import('../../fm-index');"],
  ['native/rank/a.h', '#include "search/b.h"'],
  ['native/rank/a.h', '#include "../search/b.h"'],
])('in %s, %s is caught', (path, source) => {
  expect(wrongWay(path, source)).toHaveLength(1);
});

test('only native/addon sees Node-API', () => {
  const seesNode = (path) => /^#\s*include [<"](napi|node|js_native_api|uv|v8)\w*\.h/m.test(read(path));
  expect(new Set(SOURCES.filter(seesNode).map(partOf))).toEqual(new Set(['native/addon']));
});
