// What a browser kept for the first release opens in today's page.
import { test } from 'vitest';
import { frozenJson } from '../released/frozen.ts';
import { useBrowser, type Workbench } from './workbench-page.ts';

const open = useBrowser();

/** The meter has its own board file, timed input, and a breakpoint in its interrupt handler. */
async function runMeter(workbench: Workbench): Promise<void> {
  await workbench.shows('.program', 'meter.asm');
  await workbench.status('Ready');
  await workbench.press('Run');
  await workbench.status(/breakpoint/i);
}

test('a released share link opens with its files and breakpoints', async () => {
  const first = await open();
  await runMeter(await open({ url: first.page.url() + frozenJson('browser/link.json').link }));
});

test('released projects open from the database', async () => {
  const workbench = await open();
  const { page } = workbench;
  const home = page.url();
  const database = frozenJson('browser/database.json');
  // An empty page of the same origin, so that the workbench does not hold the database open.
  await page.route('**/empty', (route) =>
    route.fulfill({ contentType: 'text/html', body: '<link rel=icon href=icon.svg>' }),
  );
  await page.goto(new URL('empty', home).href);
  await page.evaluate(async ({ name, version, store, keyPath, records, localStorage: settings }) => {
    const done = (request) =>
      new Promise((resolve) => request.addEventListener('success', () => resolve(request.result)));
    await done(indexedDB.deleteDatabase(name));
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => {
      const projects = request.result.createObjectStore(store, { keyPath });
      const revive = (_, value) =>
        value?.base64 ? Uint8Array.from(atob(value.base64), (c) => c.charCodeAt(0)) : value;
      for (const record of JSON.parse(JSON.stringify(records), revive)) projects.put(record);
    };
    (await done(request)).close();
    localStorage.clear();
    sessionStorage.clear();
    for (const [key, value] of Object.entries(settings)) localStorage.setItem(key, value);
  }, database);
  await page.goto(home);
  await runMeter(workbench);
  await workbench.example('capitals.elf');
  await workbench.press('Run');
  await workbench.shows('.xterm-rows', 'KEPT INPUT');
});
