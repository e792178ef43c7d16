import { readFileSync } from 'node:fs';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { serve } from '../support/serve.ts';

/** The workbench as a user works it. */
export class Workbench {
  constructor(readonly page: Page) {}

  press = (name: string) => this.page.getByRole('button', { name, exact: true }).click();
  tab = (name: string) => this.page.getByRole('tab', { name, exact: true }).click();
  status = (text: string | RegExp) => this.shows('.status', text);
  terminal = () => this.page.locator('.xterm-rows').innerText();
  line = (text: string) => this.page.locator('.cm-line', { hasText: text }).first();

  async shows(selector: string, text: string | RegExp): Promise<void> {
    await expect
      .poll(async () => (await this.page.locator(selector).allInnerTexts()).join('\n').replaceAll('\u00a0', ' '))
      .toMatch(text);
  }

  async register(name: string, digits: string): Promise<void> {
    await expect
      .poll(() => this.page.locator('.registers').getByLabel(name, { exact: true }).inputValue())
      .toBe(digits);
  }

  async count(what: 'cycles' | 'instructions'): Promise<number> {
    return Number((await this.page.locator(`[data-count=${what}]`).innerText()).replaceAll(',', ''));
  }

  async example(name: string): Promise<void> {
    await this.press('Examples and your work');
    await this.page.locator('.example', { hasText: name }).click();
    await this.shows('.program', name);
    await this.status('Ready');
  }

  async command(line: string): Promise<void> {
    await this.tab('Monitor');
    await this.page.getByLabel('Command').fill(line);
    await this.page.keyboard.press('Enter');
  }

  /** Checks what is on show against WCAG 2.1 at level AA: names, roles, contrast and reach by keyboard. */
  async isAccessible(): Promise<void> {
    if (!(await this.page.evaluate(() => 'axe' in window))) await this.page.evaluate(axe.source);
    const options = { runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa'], resultTypes: ['violations'] };
    const violations: axe.Result[] = await this.page.evaluate(
      `axe.run(${JSON.stringify(options)}).then((all) => all.violations)`,
    );
    expect
      .soft(
        violations.flatMap(({ id, nodes }) =>
          nodes.map(({ html, any }) => `${id}: ${html.slice(0, 120)} ${any[0]?.message}`),
        ),
      )
      .toEqual([]);
  }

  async secondTab(): Promise<Workbench> {
    const other = new Workbench(await this.page.context().newPage());
    await other.page.goto(this.page.url());
    await other.status('Ready');
    return other;
  }

  async reload(): Promise<void> {
    await this.page.reload();
    await this.status('Ready');
  }

  async append(text: string): Promise<void> {
    await this.page.locator('.cm-content').focus();
    await this.page.keyboard.press('Control+End');
    await this.page.keyboard.insertText(text);
  }

  /** Answers the next question that the page asks. */
  answer(reply: string | boolean): void {
    this.page.once('dialog', (dialog) =>
      reply === false ? dialog.dismiss() : dialog.accept(reply === true ? undefined : reply),
    );
  }

  async download(button = 'Download'): Promise<Buffer> {
    const download = this.page.waitForEvent('download');
    await this.press(button);
    return readFileSync(await (await download).path());
  }

  async drop(files: Record<string, string | Uint8Array>): Promise<void> {
    const entries = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]] as const);
    await this.page.evaluate((dropped) => {
      const dataTransfer = new DataTransfer();
      for (const [name, bytes] of dropped) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    }, entries);
  }
}

/** Chromium's address bar costs a second of CPU for each profile. The flag replaces Playwright's, whose needs follow. */
const DISABLED_FEATURES =
  `WebUIOmniboxPopup WebUIOmniboxAimPopup WebUIOmniboxFullPopup InitialWebUI PreloadTopChromeWebUI
  AimEnabled AvoidUnnecessaryBeforeUnloadCheckSync DestroyProfileOnBrowserClose HttpsUpgrades MediaRouter
  NetworkTimeServiceQuerying OptimizationHints PaintHolding PreconnectToSearch Translate`.split(/\s+/);

/** Gives a way to open the workbench in a fresh profile. Anything on the console fails the test. */
export function useBrowser() {
  let browser: Browser;
  let server: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    server = await serve();
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
      args: [`--disable-features=${DISABLED_FEATURES}`],
    });
  });
  afterAll(async () => {
    server?.stop();
    await browser?.close();
  });
  return async function open({ url, ...options }: BrowserContextOptions & { url?: string } = {}): Promise<Workbench> {
    const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
    context.setDefaultTimeout(60_000);
    const complaints: string[] = [];
    context.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    context.on('weberror', (thrown) => complaints.push(thrown.error().message));
    onTestFinished(async () => {
      await context.close();
      expect(complaints).toEqual([]);
    });
    const page = await context.newPage();
    await page.goto(url ?? server.url);
    const workbench = new Workbench(page);
    await workbench.status('Ready');
    return workbench;
  };
}
