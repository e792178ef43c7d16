import { defineConfig } from 'vitest/config';
import { watForVitest } from './scripts/wat.mjs';

export default defineConfig({
  plugins: [watForVitest],
  test: {
    include: ['src/**/*.test.{ts,tsx}', 'test/**/*.test.ts'],
    globalSetup: ['test/support/build.ts'],
    // The default keeps a core free, which on a small machine is half of it.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
