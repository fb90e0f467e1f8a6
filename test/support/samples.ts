import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Other projects' test data, which is kept beside the checkout because of its licences. */
const SAMPLES = fileURLToPath(new URL('../../../shared/samples', import.meta.url));

export const samplePath = (...parts: string[]) => join(SAMPLES, ...parts);
export const readSample = (...parts: string[]) => readFileSync(samplePath(...parts), 'utf8');
export const listSamples = (folder: string) => readdirSync(samplePath(folder)).sort();
