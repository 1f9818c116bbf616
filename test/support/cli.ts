import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { folderOf } from './scratch';

export const MAIN = join(__dirname, '../../dist/cli/main.js');

/** A scratch folder that holds `files`, with ways to run the command in it. */
export function workspace(files = {}) {
  const cwd = folderOf(files);
  const toArguments = (args) => (typeof args === 'string' ? args.split(' ') : args);

  function run(args, input = '') {
    const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...toArguments(args)], {
      cwd,
      input,
      maxBuffer: 2 ** 28,
    });
    return { status, bytes: stdout, stdout: stdout.toString(), stderr: stderr.toString() };
  }

  function succeed(args, input) {
    const result = run(args, input);
    expect(result.status, result.stderr).toBe(0);
    return result.stdout;
  }

  function start(args) {
    const child = spawn(process.execPath, [MAIN, ...toArguments(args)], { cwd });
    onTestFinished(() => void child.kill('SIGKILL'));
    let stderr = '';
    child.stderr.on('data', (data) => (stderr += data));
    child.stdin.on('error', () => {});
    return {
      child,
      ended: once(child, 'close').then(([code, signal]) => ({ status: code ?? signal, stderr })),
    };
  }

  /** Runs the command with stdout and stderr posing as a terminal. */
  function onTerminal(args, env = {}) {
    const pose = `process.stdout.isTTY = process.stderr.isTTY = true`;
    return spawnSync(
      process.execPath,
      ['--import', `data:text/javascript,${pose}`, MAIN, ...toArguments(args)],
      {
        cwd,
        encoding: 'utf8',
        env: { ...process.env, TERM: 'xterm', NO_COLOR: '', ...env },
      },
    );
  }

  const json = (args, input) =>
    succeed([...toArguments(args), '--json'], input)
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));

  return { cwd, run, succeed, json, start, onTerminal };
}

/** Where `pattern` starts in `text`, overlaps included. */
export function scan(text, pattern) {
  const bytes = Buffer.from(text);
  const offsets = [];
  for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + 1)) offsets.push(at);
  return offsets;
}

/** Text that does not repeat, about 7 bytes for each word. */
export const words = (count) =>
  Array.from({ length: count }, (_, i) => ((i * 7919) % 1000003).toString()).join(' ');
