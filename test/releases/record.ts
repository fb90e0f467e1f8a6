/** Records this release under test/fixtures/releases/: `npx tsx test/releases/record.ts`. A recording is never redone. */
import { chmodSync, createWriteStream, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { startServer } from '../../src/http/server.ts';
import { readSettings } from '../../src/settings.ts';
import { backup } from '../../src/store/backup/backup.ts';
import { VERSION } from '../../src/version.ts';
import { type Call, makeCall, RECORDING_TOKEN, RELEASES, surface } from './calls.ts';
import { askFleet, writeFleet } from './scenario.ts';

const folder = new URL(`${VERSION}/`, RELEASES);
mkdirSync(folder);
const dataDir = mkdtempSync(join(tmpdir(), 'canmigrate-record-'));
chmodSync(dataDir, 0o755);

let now = 0;
const settings = readSettings({
  PORT: '0',
  CANMIGRATE_DATA_DIR: dataDir,
  CANMIGRATE_ADMIN_TOKEN: RECORDING_TOKEN,
});
const service = await startServer(settings, { logger: pino({ level: 'error' }), clock: () => now });

const recordingTo = (name) => async (call: Call) => {
  now = Date.parse(call.at);
  const answer = await makeCall(service.url, call);
  writeFileSync(new URL(name, folder), `${JSON.stringify({ ...call, answer })}\n`, { flag: 'a' });
  return answer.body;
};

try {
  await askFleet(recordingTo('questions.jsonl'), await writeFleet(recordingTo('writes.jsonl')));
  await backup({ dataDir }, createWriteStream(new URL('backup.jsonl.gz', folder)));
  writeFileSync(new URL('surface.json', folder), `${JSON.stringify(surface(), null, 2)}\n`);
} finally {
  await service.stop();
  rmSync(dataDir, { recursive: true });
}
