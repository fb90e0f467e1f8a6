import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { findProgram } from '../support/requires.ts';

const UNIT = fileURLToPath(new URL('../../deploy/canmigrate-agent.service', import.meta.url));

it.skipIf(!findProgram('systemd-analyze'))('systemd finds no fault in the unit', () => {
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', UNIT], { encoding: 'utf8' });
  // A misspelt setting is only a warning, and other units of this machine may have their own.
  const complaints = stderr.split('\n').filter((line) => line.includes('canmigrate-agent'));
  expect({ status, complaints }).toEqual({ status: 0, complaints: [] });
});
