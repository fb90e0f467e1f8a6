/** What schedulers and agents ask of the service. Every request draws its VM and its host afresh. */
import type { NativeReport } from '../src/capabilities/report-schema.ts';
import type { SampleHost } from '../src/cli/demo/fleet.ts';
import { type BenchFleet, VMS_A_HOST } from './fleet.ts';
import type { Call, Load } from './load.ts';
import { ADMIN_TOKEN, type Server } from './servers.ts';

const CONNECTIONS = 32;

const draw = (count: number): number => Math.floor(Math.random() * count);

function loadOn({ url }: Server, token: string, next: Load['next']): Load {
  return { url, headers: { authorization: `Bearer ${token}` }, connections: CONNECTIONS, next };
}

export function bareRoute({ url }: Server): Load {
  return { url, headers: {}, connections: CONNECTIONS, next: () => ({ path: '/' }) };
}

/** A scheduler asks about hosts of the VM's own pool. Others would be refused at a glance, by architecture. */
export function verdicts(server: Server, { hosts, vms, token }: BenchFleet): Load {
  const pools = new Map<string, string[]>();
  const poolOfHost = hosts.map(({ name, hardware }) => {
    const pool = pools.get(hardware.pool) ?? [];
    pools.set(hardware.pool, pool);
    pool.push(name);
    return pool;
  });
  return loadOn(server, token, () => {
    const vm = draw(vms.length);
    const pool = poolOfHost[Math.floor(vm / VMS_A_HOST)] ?? [];
    return { path: `/v1/vms/${vms[vm]}/destinations/${pool[draw(pool.length)]}` };
  });
}

export function destinations(server: Server, { vms, token }: BenchFleet): Load {
  return loadOn(server, token, () => ({ path: `/v1/vms/${vms[draw(vms.length)]}/destinations` }));
}

function reportCall(host: string, body: string, changed?: boolean): Call {
  const accept = (answer: Buffer): boolean =>
    changed === undefined || answer.includes(`"changed":${changed}`);
  return { method: 'POST', path: `/v1/hosts/${host}/reports`, body, accept };
}

/** Takes the hosts in turn. Each report is dated, so no two are the same bytes and every one is read in full. */
export function reports(server: Server, fleet: BenchFleet): Record<'changed' | 'unchanged', Load> {
  const changes = new Map<SampleHost, number>();
  let turn = 0;
  const reporting = (changed: boolean): Load =>
    loadOn(server, ADMIN_TOKEN, () => {
      const host = fleet.hosts[turn++ % fleet.hosts.length] as SampleHost;
      const count = (changes.get(host) ?? 0) + Number(changed);
      changes.set(host, count);
      const report = { ...fleet.reportOf(host, count), observedAt: new Date().toISOString() };
      return reportCall(host.name, JSON.stringify(report), changed);
    });
  return { changed: reporting(true), unchanged: reporting(false) };
}

/** A real probe's report, schema and all, undated as the agent sends it. A label sets each host's bytes apart. */
export function agentReports(server: Server, probed: NativeReport): Record<'changed' | 'unchanged', Load> {
  const { labels: _labels, custom: _custom, ...report } = probed;
  const shared = JSON.stringify(report).slice(1);
  const body = (host: string, firmware: number): string =>
    `{"labels":{"serial":"${host}"},"custom":{"firmware":${firmware}},${shared}`;
  let firmware = 0;
  return {
    changed: loadOn(server, ADMIN_TOKEN, (index) =>
      reportCall(`changing-${index}`, body(`changing-${index}`, ++firmware), true),
    ),
    unchanged: loadOn(server, ADMIN_TOKEN, (index) =>
      reportCall(`steady-${index}`, body(`steady-${index}`, 0)),
    ),
  };
}
