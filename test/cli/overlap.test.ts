import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { chromiumPath, launchChromium } from '../support/chromium';
import { workspace } from '../support/cli';
import { randomBytes } from '../support/texts';

const CORPUS = randomBytes(5000, 26).toString();
const jsonl = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
/** An item of 500 bytes. */
const copying = (bytes, from = 0) => CORPUS.slice(from, from + bytes).padEnd(500, '#');
const ITEMS = jsonl([0, 99, 100, 399, 400].map((bytes) => ({ id: `q${bytes}`, q: copying(bytes, 7) })));
const CHECK = 'overlap x.fmi items.jsonl --field q --name-field id';

function indexed(files = {}, build = 'corpus.txt') {
  const cli = workspace({ 'corpus.txt': CORPUS, 'items.jsonl': ITEMS, ...files });
  cli.succeed(`build ${build} -o x.fmi`);
  return cli;
}

test('overlap prints a line for each item, and a summary', () => {
  const cli = indexed();
  expect(cli.run(CHECK)).toMatchObject({
    status: 0,
    stdout:
      'q0\t0.0%\t0\t\nq99\t19.8%\t99\tcorpus.txt\nq100\t20.0%\t100\tcorpus.txt\n' +
      'q399\t79.8%\t399\tcorpus.txt\nq400\t80.0%\t400\tcorpus.txt\n',
    stderr:
      '5 items: 2 clean, 2 partly covered (from 20%), 1 mostly covered (from 80%)\n' +
      '4 items share 50 bytes or more with the corpus; 998 of 2,500 bytes covered\n',
  });
  expect(cli.run(`${CHECK} --partly 19.8% --mostly 0.5`).stderr).toContain(
    '1 clean, 2 partly covered (from 19.8%), 2 mostly',
  );
  const span = { start: 0, end: 99, count: 1, text: CORPUS.slice(7, 106) };
  expect(cli.json(CHECK)[1]).toEqual({
    name: 'q99',
    length: 500,
    covered: 99,
    share: 0.198,
    longest: 99,
    spans: [{ ...span, sources: [{ document: 0, name: 'corpus.txt', offset: 7 }] }],
  });
  expect(cli.onTerminal(CHECK).stderr).toContain('\rreading ');
});

test('a count-only index gives no sources', () => {
  const cli = indexed({}, 'corpus.txt --count-only');
  expect(cli.succeed(`${CHECK} --html r.html`)).toContain('q400\t80.0%\t400\t\n');
  expect(readFileSync(join(cli.cwd, 'r.html'), 'utf8')).toContain('count-only');
});

test('--fail-over sets the exit status, also for no items or a closed pipe', async () => {
  const cli = indexed();
  expect(cli.run(`${CHECK} --fail-over 80%`).status).toBe(0);
  expect(cli.run(`${CHECK} --fail-over 0.799`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('1 item covered by more than 79.9%'),
  });
  expect(cli.run('overlap x.fmi - --format jsonl --fail-over 0').status).toBe(1);
  const { child, ended } = cli.start(`${CHECK} --fail-over 0`);
  child.stdout.destroy();
  expect((await ended).status).toBe(1);
});

test('many items keep their order, up to a bad record', () => {
  const records = Array.from({ length: 3000 }, (_, i) => ({ text: copying(50 + (i % 400), i) }));
  const cli = indexed({ 'many/a.jsonl': jsonl(records), 'bad.jsonl': '{"text":\n' });
  const { status, stdout, stderr } = cli.run('overlap x.fmi many bad.jsonl');
  const longest = stdout
    .trimEnd()
    .split('\n')
    .map((line) => Number(line.split('\t')[2]));
  expect(longest).toEqual(records.map((_, i) => 50 + (i % 400)));
  expect([status, stderr]).toEqual([1, expect.stringContaining('bad.jsonl')]);
});

test('overlap warns of line ends that differ', () => {
  const cli = indexed({ lf: 'a\nb\n', crlf: 'a\r\nb\r\n' }, 'crlf');
  expect(cli.run('overlap x.fmi lf').stderr).toContain('with LF and the corpus with CRLF');
  expect(cli.run('overlap x.fmi crlf').stderr).not.toContain('warning');
  cli.succeed('build lf -o x.fmi');
  expect(cli.run('overlap x.fmi crlf').stderr).toContain('with CRLF and the corpus with LF');
});

test('overlap refuses wrong options, and a report over its input', () => {
  const cli = indexed({ 'page.html': 'text' });
  for (const wrong of ['--fail-over 20', '--partly 0.9 --mostly 0.5', '--min-length 0', '--html -'])
    expect(cli.run(`${CHECK} ${wrong}`).status, wrong).toBe(2);
  for (const path of ['x.fmi', 'page.html', 'missing/r.html'])
    expect(cli.run(`overlap x.fmi page.html --html ${path}`), path).toMatchObject({ status: 1, stdout: '' });
  expect(readFileSync(join(cli.cwd, 'page.html'), 'utf8')).toBe('text');
});

test.skipIf(chromiumPath === undefined && process.env.CI !== 'true')(
  'the report marks what is shared, and shows markup as text',
  async () => {
    const markup = '</mark><script>document.title = 1</script><img src="x"> &amp; déjà vu ';
    const cli = indexed(
      {
        'c.jsonl': jsonl([{ id: '<i>source</i>', text: `before ĩ${markup}😀 after` }]),
        'i.jsonl': jsonl([
          { id: 'less', text: markup.padEnd(5000, '#') },
          { id: '<b>item</b>', text: `é${markup}😁` },
          { id: 'clean', text: 'nothing' },
        ]),
      },
      'c.jsonl --name-field id',
    );
    cli.succeed('overlap x.fmi i.jsonl --name-field id --html r.html');
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(pathToFileURL(join(cli.cwd, 'r.html')).href);
    const textsOf = (selector) => page.locator(selector).allTextContents();
    expect(await textsOf('script, img, i, h3 b')).toEqual([]);
    expect(await textsOf('.verdicts b')).toEqual(['2', '0', '1']);
    expect((await textsOf('th + td')).join('')).toBe('11000000001');
    expect(await textsOf('h3 bdi')).toEqual(['<b>item</b>', 'less']);
    expect(await textsOf('article mark')).toEqual([markup, markup, markup, markup]);
    expect(await textsOf('.source .text')).toEqual(new Array(2).fill(`before ĩ${markup}😀 after`));
    expect(await textsOf('.gap')).toEqual([expect.stringContaining('bytes not shown')]);
  },
);

test('spans cuts its text at whole characters', () => {
  const cli = indexed({ 'corpus.txt': 'ĩ crème 😀' });
  expect(cli.succeed('spans x.fmi - --min-length 5', 'é crème 😁')).toBe('1\t13\t1\t crème \n');
});

test('next prints the commonest continuations', () => {
  const cli = indexed({ 'corpus.txt': 'to be or\nnot to be\tto été' });
  expect(cli.succeed(['next', 'x.fmi', 'to '])).toBe('2\tbe\n1\tété\n');
  expect(cli.succeed(['next', 'x.fmi', 'to ', '--bytes', '4'])).toBe('1\tbe\\tt\n1\tbe o\n1\tét\\xc3\n');
  expect(cli.json('next x.fmi --words 2 --limit 1')).toEqual([{ text: 'to be', count: 2 }]);
  expect(cli.run('next x.fmi --words 1 --bytes 1').status).toBe(2);
});
