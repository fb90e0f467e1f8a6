/** Writes the OpenAPI document and the client's types from the routes. With `--check`, fails if they are stale. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import openapiTypes, { astToString } from 'openapi-typescript';
import { pino } from 'pino';
import { buildApp } from '../src/http/app.ts';
import { readSettings } from '../src/settings.ts';
import type { Store } from '../src/store/store.ts';

// Routes are declared without a look at the store, so none is opened.
const app = await buildApp(
  { store: {} as Store, settings: readSettings({}) },
  { logger: pino({ level: 'silent' }) },
);
const document = (await app.inject('/openapi.json')).json();
await app.close();

const types = astToString(await openapiTypes(structuredClone(document), { defaultNonNullable: false }));
const outputs = {
  'openapi/openapi.json': `${JSON.stringify(document, null, 2)}\n`,
  'src/client/api.generated.ts': `// Made by \`npm run openapi\` from the routes' schemas.\n\n${types}`,
};

for (const [path, text] of Object.entries(outputs)) {
  const file = new URL(`../${path}`, import.meta.url);
  if (!process.argv.includes('--check')) {
    writeFileSync(file, text);
  } else if (!existsSync(file) || readFileSync(file, 'utf8') !== text) {
    console.error(`${path} is stale: run "npm run openapi" and commit the result`);
    process.exitCode = 1;
  }
}
