import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeWith } from '../support/requires.ts';
import type { Api } from '../support/service.ts';
import {
  addExampleFleet,
  eventually,
  HTM_GUEST,
  migrationPod,
  ownService,
  powerReport,
  sharedService,
  succeeded,
} from './support.ts';

const HOUR = 3_600_000;
const ALERTS = 'deploy/prometheus-alerts.yml';

/** Our samples by series, without the prefix. */
async function scrape(api: Api): Promise<Record<string, number>> {
  const lines: string = succeeded(await api.as().get('/metrics'));
  return Object.fromEntries(
    Array.from(lines.matchAll(/^canmigrate_(.+) (\S+)$/gm), ([, series, value]) => [series, Number(value)]),
  );
}

const api = sharedService();

it('counts requests by route and verdicts by result and code, and names nothing', async () => {
  await api.put('/v1/vms/shop%2Fdb', { host: 'p8-01', commandLine: HTM_GUEST });
  for (const host of ['p8-02', 'p9-07', 'p9-07', 'nowhere'])
    await api.get(`/v1/vms/db-1/destinations/${host}`);
  await api.get('/v1/hosts/p8-01/destinations/p8-02');
  await api.post('/v1/checks', { vm: 'db-1', destination: 'p9-07' });
  await api.post('/v1/kube/filter', {
    Pod: migrationPod('shop', 'db'),
    NodeNames: ['p8-02', 'new-1', 'new-2'],
  });
  for (const method of ['GET', 'PURGE']) await api.send(method, '/v1/nowhere');

  const route = 'method="GET",route="/v1/vms/:vm/destinations/:host"';
  const expected = {
    [`http_requests_total{${route},status="200"}`]: 3,
    [`http_requests_total{${route},status="404"}`]: 1,
    'http_requests_total{method="other",route="unmatched",status="404"}': 2,
    'verdicts_total{result="compatible"}': 3,
    'verdicts_total{result="incompatible"}': 3,
    'verdicts_total{result="unknown"}': 2,
    'verdict_findings_total{code="host.not-registered",severity="unknown"}': 2,
  };
  expect(await scrape(api)).toMatchObject(expected);
  const again = await scrape(api);
  expect(again).toMatchObject(expected);
  expect(again[`http_request_seconds_total{${route}}`]).toBeGreaterThan(0);
  expect(Object.keys(again).filter((series) => /p8|p9|db-1|shop|nowhere|new-|PURGE/.test(series))).toEqual(
    [],
  );
});

it('follows stale hosts, stranded VMs and drift', async () => {
  let now = Date.now();
  const fleet = await ownService({}, { clock: () => now });
  const shows = (samples: object) =>
    eventually(async () => expect(await scrape(fleet)).toMatchObject(samples));
  await addExampleFleet(fleet);
  await shows({ hosts: 3, vms: 1, stale_hosts: 0, revision: 4, 'stranded_vms{destinations="one"}': 1 });

  now += 20 * HOUR;
  const { revision } = succeeded(await fleet.post('/v1/hosts/p8-02/reports', powerReport('off')));
  const drift: { direction: string }[] = succeeded(await fleet.get('/v1/drift')).items;
  const counted = drift.map(({ direction }) => [
    `drift_events_24h{direction="${direction}"}`,
    drift.filter((event) => event.direction === direction).length,
  ]);
  expect(counted).not.toEqual([]);
  now += 20 * HOUR;
  await shows({
    revision,
    stale_hosts: 2,
    'stranded_vms{destinations="none"}': 1,
    'stranded_vms{destinations="one"}': 0,
    ...Object.fromEntries(counted),
  });

  now += 20 * HOUR;
  await shows({ stale_hosts: 3, ...Object.fromEntries(counted.map(([series]) => [series, 0])) });
});

it('serves the metrics that the manual lists, and all that the alert rules use', async () => {
  const namesIn = (text: string) => [...new Set(text.match(/canmigrate_\w+/g))].sort();
  const served = namesIn(succeeded(await api.get('/metrics')));
  expect(namesIn(readFileSync('docs/metrics.md', 'utf8'))).toEqual(served);
  expect(served).toEqual(expect.arrayContaining(namesIn(readFileSync(ALERTS, 'utf8'))));
});

describeWith('promtool', 'Prometheus', () => {
  it('accepts our metrics and the alert rules', async () => {
    const ours = succeeded(await api.get('/metrics')).match(/^(# \w+ )?canmigrate_.*\n/gm);
    const promtool = (args: string[], input?: string) => execFileSync('promtool', args, { input }).toString();
    expect(promtool(['check', 'metrics'], ours.join(''))).toBe('');
    expect(promtool(['check', 'rules', ALERTS])).toContain('SUCCESS');
  });
});
