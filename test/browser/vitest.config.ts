import { defineConfig } from 'vitest/config';
import { watForVitest } from '../../scripts/wat.mjs';

export default defineConfig({
  plugins: [watForVitest],
  test: {
    include: ['test/browser/*.browser.ts'],
    globalSetup: ['test/support/build.ts'],
    testTimeout: 300_000,
    hookTimeout: 120_000,
    fileParallelism: false,
    expect: { poll: { timeout: 60_000 } },
  },
});
