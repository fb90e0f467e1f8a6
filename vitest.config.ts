import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/postgres-setup.ts'],
    // Tests start real servers and emulators. These limits catch a hang; they never measure speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Loading Fastify and Prisma afresh for each file would take a sixth of the run.
    isolate: false,
    maxWorkers: '100%',
  },
});
