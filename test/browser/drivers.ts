// The little that the main paths need of browsers that Playwright cannot drive.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import puppeteer from 'puppeteer-core';
import { vi } from 'vitest';

export interface Driver {
  goto(url: string): Promise<unknown>;
  /** An expression, whose value may be a promise. */
  evaluate(expression: string): Promise<unknown>;
  click(selector: string): Promise<unknown>;
  /** Into whatever has the focus. */
  type(text: string): Promise<unknown>;
  close(): Promise<unknown>;
}

/** Through WebDriver BiDi. */
export async function firefox(executablePath: string): Promise<Driver> {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath,
    defaultViewport: { width: 1440, height: 900 },
  });
  const page = await browser.newPage();
  return {
    goto: (url) => page.goto(url),
    evaluate: (expression) => page.evaluate(expression),
    click: (selector) => page.click(selector),
    type: (text) => page.keyboard.type(text),
    close: () => browser.close(),
  };
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** WebKitGTK, through classic WebDriver. It needs a display. */
export async function webkit(driverPath: string): Promise<Driver> {
  const port = await freePort();
  const driver = spawn(driverPath, [`--port=${port}`], { stdio: 'ignore' });
  async function call(path: string, body?: object, method = body ? 'POST' : 'GET') {
    const response = await fetch(`http://127.0.0.1:${port}/${path}`, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error} ${value.message}`);
    return value;
  }
  try {
    await vi.waitFor(() => call('status'), 10_000);
    const session = `session/${(await call('session', { capabilities: {} })).sessionId}`;
    await call(`${session}/window/rect`, { width: 1440, height: 900 });
    const find = async (value: string) =>
      Object.values(await call(`${session}/element`, { using: 'css selector', value }))[0];
    const strokes = (text: string) =>
      [...text].flatMap((value) => ['keyDown', 'keyUp'].map((type) => ({ type, value })));
    return {
      goto: (url) => call(`${session}/url`, { url }),
      evaluate: (expression) => call(`${session}/execute/sync`, { script: `return ${expression}`, args: [] }),
      click: async (selector) => call(`${session}/element/${await find(selector)}/click`, {}),
      type: (text) => call(`${session}/actions`, { actions: [{ type: 'key', id: 'keys', actions: strokes(text) }] }),
      close: () => call(session, undefined, 'DELETE').finally(() => driver.kill()),
    };
  } catch (error) {
    driver.kill();
    throw error;
  }
}
