// Runs code against the compiled package in a process of its own, for what could crash or hang this one.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';

const DIST = join(__dirname, '../../dist');
const DEADLINE_MS = 100_000;

/** Whether the system has /proc and can cap a running process. */
export const canCapMemory = process.platform === 'linux' && spawnSync('prlimit', ['-V']).status === 0;

/** Source for a child or a worker: `body` is the body of an async function, with these names in scope. */
export function program(body, data = {}) {
  return `
    const blockfm = require(${JSON.stringify(DIST)});
    const { FmIndex } = blockfm;
    const fs = require('node:fs');
    const { setTimeout: sleep } = require('node:timers/promises');
    const { Worker, parentPort } = require('node:worker_threads');
    const data = ${JSON.stringify(data)};
    const say = (value) => fs.writeSync(1, JSON.stringify(value) + '\\n');
    const outcomeOf = (work) =>
      (async () => work())().then(() => 'done', (error) => (error.code ?? error.name) + ': ' + error.message);
    const statusBytes = (field) =>
      1024 * fs.readFileSync('/proc/self/status', 'utf8').split(field + ':')[1].trim().split(' ')[0];
    // As 'ulimit -v', but counted from the present size, which differs between versions of Node.
    const capMemory = (moreBytes) => require('node:child_process').execFileSync('prlimit', [
      '--pid', String(process.pid), '--as=' + (moreBytes === undefined ? 'unlimited' : statusBytes('VmSize') + moreBytes) + ':',
    ]);
    (async () => { ${body} })().then((result) => result === undefined || say(result));`;
}

/** `through` is a command that runs its arguments. Each value that the child says is one of its `lines`. */
export function startChild(body, { data = {}, flags = [], through = [], env = {} } = {}) {
  const [command, ...rest] = [...through, process.execPath, ...flags, '-e', program(body, data)];
  const child = spawn(command, rest, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: DEADLINE_MS,
    killSignal: 'SIGKILL',
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = [];
  const reader = createInterface(child.stdout).on('line', (line) => lines.push(JSON.parse(line)));
  let stderr = '';
  child.stderr.on('data', (bytes) => {
    stderr += bytes;
  });
  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, stderr }));
  const hasSpoken = Promise.race([once(reader, 'line'), ended]);
  return { child, lines, ended, hasSpoken };
}

/** Gives what the body returns. The process must end by itself, cleanly and in silence. */
export async function runChild(body, options = {}) {
  const { lines, ended } = startChild(body, options);
  expect(await ended).toEqual({ code: 0, signal: null, stderr: '' });
  return lines.at(-1);
}
