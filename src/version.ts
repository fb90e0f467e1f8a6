import { readFileSync } from 'node:fs';

/** src/ and dist/ both lie directly under the package's root. */
export const VERSION: string = JSON.parse(
  readFileSync(new URL('../package.json', import.meta.url), 'utf8'),
).version;
