// Runs the examples of a Markdown page. CONTRIBUTING.md describes the convention.
import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'vitest';
import { MAIN } from '../support/cli';
import { scratchFolder } from '../support/scratch';

const ROOT = join(__dirname, '../..');
const TIMEOUT_MS = 60_000;
const CHECKED_LOG = /^(.*?)console\.log\((.*\);) \/\/ (.*)$/;
const MARK = '\x1e';

function blocksOf(markdown) {
  const text = markdown.replaceAll('\r\n', '\n');
  return [...text.matchAll(/^( *)```(\w*).*\n([\s\S]*?)^\1```$/gm)].map((match) => ({
    language: match[2],
    lines: match[3].split('\n').map((line) => line.slice(match[1].length)),
    firstLine: text.slice(0, match.index).split('\n').length + 1,
  }));
}

const squeeze = (text) => text.trim().replace(/\s+/g, ' ');

/** Runs of white space are all alike, and `...` stands for any text. */
function agrees(actual, expected) {
  const parts = expected.split('...').map((part) => squeeze(part).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`).test(squeeze(actual));
}

function expectOutput(actual, expected, where) {
  if (!agrees(actual, expected)) expect(actual.trim(), where).toBe(expected.trim());
}

function runProgram({ lines, firstLine }, page, cwd) {
  const logger = (line) =>
    `void ((...values) => console.log('${MARK}' + JSON.stringify([${line}, process.getBuiltinModule('util').format(...values)])))`;
  const source = lines
    .map((text, line) => text.replace(CHECKED_LOG, (_, before, rest) => `${before}${logger(line)}(${rest}`))
    .join('\n');
  const file = `.example.${/(?<![.\w])require\(/.test(source) && !/^import /m.test(source) ? 'cjs' : 'mjs'}`;
  writeFileSync(join(cwd, file), source);
  const result = spawnSync(process.execPath, [file], { cwd, encoding: 'utf8', timeout: TIMEOUT_MS });
  expect(result.status, `${page}:${firstLine} ${result.error ?? ''}\n${result.stderr}`).toBe(0);

  const records = result.stdout.split(MARK).slice(1);
  const logged = records.map((record) => JSON.parse(record.split('\n')[0]));
  lines.forEach((text, line) => {
    const expected = CHECKED_LOG.exec(text)?.[3];
    const outputs = logged.filter(([from]) => from === line).map(([, output]) => output);
    if (expected !== undefined) expectOutput(outputs.join(' '), expected, `${page}:${firstLine + line}`);
  });
}

function runSession({ lines, firstLine }, page, cwd, bin) {
  const [before, ...steps] = lines.join('\n').split(/^\$ /m);
  expect(before, `${page}:${firstLine} must start with a command`).toBe('');
  for (const step of steps) {
    const [, command, expected] = /^((?:.*\\\n)*.*)\n([\s\S]*)$/.exec(step);
    const env = { ...process.env, PATH: `${bin}${delimiter}${process.env.PATH}` };
    const result = spawnSync('sh', ['-c', command], { cwd, env, encoding: 'utf8', timeout: TIMEOUT_MS });
    const where = `${page}:${firstLine} $ ${command} ${result.error ?? ''}\n${result.stderr}`;
    // A page may leave stderr out, but a command may fail only if the page shows its error.
    if (result.stderr && expected.trim() && agrees(result.stderr + result.stdout, expected)) continue;
    expect(result.status, where).toBe(0);
    expectOutput(result.stdout, expected, where);
  }
}

/** The server has the folder's indexes, on a port that is free. A line `print(x)  # text` must print that text. */
function runPython({ lines, firstLine }, page, cwd, bin) {
  writeFileSync(join(cwd, '.example.py'), lines.join('\n'));
  const command = [
    'mkfifo .url; blockfm serve *.fmi --port 0 > .url & trap "kill $!; wait; rm .url" EXIT; read _ _ url < .url',
    'sed "s|http://127.0.0.1:8080|$url|" .example.py | no_proxy=127.0.0.1 python3 -',
  ].join('; ');
  const expected = lines.flatMap((line) => /print\(.*\) +# (.*)$/.exec(line)?.[1] ?? []);
  runSession({ lines: [`$ ${command}`, ...expected, ''], firstLine }, page, cwd, bin);
}

/** A folder in which blockfm is installed, as a link to this checkout. */
function project() {
  const folder = scratchFolder();
  const bin = join(folder, 'node_modules/.bin');
  const cwd = join(folder, 'work');
  for (const path of [bin, cwd]) mkdirSync(path, { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/blockfm'), 'junction');
  for (const name of ['hono', '@hono'])
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  writeFileSync(join(folder, 'package.json'), '{}');
  writeFileSync(join(bin, 'blockfm'), `#!/bin/sh\nexec '${process.execPath}' '${MAIN}' "$@"\n`, {
    mode: 0o755,
  });
  return { cwd, bin };
}

export const examplesIn = (markdown) =>
  blocksOf(markdown).filter(({ language }) => ['js', 'console', 'python'].includes(language));

/** The examples run in order, in one folder. */
export function runExamples(markdown, page) {
  const { cwd, bin } = project();
  for (const block of examplesIn(markdown)) {
    if (block.language === 'js') runProgram(block, page, cwd);
    else if (block.language === 'python') runPython(block, page, cwd, bin);
    else runSession(block, page, cwd, bin);
  }
}
