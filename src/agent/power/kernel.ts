/** What KVM on POWER offers to guests. Host flags do not tell: a radix host may or may not run hash guests. */
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Refusal } from '../qemu/process.ts';
import { type Bench, startPseries } from './levels.ts';

/** Pairs of an index into option vector 5 and what the platform offers there (LoPAR, client architecture). */
const PLATFORM_SUPPORT = 'ibm,arch-vec-5-platform-support';
const MMU_INDEX = 24;
const MMU_MASK = 0xc0;
const HASH_ONLY = 0x00;
const RADIX_ONLY = 0x40;

const FDT_MAGIC = 0xd00dfeed;
const FDT_PROPERTY = 3;
const FDT_HEADER = 40;

/** A property of a flattened device tree, whichever node has it. */
function findProperty(tree: Buffer, name: string): Buffer | undefined {
  if (tree.length < FDT_HEADER || tree.readUInt32BE(0) !== FDT_MAGIC) return undefined;
  const strings = tree.readUInt32BE(12);
  const nameOffset = tree.indexOf(`${name}\0`, strings) - strings;
  for (let at = tree.readUInt32BE(8); at + 12 <= Math.min(strings, tree.length); at += 4) {
    if (tree.readUInt32BE(at) === FDT_PROPERTY && tree.readUInt32BE(at + 8) === nameOffset) {
      return tree.subarray(at + 12, at + 12 + tree.readUInt32BE(at + 4));
    }
  }
  return undefined;
}

/** QEMU asks KVM for its MMUs and writes the answer into the guest's device tree, and nowhere else. */
async function findMmus(
  bench: Bench,
  machine: string,
  settings: readonly string[],
): Promise<Record<string, boolean>> {
  const folder = await mkdtemp(join(tmpdir(), 'canmigrate-probe-'));
  try {
    const file = join(folder, 'guest.dtb');
    // QEMU exits once it has written the tree, so the start itself never succeeds.
    const dump = [...settings, `dumpdtb=${file.replaceAll(',', ',,')}`];
    await startPseries(bench, machine, dump, async () => {}).catch(() => {});
    const pairs = findProperty(await readFile(file).catch(() => Buffer.alloc(0)), PLATFORM_SUPPORT);
    const offered = pairs?.find((_, index) => index % 2 === 1 && pairs[index - 1] === MMU_INDEX);
    if (offered === undefined) return {};
    return {
      'mmu-hash': (offered & MMU_MASK) !== RADIX_ONLY,
      'mmu-radix': (offered & MMU_MASK) !== HASH_ONLY,
    };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** `settings` are known to start. A feature that cannot be learnt is left out. */
export async function findKernelFeatures(
  bench: Bench,
  machine: string,
  settings: readonly string[],
): Promise<Record<string, boolean>> {
  const mmus = await findMmus(bench, machine, settings);
  const xive = await startPseries(
    bench,
    machine,
    [...settings, 'ic-mode=xive', 'kernel-irqchip=on'],
    async () => true,
  );
  return { ...mmus, xive: !(xive instanceof Refusal) };
}
