import { defineConfig } from 'vitest/config';
import { watForVitest } from '../../scripts/wat.mjs';

export default defineConfig({
  plugins: [watForVitest],
  test: {
    include: ['test/redis/*.redis.ts'],
    globalSetup: ['test/support/build.ts'],
    testTimeout: 240_000,
  },
});
