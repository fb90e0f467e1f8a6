/** Small reports, and a service whose clock the test moves. */
import { expect } from 'vitest';
import { type Answer, type Api, startService } from '../support/service.ts';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const iso = (time: number) => new Date(time).toISOString();

export const powerReport = (supported: object = {}, rest: object = {}) => ({
  arch: 'ppc64le',
  accelerator: 'kvm',
  qemu: { version: '7.2.22', machines: [{ name: 'pseries-7.2', aliases: ['pseries'], default: true }] },
  spapr: { supported: { 'cap-htm': 'on', 'cap-ibs': 'fixed-ibs', ...supported } },
  cpu: { model: 'POWER9' },
  ...rest,
});

export const x86Report = (features: string[] | undefined, rest: object = {}) => ({
  arch: 'x86_64',
  accelerator: 'kvm',
  cpu: { vendor: 'GenuineIntel', features },
  ...rest,
});

export async function ok(pending: Promise<Answer>) {
  const { status, body } = await pending;
  expect(status, JSON.stringify(body)).toBeLessThan(300);
  return body;
}

/** Every item of a list, read a page at a time. */
export async function allPages(api: Api, path: string, between = async () => {}) {
  const items = [];
  for (let cursor = ''; ; await between()) {
    const page = await ok(api.get(path + cursor));
    items.push(...page.items);
    if (page.next === null) return items;
    cursor = `&cursor=${page.next}`;
  }
}

export async function startAudited() {
  let time = Date.parse('2026-06-01T00:00:00Z');
  const service = await startService({ LOG_LEVEL: 'error' }, { clock: () => time });
  return {
    ...service,
    now: () => time,
    /** Moves the clock on, and gives the new time. */
    wait(ms = HOUR) {
      time += ms;
      return iso(time);
    },
    read: (path: string) => ok(service.get(path)),
    report: (host: string, report: unknown) =>
      ok(service.post(`/v1/hosts/${encodeURIComponent(host)}/reports`, report)),
    boot: (vm: string, host: string, spec: object) => ok(service.put(`/v1/vms/${vm}`, { host, spec })),
  };
}

export type Audited = Awaited<ReturnType<typeof startAudited>>;
