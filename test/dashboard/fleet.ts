/** A small fleet with one of everything that needs attention, and names that test a page's escaping. */
import { expect } from 'vitest';
import { startService } from '../support/service.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
export const ODD_HOST = `${MARKUP} "50%2F" a/b?c#d`;
export const ODD_VM = `<b>shop</b>/api.v2 100%`;
/** It loses cap-htm, which strands db-1. */
export const LOSER = 'p9-02.dc1.example';

const DAY_MS = 86_400_000;

export const power = (htm: string, labels: Record<string, string> = { pool: 'p9' }) => ({
  arch: 'ppc64le',
  accelerator: 'kvm',
  labels,
  qemu: { version: '7.2.22', machines: [{ name: 'pseries-7.2', aliases: ['pseries'], default: true }] },
  spapr: { explicit: { 'cap-htm': htm } },
  cpu: { vendor: 'IBM', model: 'POWER9' },
});

export const guest = (htm: string) =>
  `qemu-system-ppc64 -accel kvm -machine pseries-7.2,cap-htm=${htm} -cpu POWER9`;

export async function startFleet() {
  let behindMs = 3 * DAY_MS;
  const service = await startService({}, { clock: () => Date.now() - behindMs });
  async function write(method: string, path: string, body: unknown) {
    const answer = await service.send(method, path, body);
    expect(answer.status, JSON.stringify(answer.body)).toBe(200);
    return answer.body;
  }
  const report = (host: string, body: unknown) =>
    write('POST', `/v1/hosts/${encodeURIComponent(host)}/reports`, body);
  const boot = (vm: string, host: string, htm: string) =>
    write('PUT', `/v1/vms/${encodeURIComponent(vm)}`, { host, commandLine: guest(htm) });

  await report('x86-01', { arch: 'x86_64', cpu: { vendor: 'Intel' } });
  behindMs = 3_600_000;
  await report('p9-01', power('on'));
  await report(LOSER, power('on'));
  await report(ODD_HOST, power('off', { pool: 'lab', owner: '<script>alert(1)</script>' }));
  await boot('db-1', 'p9-01', 'on');
  await boot('web-1', 'p9-01', 'off');
  await boot(ODD_VM, ODD_HOST, 'off');
  await write('PUT', '/v1/pins/power9', { selector: 'pool=p9' });
  behindMs = 0;
  const { revision } = await report(LOSER, power('off'));
  return { ...service, loss: revision as number };
}

export type Fleet = Awaited<ReturnType<typeof startFleet>>;
