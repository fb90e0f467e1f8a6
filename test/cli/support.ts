import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { temporaryFolder } from '../support/service.ts';

/** A folder with these files, for a whole test file. What is not text is written as JSON. */
export function folderWith(files: Record<string, unknown> = {}) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(join(path, '..'), { recursive: true });
    writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content), { mode: 0o755 });
  }
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

export const withoutRevision = ({ revision: _, ...answer }: Record<string, unknown>) => answer;
