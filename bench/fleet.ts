/** Generated fleets: the demo's ten kinds of host and their guests, varied into as many profiles as are asked for. */
import { randomUUID } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseReport } from '../src/capabilities/report.ts';
import type { NativeReport } from '../src/capabilities/report-schema.ts';
import { type SampleHost, sampleHosts, sampleVms } from '../src/cli/demo/fleet.ts';
import { HARDWARE } from '../src/cli/demo/hardware.ts';
import { openStore, type Store } from '../src/store/store.ts';
import { SYSTEM } from '../src/store/types.ts';

export const VMS_A_HOST = 10;
const WRITES_AT_ONCE = 2048;

export interface Shape {
  readonly hosts: number;
  /** `Infinity` gives each host a profile of its own. */
  readonly profiles: number;
}

/** A fleet in a stopped embedded database. */
export interface BenchFleet {
  readonly dataDir: string;
  readonly hosts: readonly SampleHost[];
  /** Each VM's name, escaped for a path. */
  readonly vms: readonly string[];
  /** A reader's token, as a scheduler would have. */
  readonly token: string;
  readonly profileCount: number;
  /** A host's report after it has changed this many times. */
  reportOf(host: SampleHost, changes: number): NativeReport;
}

/** Hosts of one kind differ as a patch level makes them differ: in kernel, firmware and a CPU feature. */
function patched({ hardware: { report }, labels }: SampleHost, level: number): NativeReport {
  const { cpu, kernel } = report;
  const features = Array.isArray(cpu?.features) ? cpu.features : undefined;
  return {
    ...report,
    labels,
    cpu: { ...cpu, features: level % 2 ? features?.filter((name) => name !== 'rtm') : features },
    kernel: { ...kernel, release: `6.1.0-${level}` },
    custom: { 'nic-firmware': level },
  };
}

/** Starts many writes at once, so that they share commits. */
export async function writeAll<Item>(
  items: Iterable<Item>,
  write: (item: Item) => Promise<unknown>,
): Promise<void> {
  const writes: Promise<unknown>[] = [];
  for (const item of items)
    if (writes.push(write(item)) === WRITES_AT_ONCE) await Promise.all(writes.splice(0));
  await Promise.all(writes);
}

/** Writes straight to the store, which is not what is measured, and leaves Postgres with nothing to tidy. */
export async function withStore<Result>(
  dataDir: string,
  work: (store: Store) => Promise<Result>,
): Promise<Result> {
  const store = await openStore({ dataDir, timeoutMs: 120_000 });
  try {
    const result = await work(store);
    await store.db.$executeRaw`VACUUM ANALYZE`;
    return result;
  } finally {
    await store.close();
  }
}

export async function generateFleet(shape: Shape): Promise<BenchFleet> {
  console.error(`Generating ${shape.hosts} hosts and ${shape.hosts * VMS_A_HOST} VMs`);
  const dataDir = mkdtempSync(join(tmpdir(), 'canmigrate-bench-'));
  chmodSync(dataDir, 0o755);
  process.once('exit', () => rmSync(dataDir, { recursive: true, force: true }));
  const hosts = sampleHosts(shape.hosts);
  const levels = shape.profiles / HARDWARE.length;
  const reportOf: BenchFleet['reportOf'] = (host, changes) => patched(host, (host.number + changes) % levels);
  return withStore(dataDir, async (store) => {
    await writeAll(hosts, (host) => store.report(host.name, parseReport(reportOf(host, 0)), SYSTEM));
    await writeAll(sampleVms(hosts, VMS_A_HOST), (vm) =>
      store.putVm({ ...vm, uuid: randomUUID(), bootId: randomUUID() }, SYSTEM),
    );
    const { secret: token } = await store.createToken({ name: 'scheduler', role: 'reader' }, SYSTEM);
    const vms = Array.from(store.fleet.vms.keys(), encodeURIComponent);
    const profiles = new Set(Array.from(store.fleet.hosts.values(), ({ profile }) => profile.id));
    return { dataDir, hosts, vms, token, profileCount: profiles.size, reportOf };
  });
}
