import { join } from 'node:path';
import { Hono } from 'hono';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { FmIndex } from '../../lib';
import { createApp } from '../../lib/server';
import { chromiumPath, launchChromium, NO_CHROMIUM } from '../support/chromium';
import { scratchFolder } from '../support/scratch';
import { DOCUMENTS, eventually, HOSTILE, held, listen, naiveCount, startServe } from '../support/server';

const skip = chromiumPath === undefined && process.env.CI !== 'true';
if (skip) console.warn(`Skipping the tests of the page: ${NO_CHROMIUM}`);

describe.skipIf(skip)('the page in Chromium', () => {
  let browser: Browser;
  let docs: FmIndex;

  beforeAll(async () => {
    browser = await launchChromium();
    docs = await FmIndex.build(DOCUMENTS);
  });
  afterAll(() => browser?.close());

  async function visit(url, width = 1000) {
    const page = await browser.newPage({ viewport: { width, height: 700 } });
    onTestFinished(() => page.close());
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on(
      'request',
      (request) => request.url().startsWith(url.split('?')[0]) || problems.push(request.url()),
    );
    await page.goto(url);
    await page.locator('#index-status:not(:empty)').waitFor();
    const shows = (selector, text) =>
      eventually(async () => expect(await page.textContent(selector)).toBe(text));
    return { page, problems, shows, texts: (selector) => page.locator(selector).allTextContents() };
  }

  async function visitApp(options = {}, width?) {
    const { url, listener } = await listen(createApp({ indexes: { docs }, ...options }));
    return { ...(await visit(url, width)), listener };
  }

  test('all of it works by keyboard, as built and served by the command', async () => {
    const path = join(scratchFolder(), 'docs.fmi');
    await docs.save(path);
    const { page, problems, shows, texts } = await visit((await startServe([path])).url);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };

    await page.keyboard.type('brown');
    await shows('#hits', `fox.txt1${DOCUMENTS[0].text}`);
    await eventually(async () => expect(await texts('#hits mark')).toEqual(['brown']));
    await shows('#search-status', '1 match in 1 document');
    await eventually(async () => expect(await page.textContent('#timing')).toMatch(/^[\d,]+ ms$/));

    await press('Tab', 'Space');
    await shows('#next[hidden] h2', 'What comes next');
    await page.locator('#search-results[aria-busy=false]').waitFor();
    await press('Tab', 'Tab', 'Tab', 'Tab', 'Enter');
    await shows('#document-name:focus', 'fox.txt');
    await press('Escape');
    await shows('#hits a:focus', 'fox.txt');

    await press('/', 'Shift+Tab', 'ArrowLeft', 'Tab', 'Tab');
    await page.keyboard.insertText('the\nabsent\n\n the\n');
    await press('Tab', 'Enter');
    await shows('#list-status', '2 of 3 patterns found');
    const rows = ['the', 'absent', ' the'].flatMap((pattern) => [pattern, String(naiveCount(pattern))]);
    expect(await texts('#counts td')).toEqual(rows);

    await press('Shift+Tab', 'Shift+Tab', 'Enter', 'Tab');
    // が and の share their first two bytes, so the second span ends inside a character.
    const text = 'Ærø:quick brown fox jumps over|naïve café, 日本語が';
    await page.keyboard.insertText(text);
    await press('Control+Enter');
    await shows('#marked-text', text);
    expect(await texts('#marked-text mark')).toEqual(['quick brown fox jumps over', 'naïve café, 日本語']);
    await shows('#stretch', 'quick brown fox jumps over1 time in the corpusfox.txt at byte 4');
    await page.locator('#marked-text mark').last().press('Enter');
    await shows('#stretch div', 'Document 2 at byte 0');
    expect(problems).toEqual([]);
  });

  test('markup stays text, and nothing overflows a phone', async () => {
    const { page, problems, shows, texts } = await visitApp({ indexes: { [HOSTILE]: docs } }, 320);
    const expectPlainAndNarrow = async () => {
      expect(await page.locator('main script, header script, img').count()).toBe(0);
      expect(await page.evaluate('window.hacked')).toBeUndefined();
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(320);
    };
    expect(await texts('#index option')).toEqual([HOSTILE]);
    await page.fill('#pattern', HOSTILE);
    await shows('#search-status', '30 matches in 1 document');
    expect(await page.textContent('#hits mark')).toContain(HOSTILE);
    expect(await texts('#hits .name')).toEqual([DOCUMENTS[1].name]);
    await expectPlainAndNarrow();
    await page.click('#hits .name');
    await shows('#document-text bdi', DOCUMENTS[1].text);
    await expectPlainAndNarrow();
    await page.goBack();

    await page.click('#list-tab');
    await page.fill('#list', `${HOSTILE}\n${'x'.repeat(500)}`);
    await page.click('#list-form button');
    await shows('#list-status', '1 of 2 patterns found');
    expect(await texts('#counts td')).toEqual([HOSTILE, '30', 'x'.repeat(500), '0']);
    await expectPlainAndNarrow();

    await page.click('#spans-tab');
    await page.fill('#text', `<b>|${HOSTILE}`);
    await page.click('#spans-form button');
    await shows('#marked-text', `<b>|${HOSTILE}`);
    await expectPlainAndNarrow();
    expect(problems).toEqual([]);
  });

  async function visitCorpus(corpus, search = '') {
    const { url } = await listen(createApp({ indexes: { docs, own: await FmIndex.build(corpus) } }));
    return visit(`${url}/?index=own${search}`);
  }

  test('a name opens the document at the hit, the URL holds the view, and Back works', async () => {
    const lines = Array.from({ length: 9000 }, (_, i) => `línea ${i + 1} of the text`);
    const corpus = [{ name: 'long.txt', text: lines.join('\r\n'), metadata: { year: 1957 } }];
    const { page, problems, shows, texts } = await visitCorpus(corpus);
    await page.keyboard.type('a 5000');
    await shows('#hits .line', `5000${lines[4999]}`);
    await page.click('#hits .name');
    await shows('#document-text .current', `5000${lines[4999]}`);
    await page.reload();
    await shows('#document-text mark', 'a 5000');
    expect(JSON.parse(await page.textContent('#metadata'))).toEqual({ year: 1957 });
    const before = await page.textContent('#document-status');
    await page.click('#earlier');
    await eventually(async () => expect(await page.textContent('#document-status')).not.toBe(before));
    const rows = await texts('#document-text .line');
    const first = Number.parseInt(rows[0], 10);
    expect(rows).toEqual(rows.map((_, i) => `${first + i}${lines[first + i - 1]}`));

    await page.goBack();
    await page.locator('#hits').waitFor();
    expect(new URL(page.url()).search).toBe('?index=own&q=a+5000');
    await page.goBack();
    await page.locator('#examples a').first().click();
    await page.locator('#hits mark').first().waitFor();
    expect(problems).toEqual([]);
  });

  test('the switches change what matches, and hints lead on', async () => {
    const corpus = ['red cat\nred cat\nred cot\n', 'ttGACGTaaccgtc', 'row\n'.repeat(60)];
    const { page, problems, shows, texts } = await visitCorpus(corpus, '&q=red+');
    await shows('#next-bars', 'cat2cot1');
    await page.click('.bar');
    await shows('#search-status', '2 matches in 1 document');
    await page.selectOption('#mismatches', '1');
    await shows('#search-status', '3 matches in 1 document');
    await page.selectOption('#mismatches', '0');
    await page.fill('#pattern', 'RED C.T');
    await page.check('#regex');
    await shows('#case-hint:not([hidden])', '3 matches in another letter case');
    await page.click('#case-hint a');
    await shows('#search-status', '3 matches in 1 document');
    expect(await texts('#hits mark')).toEqual(['red cat', 'red cat', 'red cot']);
    await page.uncheck('#regex');
    await page.fill('#pattern', 'row');
    await shows('#search-status', '60 matches in 1 document');
    await page.click('#more');
    await shows('#hits a:focus', '51');
    await page.fill('#pattern', 'GACGK');
    await page.check('#dna');
    await eventually(async () => expect(await texts('#hits .line a')).toEqual(['byte 2 +', 'byte 9 -']));
    expect(problems).toEqual([]);
  });

  test('direction overrides and trailing spaces are shown, and CRLF is matched', async () => {
    const text = 'first \u202eline of it\r\nsecond line\r\nthird line';
    const { page, shows, texts } = await visitCorpus([{ name: 'a\u202etxt.exe', text }], '&q=first');
    await shows('#hits', 'aU+202Etxt.exe1first U+202Eline of it');

    await page.click('#list-tab');
    await page.fill('#list', 'line of  \nline of');
    await page.click('#list-form button');
    await shows('#list-status', '1 of 2 patterns found');
    expect(await texts('#counts .space')).toEqual([' ', ' ']);

    await page.click('#spans-tab');
    await page.fill('#text', 'second line\nthird line');
    await page.click('#spans-form button');
    await shows('#marked-text mark', 'second line\nthird line');
    expect(await page.textContent('#spans-status')).toMatch(/23 of 23 bytes.*CRLF/);
    await page.click('#stretch a');
    await shows('#document-text .current', '2second line');
  });

  test("the page's policy forbids HTML from strings", async () => {
    const { page } = await visitApp();
    await expect(page.evaluate('document.body.innerHTML = "<b>"')).rejects.toThrow(/TrustedHTML/);
  });

  test.each(['/tools/fm', '/tools/fm/'])('it works when mounted at %s', async (prefix) => {
    const { url } = await listen(new Hono().route(prefix, createApp({ indexes: { docs } })));
    const { page, problems, shows } = await visit(url + prefix);
    await page.keyboard.insertText('lazy');
    await shows('#search-status', '1 match in 1 document');
    expect(problems).toEqual([]);
  });

  test('it asks for the token', async () => {
    const { page, shows } = await visitApp({ token: 's3cret' });
    await shows('#index-status', 'This server needs a token.');
    await page.keyboard.type('wrong\n');
    await shows('#index-status', 'The token is wrong.');
    await page.fill('#token', 's3cret');
    await page.keyboard.press('Enter');
    await page.locator('#token').waitFor({ state: 'hidden' });
    await page.keyboard.insertText('lazy');
    await shows('#search-status', '1 match in 1 document');
  });

  test('a newer query cancels a slow one, and a count-only index gives the count', async () => {
    const slow = held(docs);
    const counts = await FmIndex.build('lazy lazy', { countOnly: true });
    const { page, shows } = await visitApp({ indexes: { slow: slow.index, counts } });
    await page.fill('#pattern', 'lazy');
    await eventually(() => expect(slow.signals).toHaveLength(1));
    await page.selectOption('#index', { label: 'counts' });
    await shows('#search-status', '2 matches. This index is count-only, so it has no snippets.');
    await eventually(() => expect(slow.signals[0].aborted).toBe(true));
  });

  test('a failure is explained, and takes the old results away', async () => {
    const { page, shows, listener } = await visitApp({ limits: { patternBytes: 4 } });
    await page.fill('#pattern', 'lazy');
    await shows('#search-status', '1 match in 1 document');
    await page.fill('#pattern', 'lazy dog');
    await shows('#search-status', "Pattern has 8 bytes; this server's patternBytes limit is 4.");
    expect(await page.isVisible('#hits')).toBe(false);
    await listener.stop();
    await page.fill('#pattern', 'fox');
    await shows('#search-status', 'The server cannot be reached.');
  });
});
