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
    page.on('request', (request) => request.url().startsWith(url) || problems.push(request.url()));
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
    await shows('#hits', `fox.txt at byte 10${DOCUMENTS[0].text}`);
    await eventually(async () => expect(await texts('#hits mark')).toEqual(['brown']));
    await shows('#search-status', '1 match');

    await press('ControlOrMeta+A');
    await page.keyboard.insertText('onerror');
    await shows('#search-status', '30 matches, 20 shown');
    await press('Tab', 'Enter');
    await shows('#search-status', '30 matches');
    expect(new Set(await texts('#hits .source')).size).toBe(30);

    await press('Shift+Tab', 'Shift+Tab', 'ArrowLeft', 'Tab', 'Tab');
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
    await shows('#spans-results', text);
    expect(await texts('#spans-results mark')).toEqual(['quick brown fox jumps over', 'naïve café, 日本語']);
    expect(problems).toEqual([]);
  });

  test('markup stays text, and nothing overflows a phone', async () => {
    const { page, problems, shows, texts } = await visitApp({ indexes: { [HOSTILE]: docs } }, 320);
    const expectPlainAndNarrow = async () => {
      expect(await page.locator('main script, header script, img').count()).toBe(0);
      expect(await page.evaluate('window.hacked')).toBeUndefined();
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(320);
    };
    expect(await texts('option')).toEqual([HOSTILE]);
    await page.fill('#pattern', HOSTILE);
    await shows('#search-status', '30 matches, 20 shown');
    expect(await texts('#hits mark')).toEqual(Array(20).fill(HOSTILE));
    expect(await texts('#hits .name')).toEqual(Array(20).fill(DOCUMENTS[1].name));
    await expectPlainAndNarrow();

    await page.click('#list-tab');
    await page.fill('#list', `${HOSTILE}\n${'x'.repeat(500)}`);
    await page.click('#list-form button');
    await shows('#list-status', '1 of 2 patterns found');
    expect(await texts('#counts td')).toEqual([HOSTILE, '30', 'x'.repeat(500), '0']);
    await expectPlainAndNarrow();

    await page.click('#spans-tab');
    await page.fill('#text', `<b>|${HOSTILE}`);
    await page.click('#spans-form button');
    await shows('#spans-results', `<b>|${HOSTILE}`);
    await expectPlainAndNarrow();
    expect(problems).toEqual([]);
  });

  test("the page's policy forbids HTML from strings", async () => {
    const { page } = await visitApp();
    await expect(page.evaluate('document.body.innerHTML = "<b>"')).rejects.toThrow(/TrustedHTML/);
  });

  test.each(['/tools/fm', '/tools/fm/'])('it works when mounted at %s', async (prefix) => {
    const { url } = await listen(new Hono().route(prefix, createApp({ indexes: { docs } })));
    const { page, problems, shows } = await visit(url + prefix);
    await page.keyboard.insertText('lazy');
    await shows('#search-status', '1 match');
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
    await shows('#search-status', '1 match');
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
    await shows('#search-status', '1 match');
    await page.fill('#pattern', 'lazy dog');
    await shows('#search-status', "Pattern has 8 bytes; this server's patternBytes limit is 4.");
    expect(await page.isVisible('#hits')).toBe(false);
    await listener.stop();
    await page.fill('#pattern', 'fox');
    await shows('#search-status', 'The server cannot be reached.');
  });
});
