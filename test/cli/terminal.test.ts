import { expect, test } from 'vitest';
import { progressLine } from '../../lib/cli/progress-bar';
import { workspace } from '../support/cli';
import { onPosix } from '../support/platform';

const TEXT = '\x1b[2J\u009b\u202e match\x07\n';

onPosix('corpus text and names reach a terminal only as text', () => {
  const cli = workspace({ 'a\x1b': TEXT });
  cli.succeed('build a\x1b -o x.fmi');
  const escaped = '\\x1b[2J\\u009b\\u202e ';
  expect(cli.onTerminal('search x.fmi match').stdout).toBe(
    `0\ta\\x1b\t10\t${escaped}\x1b[1;31mmatch\x1b[0m\\x07\\n\n`,
  );
  expect(cli.onTerminal('search x.fmi match', { NO_COLOR: '1' }).stdout).not.toContain('\x1b');
  expect(cli.onTerminal('extract x.fmi 0').stdout).toBe(`${escaped}match\\x07\n`);
  expect(cli.onTerminal('count x.fmi --patterns a\x1b').stdout).toBe(`1\t${escaped}match\\x07\n`);
  const json = cli.onTerminal('extract x.fmi 0 --json').stdout;
  expect(json).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(json).text).toBe(TEXT);
  expect(cli.succeed('extract x.fmi 0')).toBe(TEXT);
});

test('the progress bar is drawn on a terminal, and wiped before the summary', () => {
  const { stderr } = workspace({ a: 'text' }).onTerminal('build a -o x.fmi');
  expect(stderr).toMatch(/\r(reading|sorting|writing) /);
  expect(stderr).toContain('\r\x1b[Kx.fmi: 1 document,');
});

test('the progress line shows the phase, the bytes and the time left, within the width', () => {
  const progress = { phase: 'sort', bytes: 2 ** 29, totalBytes: 2 ** 31, secondsLeft: 75 };
  expect(progressLine(progress, 80)).toBe(
    'sorting [######------------------]  25%  512.0 MiB of 2.0 GiB  1 min 15 s left',
  );
  expect(progressLine(progress, 60)).toBe('sorting  25%  512.0 MiB of 2.0 GiB  1 min 15 s left');
  expect(progressLine(progress, 20)).toHaveLength(19);
  const whole = { share: 0.5, totalBytes: 2 ** 33, secondsLeft: 600 };
  expect(progressLine({ ...progress, whole }, 60)).toBe('sorting  50% of 8.0 GiB  10 min 0 s left');
  expect(progressLine({ phase: 'read', bytes: 5 }, 80)).toBe('reading 5 B');
});
