import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/redis/*.redis.ts'],
    globalSetup: ['test/support/build.ts'],
    testTimeout: 240_000,
  },
});
