import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { examplesIn, runExamples } from './examples';

const ROOT = join(__dirname, '../..');
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const pages = [...readdirSync(ROOT), ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
  (page) => /^(README|docs\/.*)\.md$/.test(page) && examplesIn(read(page)).length > 0,
);

// The shell sessions need a POSIX shell.
describe.skipIf(process.platform === 'win32')('examples', () => {
  test.each(pages)('those in %s run, and print what the page says', (page) => runExamples(read(page), page));

  test('those in doc comments run, and print what they say', () => {
    const blocks = readdirSync(join(ROOT, 'lib'), { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .flatMap((name) => examplesIn(read(`lib/${name}`).replace(/^ *\* ?/gm, '')));
    expect(blocks.length).toBeGreaterThan(10);
    // One process for all, each in a scope of its own.
    const program = [
      "import { BitVector, bwt, entropy, FmIndex, suffixArray, WaveletTree } from 'blockfm';",
      "import { createApp } from 'blockfm/server';",
      ...blocks.flatMap(({ lines }) => ['{', ...lines, '}']),
    ];
    runExamples(block('js', program.join('\n')), 'doc comments');
  });

  const block = (language, code) => `\`\`\`${language}\n${code}\n\`\`\`\n`;

  test('blocks share a folder, and those of other languages do not run', () => {
    const page = [
      block(
        'console',
        '$ printf banana > a.txt\n$ blockfm build a.txt \\\n  -o a.fmi\n$ blockfm count a.fmi an\n2  an',
      ),
      block(
        'js',
        "const { FmIndex } = require('blockfm');\nconsole.log(typeof FmIndex, [1]); // function [ ... ]",
      ),
      block(
        'js',
        "import { FmIndex } from 'blockfm';\nconsole.log((await FmIndex.open('a.fmi')).count('a')); // 3",
      ),
      block('sh', 'exit 1'),
      block('ts', 'not code'),
    ].join('\n');
    expect(() => runExamples(page, 'page.md')).not.toThrow();
  });

  test.each([
    ['wrong output', 'js', 'console.log(1 + 1); // 3'],
    ['a line that never runs', 'js', 'if (false) console.log(3); // 3'],
    ['an exception', 'js', 'throw new Error();'],
    ['wrong output of a command', 'console', '$ echo 12\n1'],
    ['a failing command', 'console', '$ blockfm info missing.fmi'],
  ])('%s is caught', (_, language, code) => {
    expect(() => runExamples(block(language, code), 'page.md')).toThrow('page.md:2');
  });
});
