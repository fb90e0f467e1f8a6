/** Generates the Prisma client into src/store/generated/. */
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const cli = createRequire(import.meta.url).resolve('prisma/build/index.js');
const schema = fileURLToPath(new URL('../prisma/schema.prisma', import.meta.url));

execFileSync(process.execPath, [cli, 'generate', '--schema', schema, '--no-hints'], {
  // Standard output stays clean for `npm pack --json`.
  stdio: ['ignore', 'ignore', 'inherit'],
  env: {
    ...process.env,
    // Generating never runs the schema engine, but downloads it unless this names some executable.
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    CHECKPOINT_DISABLE: '1',
  },
});
