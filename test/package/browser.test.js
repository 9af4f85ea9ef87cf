import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { describeUnless, fromRoot, newProject, unpackInto } from './fixtures/consumer.js';

const executablePath = [process.env.CHROMIUM, '/usr/bin/chromium', '/usr/bin/chromium-browser'].find(
  (path) => path && existsSync(path),
);

const ISOLATED = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
const policy = (rules) => ({ ...ISOLATED, 'Content-Security-Policy': rules });

const EVERYWHERE = {
  answers: [
    2_247_000_000,
    2_247_000_000,
    2_247_000_000,
    500_000,
    499.5,
    [0, 1],
    [1_500_000, 1_500_000],
    true,
    1225,
    3_000_000,
  ],
  groups: [
    { n: 300_000, total: 37_462_500, end: 999, middle: 499.5, top: [999, 999] },
    [
      { half: 'low', n: 150_000, total: 9_356_250, end: 499, middle: 249.5, top: [499, 499] },
      { half: 'high', n: 150_000, total: 28_106_250, end: 999, middle: 749.5, top: [999, 999] },
    ],
    [
      { key: 99_905, end: 699_999 },
      { key: 99_912, end: 99_989 },
    ],
    600_011,
  ],
  closure: { runsOn: 'caller', count: 30_000 },
  asyncRemote: ['42', '42'],
  blockingRemote: expect.stringMatching(/^TypeError.*async\(\)/),
  error: expect.stringMatching(/^RangeError: map gave 0\.5/),
};

const withWorkers = (tier) => ({
  plan: { tier, runsOn: 'workers' },
  strict: true,
  closure: { runsOn: 'caller', count: 30_000, reason: expect.stringContaining('capture(') },
  capture: { tier, runsOn: 'workers', count: 30_000 },
  abort: ['TimeoutError', 999],
});

const withoutWorkers = (tier, cause) => ({
  plan: { tier, runsOn: 'caller', reason: expect.stringContaining(cause) },
  strict: expect.stringMatching(new RegExp(`^LambdaError.*${cause}`)),
  capture: { runsOn: 'caller', count: 30_000 },
  localAtomics: [100, 99, 'caller'],
});

describeUnless(
  !executablePath && 'Chromium (install it, or set CHROMIUM)',
  'FANFOLD_REQUIRE_BROWSER',
  'in Chromium',
  () => {
    const folder = newProject();
    let browser;
    beforeAll(async () => {
      await unpackInto(folder);
      await build({ root: folder, logLevel: 'error', configFile: false });
      browser = await chromium.launch({ executablePath });
    }, 180_000);
    afterAll(() => browser?.close());

    async function open(url) {
      const page = await browser.newPage();
      onTestFinished(() => page.close());
      await page.goto(url);
      return page;
    }

    async function serve(headers) {
      const server = createServer(({ url }, response) => {
        const file = join(folder, 'dist', url === '/' ? 'index.html' : url);
        if (!existsSync(file)) return response.writeHead(404).end();
        return response
          .writeHead(200, { 'Content-Type': url === '/' ? 'text/html' : 'text/javascript', ...headers })
          .end(readFileSync(file));
      });
      onTestFinished(() => void server.close());
      await once(server.listen(0, '127.0.0.1'), 'listening');
      return `http://127.0.0.1:${server.address().port}/`;
    }

    test.each([
      [
        'is isolated',
        ISOLATED,
        { ...withWorkers('simd'), isIsolated: true, localAtomics: [100, 99, 'workers'], remoteInLambda: [180_000, 20] },
      ],
      ['is not isolated', {}, { ...withWorkers('simd'), isIsolated: false, localAtomics: [100, 99, 'caller'] }],
      ['forbids eval', policy("script-src 'self' blob: 'wasm-unsafe-eval'"), withoutWorkers('simd', 'code generation')],
      ['forbids blob workers', policy("script-src 'self' 'unsafe-eval'"), withoutWorkers('simd', 'blob workers')],
      ['forbids those and WebAssembly', policy("script-src 'self'"), withoutWorkers('js', 'code generation')],
    ])(
      'a page built by Vite gives the right answers where it %s',
      async (_condition, headers, expected) => {
        const page = await open(await serve(headers));
        expect(await page.evaluate(() => globalThis.report)).toMatchObject({ ...EVERYWHERE, ...expected });
      },
      180_000,
    );

    describe('the demo page, on a phone', () => {
      let server, page;
      beforeAll(async () => {
        const flights = fromRoot('test/node_modules/vega-datasets/data/flights-3m.parquet');
        server = spawn(process.execPath, [fromRoot('examples/browser/serve.mjs'), flights]);
        page = await browser.newPage({ viewport: { width: 360, height: 740 } });
        page.setDefaultTimeout(120_000);
        await page.goto(/http\S+/.exec(await once(server.stdout, 'data'))[0]);
      }, 180_000);
      afterAll(() => void server?.kill());

      const texts = (selector) => page.locator(selector).allTextContents();
      async function runIn(section) {
        await page.click(`${section} .run`);
        await page.locator(`${section} .run:enabled`).waitFor();
      }

      test('groups the flights as DuckDB and its own loop do', async () => {
        await runIn('#flights');
        // select origin, avg(delay) from (from 'flights-3m.parquet' limit 1000000)
        // where distance > 500 group by origin having count(*) >= 1000 order by 2 desc limit 2
        expect((await texts('#flights .bars span')).slice(0, 4)).toEqual(['SEA', '13.72', 'DEN', '11.56']);
        expect(await page.textContent('#flights .result')).toContain('with the same answer');
      }, 180_000);

      test('sums a pipeline as reduce does, and fits the screen', async () => {
        await runIn('#numbers');
        expect(await page.textContent('#numbers .result')).toContain('with the same answer');
        expect(await page.locator('.histogram > div').count()).toBe(40);
        expect((await texts('#numbers tr')).slice(0, 2)).toEqual(['StageRuns asRuns on', 'filterSIMDworkers']);
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
      }, 180_000);

      test.each([
        ['#numbers', 'stages', '.map((x) => x + 1).sum()', 'Leave out the last call'],
        ['#numbers', 'stages', '.mapToObj(String)', 'stream of numbers'],
        ['#flights', 'value', '(f) => f.dealy', 'dealy'],
        ['#flights', 'value', "() => { throw new Error('<b>text</b>'); }", '<b>text</b>'],
      ])('%s shows an error, and no result, for the %s %s', async (section, name, text, message) => {
        await page.fill(`[name=${name}]`, text);
        await runIn(section);
        expect(await texts(`${section} :is(.error, .result)`)).toEqual([expect.stringContaining(message), '']);
      });

      test('cancels a slow pipeline', async () => {
        await page.selectOption('#numbers select', { index: 2 });
        await page.click('#numbers .run');
        await page.click('#numbers .cancel');
        await page.getByText('Cancelled.').waitFor();
        expect(await texts('#numbers :is(.error, .result)')).toEqual(['', '']);
      });
    });
  },
);
