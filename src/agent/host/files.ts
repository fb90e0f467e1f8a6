/** Reads /proc and /sys, where one unreadable file costs one fact and no more. */
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';

/** Where the host's /proc and /sys are mounted. */
export interface Roots {
  readonly proc: string;
  readonly sys: string;
}

export const HOST_ROOTS: Roots = { proc: '/proc', sys: '/sys' };

const MAX_LINE = 255;

export function readText(...path: string[]): Promise<string | undefined> {
  return readFile(join(...path), 'utf8').catch(() => undefined);
}

/** A one-line file, in a form that a report can hold. */
export async function readLine(...path: string[]): Promise<string | undefined> {
  const line = (await readText(...path))?.replace(/\p{Cc}+/gu, ' ').trim();
  return line?.slice(0, MAX_LINE) || undefined;
}

export async function listFolder(...path: string[]): Promise<string[]> {
  return (await readdir(join(...path)).catch(() => [])).sort();
}

/** A folder of one-line files, as pairs of name and line. */
export async function readLines(...path: string[]): Promise<[string, string][]> {
  const lines: [string, string][] = [];
  for (const name of await listFolder(...path)) {
    const line = await readLine(...path, name);
    if (line !== undefined) lines.push([name, line]);
  }
  return lines;
}

export function readBootId({ proc }: Roots): Promise<string | undefined> {
  return readLine(proc, 'sys/kernel/random/boot_id');
}
